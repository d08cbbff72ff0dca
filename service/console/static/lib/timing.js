// Work that repeats, and stops when its page is left.

export function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/**
 * A function that asks for `work` to be run. Calls made during a run lead to one more run, so a
 * dragged slider redraws as fast as the service can, and never queues requests on it. With a
 * `pause`, it waits until the calls have stopped for that long. `work` is given a function that
 * tells whether its result is already out of date.
 */
export function coalesced(work, signal, pause = 0) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await sleep(pause);
        if (pause && isWanted) continue;
        isWanted = false;
        if (!signal.aborted) await work(() => isWanted);
      }
    } finally {
      isRunning = false;
    }
  };
}

/** Run `step` until it returns true. An outage is told to `onError` and ridden out. */
export async function poll(step, milliseconds, signal, onError) {
  for (;;) {
    await sleep(milliseconds);
    if (signal.aborted) return;
    try {
      const isDone = await step();
      onError(null);
      if (isDone) return;
    } catch (error) {
      if (signal.aborted) return;
      onError(error);
      if (!error.isTransient) return;
    }
  }
}
