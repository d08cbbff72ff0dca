"""An RQ worker that keeps its child's lease alive and looks out for lost tasks."""

import contextlib
import math
import os
import signal
import time
import uuid
from collections.abc import Mapping
from resource import struct_rusage
from types import FrameType

from redis.backoff import NoBackoff
from redis.client import Pipeline
from redis.retry import Retry
from rq import Queue, Worker, worker_registration
from rq.executions import Execution
from rq.job import Job as Ticket
from rq.serializers import JSONSerializer
from rq.timeouts import HorseMonitorTimeoutException, UnixSignalDeathPenalty

from workers.engine.kind import JobKind
from workers.engine.runner import Runner, current_runner, log
from workers.engine.spare import Spare
from workers.lifeline import die_with
from workers.store import Store
from workers.store.health import SPARE_SUFFIX
from workers.store.pace import beats, lease_seconds
from workers.store.tasks import Task

# How long an idle worker blocks on the queue between looks for lost tasks.
_IDLE_BEATS = 2
# RQ's record of a killed worker, and so the count of workers, lapses this long after its lease.
_PRESENCE_BEATS = 7
_RQ_CLEANUP_SECONDS = 30
# Lookups, Redis and heartbeats come before a task.
_TASK_NICENESS = 5
# A shard ends sooner than this, so a job behind one has not long to wait.
_LONG_TASK_SECONDS = 3
# A spare gives up a task after this long, which bounds the work that is done twice.
_SPARE_TASK_SECONDS = 30


class _Alarm(UnixSignalDeathPenalty):
    """Wakes a worker that waits for its child at each heartbeat. RQ counts only whole seconds."""

    def setup_death_penalty(self) -> None:
        super().setup_death_penalty()  # type: ignore[no-untyped-call]
        if self._exception is HorseMonitorTimeoutException:
            signal.setitimer(signal.ITIMER_REAL, beats(1))


