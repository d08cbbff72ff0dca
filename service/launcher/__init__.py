"""Redis and workers on one machine, started, kept alive and stopped together."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from glyphsieve_io.cores import core_count
from service.launcher.embedded_redis import embedded_redis
from service.launcher.errors import LaunchError
from service.launcher.supervisor import Supervised, stop_all
from workers import Store

__all__ = ["LaunchError", "Stack", "launch"]


@dataclass(frozen=True)
class Stack:
    """What `launch` has started. `redis` is None when the server is the user's own."""

    redis_url: str
    redis: Supervised | None
    workers: list[Supervised]
    redis_description: str


@contextmanager
def launch(
    *,
    workers: int | None = None,
    data_dir: Path | None = None,
    redis_url: str | None = None,
    redis_server: str | None = None,
    log_level: str = "INFO",
) -> Iterator[Stack]:
    """Run `workers` workers (by default one for each core) until the block ends.

    They join `redis_url`, or else an embedded Redis that keeps its data in `data_dir` (by
    default a temporary folder), and is the program `redis_server` if that can read them. Jobs may
    be submitted at once: they wait in the queue while the workers load their kernels.
    """
    with ExitStack() as cleanup:
        cleanup.enter_context(_sigterm_unwinds())
        if redis_url is None:
            embedded = cleanup.enter_context(embedded_redis(data_dir, redis_server))
            stack = Stack(embedded.url, embedded.process, [], embedded.description)
        else:
            with closing(Store(redis_url)) as store:
                store.check_access()  # once, before each worker would complain
            stack = Stack(redis_url, None, [], "the server of the Redis URL")
        cleanup.callback(stop_all, stack.workers)
        for number in range(core_count() if workers is None else workers):
            stack.workers.append(_start_worker(number + 1, stack.redis_url, log_level))
        yield stack


def _start_worker(number: int, redis_url: str, log_level: str) -> Supervised:
    return Supervised(
        f"worker {number}",
        # -P, or a folder such as fonts/ where the user stands could shadow our packages.
        [sys.executable, "-P", "-m", "workers"],
        environment={
            **os.environ,
            "GLYPHSIEVE_REDIS_URL": redis_url,
            "GLYPHSIEVE_LOG_LEVEL": log_level,
        },
    )


@contextmanager
def _sigterm_unwinds() -> Iterator[None]:
    """Let SIGTERM run the clean-up, as Ctrl-C does, unless the program handles it itself."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(0))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
