"""Keeping the embedded Redis up, for reads, while its disk is full.

A Redis that flushes every write exits when one fails. So it is closed to writes just before the
disk fills, and one that was taken by surprise is started again closed.
"""

import logging
import math
import os
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import chain
from pathlib import Path

from redis import Redis, RedisError

from service.launcher.journal import Journal
from workers import Store
from workers.store.health import REPLICAS_WHILE_DISK_IS_FULL

log = logging.getLogger("glyphsieve.launcher")

# Writes stop below the first and resume above the second, so that they do not flicker.
_LEAST_BYTES = 2**19
_ROOM_BYTES = 2**20
_POLL_SECONDS = 0.5
# There may be room for small writes and not for the one that ended Redis. Its client will send it
# again, and must be refused.
_CLOSED_AFTER_FAILURE_SECONDS = 5.0
_FAILED_TO_WRITE = 1  # Redis's exit status

_CLOSED = {
    "min-replicas-to-write": str(REPLICAS_WHILE_DISK_IS_FULL),
    # It still logs the keys that expire. With this, it keeps them until there is room.
    "appendfsync": "everysec",
    "auto-aof-rewrite-percentage": "0",
}


class DiskGuard:
    def __init__(self, folder: Path, *, durable: bool) -> None:
        self._folder = folder
        self._open = {
            "min-replicas-to-write": "0",
            # A job that was accepted must survive a power cut, unless its folder is temporary.
            "appendfsync": "always" if durable else "no",
            "auto-aof-rewrite-percentage": "100",
        }
        self.closed = False
        self._closed_until = 0.0
        self._lock = threading.Lock()

    def settings_to_start_with(self, last_status: int | None) -> dict[str, str]:
        with self._lock:
            if last_status == _FAILED_TO_WRITE:
                self._closed_until = time.monotonic() + _CLOSED_AFTER_FAILURE_SECONDS
            self._note(closed=self._must_close())
            return _CLOSED if self.closed else self._open

    @contextmanager
    def watching(self, redis_url: str) -> Iterator[None]:
        done = threading.Event()

        def watch() -> None:
            with closing(Store(redis_url)) as store:
                while not done.wait(_POLL_SECONDS):
                    with self._lock, suppress(RedisError):  # Its next start will be told.
                        self._adjust(store.redis)

        thread = threading.Thread(target=watch, name="disk", daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def _adjust(self, redis: Redis) -> None:
        if (closed := self._must_close()) != self.closed:
            redis.config_set(*chain(*(_CLOSED if closed else self._open).items()))
            self._note(closed=closed)

    def _note(self, *, closed: bool) -> None:
        if closed != self.closed:
            news = "is full or cannot be written: writes wait" if closed else "takes writes again"
            log.warning("the disk of %s %s", self._folder, news)
        self.closed = closed

    def _must_close(self) -> bool:
        if time.monotonic() < self._closed_until:
            return True
        try:
            if not self.closed:
                return self._free_bytes() < _LEAST_BYTES
            if self._free_bytes() < _ROOM_BYTES:
                return True
            # A quota, or a disk that has become read-only, shows only to one who writes.
            with tempfile.TemporaryFile(dir=self._folder) as trial:
                trial.write(bytes(_LEAST_BYTES))
                trial.flush()
                os.fsync(trial.fileno())
        except OSError:
            return self.closed
        return False

    def _free_bytes(self) -> float:
        import resource  # absent on Windows, where the API still runs with --redis-url

        disk = os.statvfs(self._folder)
        blocks = disk.f_bavail if os.geteuid() else disk.f_bfree
        free = blocks * disk.f_frsize if disk.f_blocks else math.inf  # Some do not say.
        largest_file, _ = resource.getrlimit(resource.RLIMIT_FSIZE)
        if largest_file == resource.RLIM_INFINITY:
            return free
        return min(free, largest_file - Journal(self._folder).open_log_bytes())
