"""One task from claim to result, in the child that a worker forks for it."""

import contextlib
import logging
import time
from collections.abc import Mapping
from contextvars import ContextVar
from dataclasses import dataclass

from glyphsieve_io import InputError
from workers.engine.kind import Abandoned, Context, JobKind
from workers.store import UNAVAILABLE, Store
from workers.store.connection import WRITE_REFUSED
from workers.store.job_record import WORK_PER_TASK
from workers.store.tasks import Publish, Setback, Task

log = logging.getLogger("glyphsieve.worker")


@dataclass(frozen=True)
class Runner:
    """Runs tasks on behalf of the worker called `name`."""

    store: Store
    kinds: Mapping[str, JobKind]
    name: str

    def preload(self, task: Task) -> None:
        try:
            self._kind(task).preload(Context(self.store, task))
        except Exception:  # the task will meet the same error, and report it
            log.debug("%s could not be preloaded", task, exc_info=True)

    def run(self, task: Task) -> None:
        if not self.store.tasks.claim(task):
            return
        log.debug("%s begun", task)
        try:
            self._run_claimed(task)
        except Abandoned as reason:
            log.info("%s abandoned: %s", task, reason)
            self.release(task, "error", str(reason))  # does nothing if it is truly unwanted
        except InputError as error:
            log.warning("%s refused: %s", task, error)
            self.release(task, "refused", str(error))
        except WRITE_REFUSED as error:
            log.warning("%s dropped, as Redis takes no writes: %s", task, error)
            # If this small write goes through, it was the task's own output that did not fit.
            with contextlib.suppress(*UNAVAILABLE):
                self.release(task, "lost", f"Redis has no room for its output ({error})")
        except UNAVAILABLE as error:
            # Not released: the wait for the lease to lapse gives Redis time to recover.
            log.warning("%s dropped, as Redis is out of service: %s", task, error)
        except Exception as error:
            log.exception("%s failed", task)
            self.release(task, "error", f"{type(error).__name__}: {error}")

    def release(self, task: Task, setback: Setback, cause: str) -> None:
        if not self.store.tasks.release(task, setback, cause):
            log.error("job=%s failed: %s", task.job_id, cause)

    def _run_claimed(self, task: Task) -> None:
        started = time.monotonic()
        context = Context(self.store, task)
        outcome = self._kind(task).stages[task.stage](context)
        if self.store.tasks.complete(task, outcome, {**context.counts, "work": WORK_PER_TASK}):
            log.info("%s done in %.2f s", task, time.monotonic() - started)
            if isinstance(outcome, Publish):
                item = outcome.item
                log.info("job=%s %s: %s=%s", task.job_id, outcome.status, item.noun, item.id)

    def _kind(self, task: Task) -> JobKind:
        kind = self.store.tasks.kind_of(task.job_id)
        if kind is None:
            raise Abandoned("the job has been deleted")
        if kind not in self.kinds:
            raise LookupError(f"this worker cannot run a job of kind {kind!r}; upgrade it")
        return self.kinds[kind]


# RQ calls a function by name with JSON arguments, so the runner has to reach it another way.
current_runner: ContextVar[Runner] = ContextVar("current_runner")


def run_task(job_id: str, stage: str, index: int) -> None:
    """The function that every ticket in the queue names."""
    runner = current_runner.get()
    runner.run(Task(job_id, stage, index, runner.name))
