"""What a kind of job gives the engine, and what the engine gives each of its tasks."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from workers.store import Store
from workers.store.job_record import WORK_PER_TASK
from workers.store.tasks import Continue, Publish, Task

# Often enough for a lively progress bar. Each report is a durable write, and these are most of
# what a worker costs Redis.
_REPORT_SECONDS = 0.5


class Abandoned(Exception):
    """The task is no longer wanted: its job has ended, or another worker has it."""


class Context:
    """A task's way to its inputs and to the job's progress."""

    def __init__(self, store: Store, task: Task) -> None:
        self.store = store
        self.task = task
        self.counts: Counter[str] = Counter()
        self._reported_at = time.monotonic()
        self._lock = threading.Lock()

    def read(self, name: str) -> bytes:
        """An input of the job, or an output of a task of an earlier stage."""
        data = self.store.tasks.scratch(self.task.job_id, name)
        if data is None:
            raise Abandoned(f"{name} is missing from the job's scratch space")
        return data

    def advance(self, fraction: float, **gains: int) -> None:
        """Note the share of this task that is done, and add to counters of `Progress`.

        Cheap, and safe from any thread. Raises Abandoned when the task should stop.
        """
        with self._lock:
            self.counts.update(gains)
            self.counts["work"] = int(min(fraction, 1) * WORK_PER_TASK)
            if time.monotonic() - self._reported_at < _REPORT_SECONDS:
                return
            if not self.store.tasks.report(self.task, self.counts):
                raise Abandoned("the task is no longer wanted")
            self._reported_at = time.monotonic()


@dataclass(frozen=True)
class JobKind:
    """A kind of job. Each stage must give the same outputs however often it is run."""

    stages: Mapping[str, Callable[[Context], Continue | Publish]]
    # These two run in the worker before it forks, so what they load is loaded once and not
    # once for each task: the first at start-up, the second before each task.
    warm_up: Callable[[], None]
    preload: Callable[[Context], None]
