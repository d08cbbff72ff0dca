"""The life of a worker process: wait for Redis, work, and begin again after an outage."""

import contextlib
import gc
import logging
import os
import time
from collections.abc import Callable, Mapping

from redis.exceptions import AuthenticationError

from glyphsieve_io import InputError
from workers.engine.kind import JobKind
from workers.engine.runner import log
from workers.engine.worker import MainWorker
from workers.store import UNAVAILABLE, Store
from workers.store.connection import WRITE_REFUSED
from workers.store.pace import beats

# A task outlives a Redis restart of this length. After a longer one it is begun again.
_PATIENCE_SECONDS = 30


def work(
    redis_url: str, kinds: Mapping[str, JobKind], on_ready: Callable[[], None] = lambda: None
) -> None:
    """Run tasks until SIGINT or SIGTERM, through any outage of Redis."""
    # It would report a killed worker's ticket as a failed job, long after the task was redone.
    logging.getLogger("rq.registry").setLevel(logging.ERROR)
    logging.getLogger("rq.worker").addFilter(_is_no_outage)
    _wait_for_redis(redis_url)
    log.info("loading kernels; the first time, they are compiled, which takes a minute or two")
    for kind in kinds.values():
        kind.warm_up()
    gc.freeze()  # or a collection in a task's process would copy all the memory that it shares
    on_ready()
    while not _work_while_connected(redis_url, kinds):
        time.sleep(beats(1))
        _wait_for_redis(redis_url)


def _is_no_outage(record: logging.LogRecord) -> bool:
    """RQ takes a refused write for a bug, and would log its traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], UNAVAILABLE))


def _work_while_connected(redis_url: str, kinds: Mapping[str, JobKind]) -> bool:
    """Return whether the worker was asked to stop."""
    worker = None
    with contextlib.closing(Store(redis_url, patience_seconds=_PATIENCE_SECONDS)) as store:
        try:
            worker = MainWorker(store, kinds)
            log.info("worker %s is ready (pid %d)", worker.name, os.getpid())
            worker.work(logging_level="ERROR")
        except UNAVAILABLE as error:
            log.warning("Redis is out of service: %s", error)
    return worker is not None and worker.stop_requested


def _wait_for_redis(redis_url: str) -> None:
    complaint = None
    with contextlib.closing(Store(redis_url)) as store:
        while True:
            try:
                store.check_access()
                return store.health.check_writable()
            except AuthenticationError as error:
                raise InputError(f"Redis refused the password in its URL: {error}") from error
            except UNAVAILABLE as error:
                if complaint != str(error):
                    complaint, refused = str(error), isinstance(error, WRITE_REFUSED)
                    cause = store.health.explain(error) if refused else error
                    log.warning("waiting for Redis: %s", cause)
                time.sleep(beats(1))
