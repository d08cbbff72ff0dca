"""The real `glyphsieve serve` as a child process, for benchmarks and fault tests."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, Self
from urllib.parse import quote

from glyphsieve.client import Client
from glyphsieve.jobs import Job
from service.launcher.journal import Journal
from workers import Store
from workers.lifeline import tied_command

PROGRAM = [sys.executable, "-P", "-c", "from service.cli import main; main()"]
# The first workers of a fresh installation compile every kernel.
START_SECONDS = 600
PATIENCE_SECONDS = 60


class Served:
    """`with Served(workers=2) as served:` gives a service whose workers are ready.

    Without `redis_url` it has a durable embedded Redis in a temporary folder under `disk`. `log` is
    a file for its INFO log; with none, only warnings are shown.
    """

    def __init__(
        self,
        workers: int,
        *,
        redis_url: str | None = None,
        log: IO[bytes] | None = None,
        disk: Path | None = None,
    ) -> None:
        self._workers, self._log, self._port = workers, log, 0
        self._cleanup = ExitStack()
        self.data_dir = Path(
            self._cleanup.enter_context(tempfile.TemporaryDirectory(dir=disk or "/tmp"))
        )
        self._place = ["--redis-url", redis_url] if redis_url else ["--data-dir", self.data_dir]
        self.redis_url = redis_url or f"unix://{quote(str(self.data_dir / 'redis.sock'))}"
        self.store = Store(self.redis_url, patience_seconds=PATIENCE_SECONDS)

    def __enter__(self) -> Self:
        with self._cleanup as cleanup:
            cleanup.enter_context(closing(self.store))
            cleanup.callback(self.stop)
            self.start()
            self.client = cleanup.enter_context(Client(self.url))
            self._wait_for_workers()
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def start(self) -> None:
        """Start the process, on the port and the data that it had before, if any."""
        options = ["--json", "--port", self._port, "--workers", self._workers, *self._place]
        self.process = subprocess.Popen(
            tied_command([*PROGRAM, "serve", *map(str, options)]),
            stdout=subprocess.PIPE,
            stderr=self._log,
            env={**os.environ, "GLYPHSIEVE_LOG_LEVEL": "INFO" if self._log else "WARNING"},
        )
        assert self.process.stdout is not None
        with self.process.stdout as output:
            if not (line := output.readline()):
                raise RuntimeError(f"glyphsieve serve ended with status {self.process.wait()}")
        self.url: str = json.loads(line)["url"]
        self._port = int(self.url.rpartition(":")[2])

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait()

    def kill(self) -> list[int]:
        """`kill -9` the process alone. Returns the ids of all that it had started."""
        started = descendants(self.process.pid)
        self.process.kill()
        self.process.wait()
        return started

    def run(self, request: Mapping[str, Any]) -> Job:
        """Post a job over HTTP and wait for its end."""
        return self.client.wait(self.client.submit(request).id)

    def redis_pid(self) -> int:
        return int(self.store.redis.info("server")["process_id"])

    def worker_pids(self) -> list[int]:
        records = self.store.redis.smembers("rq:workers")
        pids = {int(self.store.redis.hget(key, "pid") or 0) for key in records}
        return [pid for pid in children(self.process.pid) if pid in pids]

    def _wait_for_workers(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        while self.store.health.count_workers() < self._workers:
            if time.monotonic() > deadline:
                raise TimeoutError(f"the workers were not ready within {START_SECONDS} s")
            time.sleep(0.1)


@contextmanager
def limited_file_size(served: Served, room: int) -> Iterator[None]:
    """For `serve` and its Redis, the disk is full after this many more bytes. Needs Linux."""

    def limit(size: int) -> None:
        for pid in (served.process.pid, served.redis_pid()):
            with suppress(ProcessLookupError):
                resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    limit(Journal(served.data_dir).open_log_bytes() + room)
    try:
        yield
    finally:
        limit(resource.RLIM_INFINITY)


def live_processes() -> dict[int, int]:
    """The parent of each process, leaving out zombies."""
    table = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,stat="], text=True)
    rows = map(str.split, table.splitlines())
    return {int(pid): int(parent) for pid, parent, state in rows if not state.startswith("Z")}


def children(pid: int) -> list[int]:
    # Linux tells this a thousand times sooner than ps does.
    with suppress(OSError):
        if lists := list(Path(f"/proc/{pid}/task").glob("*/children")):
            return [int(child) for each in lists for child in each.read_text().split()]
    return [child for child, parent in live_processes().items() if parent == pid]


def descendants(pid: int) -> list[int]:
    return [each for child in children(pid) for each in (child, *descendants(child))]
