"""An RQ worker that keeps its child's lease alive and looks out for lost tasks."""

import contextlib
import os
import signal
import time
from collections.abc import Mapping
from resource import struct_rusage
from types import FrameType

from redis.client import Pipeline
from redis.exceptions import AuthenticationError
from rq import Queue, Worker
from rq.executions import Execution
from rq.job import Job as Ticket
from rq.serializers import JSONSerializer

from glyphsieve_io import InputError
from workers.engine.kind import JobKind
from workers.engine.runner import Runner, current_runner, log
from workers.lifeline import die_with
from workers.store import UNAVAILABLE, Store
from workers.store.tasks import Task

# Also the longest that a cancelled task runs on, if it never reports progress.
_HEARTBEAT_SECONDS = 1
# How long an idle worker blocks on the queue between looks for lost tasks.
_IDLE_SECONDS = 2
# RQ's record of a killed worker, and so the count of workers, lapses after this long.
_PRESENCE_SECONDS = 15
_RQ_CLEANUP_SECONDS = 30
# A task outlives a Redis restart of this length. After a longer one it is begun again.
_PATIENCE_SECONDS = 30
_RECONNECT_SECONDS = 1


class LeaseWorker(Worker):
    """The parent renews the lease, so a kernel that holds the GIL cannot lose it."""

    def __init__(self, store: Store, kinds: Mapping[str, JobKind]) -> None:
        super().__init__(
            [store.tasks.queue],
            connection=store.redis,
            serializer=JSONSerializer,
            job_monitoring_interval=_HEARTBEAT_SECONDS,
            maintenance_interval=_RQ_CLEANUP_SECONDS,
        )
        self._tasks = store.tasks
        self._runner = Runner(store, kinds, self.name)
        self._next_look = 0.0

    @property
    def dequeue_timeout(self) -> int:
        return _IDLE_SECONDS

    def subscribe(self) -> None:
        """Start no thread for RQ's commands: a process that forks is safer with none."""

    def heartbeat(self, timeout: int | None = None, pipeline: Pipeline | None = None) -> None:
        """RQ calls this every second or two, busy or idle, so it also drives the reconciler."""
        super().heartbeat(_PRESENCE_SECONDS, pipeline)
        if not self.is_horse and time.monotonic() >= self._next_look:
            self._next_look = time.monotonic() + _HEARTBEAT_SECONDS
            for job_id in self._tasks.reconcile():
                log.warning("job=%s had lost a task", job_id)

    def execute_job(self, job: Ticket, queue: Queue) -> None:
        self._runner.preload(self._task(job))
        super().execute_job(job, queue)

    def main_work_horse(self, job: Ticket, queue: Queue) -> None:
        self._is_horse = True
        assert self.pid is not None
        die_with(self.pid)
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
        self._tasks.release(self._task(job), "stopped" if self._stop_requested else "lost", cause)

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
        super().teardown()  # type: ignore[no-untyped-call]

    @property
    def stop_requested(self) -> bool:
        return self._stop_requested

    def _task(self, ticket: Ticket) -> Task:
        job_id, stage, index = ticket.args
        return Task(job_id, stage, index, self.name)


def work(redis_url: str, kinds: Mapping[str, JobKind]) -> None:
    """Run tasks until SIGINT or SIGTERM, through any outage of Redis."""
    _wait_for_redis(redis_url)
    for kind in kinds.values():
        kind.warm_up()
    while not _work_while_connected(redis_url, kinds):
        time.sleep(_RECONNECT_SECONDS)
        _wait_for_redis(redis_url)


def _work_while_connected(redis_url: str, kinds: Mapping[str, JobKind]) -> bool:
    """Return whether the worker was asked to stop."""
    worker = None
    with contextlib.closing(Store(redis_url, patience_seconds=_PATIENCE_SECONDS)) as store:
        try:
            worker = LeaseWorker(store, kinds)
            log.info("worker %s is ready (pid %d)", worker.name, os.getpid())
            worker.work(logging_level="ERROR")
        except UNAVAILABLE as error:
            log.warning("Redis is out of service: %s", error)
    return worker is not None and worker.stop_requested


def _wait_for_redis(redis_url: str) -> None:
    with contextlib.closing(Store(redis_url)) as store:
        while True:
            try:
                return store.check()
            except AuthenticationError as error:
                raise InputError(f"Redis refused the password in its URL: {error}") from error
            except UNAVAILABLE as error:
                log.warning("waiting for Redis: %s", error)
                time.sleep(_RECONNECT_SECONDS)