class LeaseWorker(Worker):
    """The parent renews the lease, so a kernel that holds the GIL cannot lose it."""

    # The client does its own waiting. RQ's would grow to a minute, and delay work after an outage.
    max_connection_wait_time = 1.0
    death_penalty_class = _Alarm

    def __init__(self, store: Store, kinds: Mapping[str, JobKind], name: str) -> None:
        super().__init__(
            [store.tasks.queue],
            name,
            connection=store.redis,
            serializer=JSONSerializer,
            job_monitoring_interval=math.ceil(beats(1)),
            maintenance_interval=_RQ_CLEANUP_SECONDS,
        )
        self._tasks = store.tasks
        self._runner = Runner(store, kinds, self.name)
        self._next_look = 0.0
        self._task_started = 0.0

    @property
    def dequeue_timeout(self) -> float:  # type: ignore[override]
        return beats(_IDLE_BEATS)

    def subscribe(self) -> None:
        """Start no thread for RQ's commands: a process that forks is safer with none."""

    def heartbeat(self, timeout: int | None = None, pipeline: Pipeline | None = None) -> None:
        """RQ calls this every second or two, busy or idle, so it also drives the reconciler."""
        super().heartbeat(_presence_seconds(), pipeline)
        if not self.is_horse and time.monotonic() >= self._next_look:
            self._next_look = time.monotonic() + beats(1)
            self._register_again()
            for job_id, fate in self._tasks.reconcile().items():
                log.warning("job=%s %s: a worker or a ticket had vanished", job_id, fate)

    def _register_again(self) -> None:
        """While a worker is paused, its record lapses and the others strike it from the list."""
        with self.connection.pipeline() as pipeline:
            pipeline.hset(self.key, mapping=self.serialize())
            pipeline.expire(self.key, _presence_seconds())
            worker_registration.register(self, pipeline)
            pipeline.execute()

    def execute_job(self, job: Ticket, queue: Queue) -> None:
        self._runner.preload(self._task(job))
        self._task_started = time.monotonic()
        super().execute_job(job, queue)

    def main_work_horse(self, job: Ticket, queue: Queue) -> None:
        self._is_horse = True
        assert self.pid is not None
        die_with(self.pid)
        os.nice(_TASK_NICENESS)
        current_runner.set(self._runner)
        super().main_work_horse(job, queue)

    def maintain_heartbeats(self, job: Ticket, execution: Execution) -> None:
        task = self._task(job)
        if not self._tasks.renew(task):
            log.info("%s is no longer wanted", task)
            self.kill_horse()
        super().maintain_heartbeats(job, execution)

    def handle_work_horse_killed(
        self, job: Ticket, retpid: int | None, ret_val: int | None, rusage: struct_rusage | None
    ) -> None:
        code = os.waitstatus_to_exitcode(ret_val or 0)
        how = signal.strsignal(-code) if code < 0 else f"exit status {code}"
        cause = f"its process died ({how}); it may have run out of memory or met a damaged font"
        task = self._task(job)
        log.info("%s was cut off (%s)", task, how)
        self._runner.release(task, "stopped" if self._stop_requested else "lost", cause)

    def kill_horse(self, sig: signal.Signals = signal.SIGKILL) -> None:
        """RQ signals the child's group, which just after the fork is still the worker's own."""
        if self.horse_pid:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.horse_pid, sig)

    def request_stop(self, signum: int, frame: FrameType | None) -> None:
        """Stop at once and hand the task back: it can be repeated, and may have far to go."""
        repeated, self._stop_requested = self._stop_requested, True
        self.kill_horse()
        if repeated or not self.horse_pid:
            raise SystemExit

    def teardown(self) -> None:
        if self.horse_pid:  # RQ gave up in the middle of a task
            self.kill_horse()
            self.wait_for_horse()
        self.connection.set_retry(Retry(NoBackoff(), 0))  # a farewell is not worth waiting for
        super().teardown()  # type: ignore[no-untyped-call]

    @property
    def stop_requested(self) -> bool:
        return self._stop_requested

    @property
    def _task_seconds(self) -> float:
        return time.monotonic() - self._task_started

    def _task(self, ticket: Ticket) -> Task:
        job_id, stage, index = ticket.args
        return Task(job_id, stage, index, self.name)


def _presence_seconds() -> int:
    return math.ceil(lease_seconds() + beats(_PRESENCE_BEATS))


class MainWorker(LeaseWorker):
    """Takes tickets in their order. Beside a long task, it runs a spare for neglected jobs."""

    def __init__(self, store: Store, kinds: Mapping[str, JobKind]) -> None:
        super().__init__(store, kinds, uuid.uuid4().hex)
        self._spare = Spare(lambda: SpareWorker(store, kinds).work(logging_level="ERROR"))

    def execute_job(self, job: Ticket, queue: Queue) -> None:
        try:
            super().execute_job(job, queue)
        finally:
            self._spare.dismiss()

    def maintain_heartbeats(self, job: Ticket, execution: Execution) -> None:
        super().maintain_heartbeats(job, execution)
        long_task = self._task_seconds > _LONG_TASK_SECONDS
        if long_task and not self._spare.running and self._tasks.neglected():
            self._spare.start()


class SpareWorker(LeaseWorker):
    """Takes only the tickets of neglected jobs, and ends when there is none."""

    def __init__(self, store: Store, kinds: Mapping[str, JobKind]) -> None:
        super().__init__(store, kinds, uuid.uuid4().hex + SPARE_SUFFIX)

    def dequeue_job_and_maintain_ttl(
        self, timeout: int | None, max_idle_time: int | None = None
    ) -> tuple[Ticket, Queue] | None:
        queue = self._tasks.queue
        while ticket := self._tasks.neglected():
            if queue.remove(ticket):  # or else another worker was quicker
                return ticket, queue
        return None

    def maintain_heartbeats(self, job: Ticket, execution: Execution) -> None:
        if self._task_seconds > _SPARE_TASK_SECONDS:
            self._runner.release(self._task(job), "overstayed", "")
            self.kill_horse()
        super().maintain_heartbeats(job, execution)
