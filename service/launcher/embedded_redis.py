"""A real, durable Redis or Valkey server that only this user can reach."""

import re
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from service.launcher.data_folder import DataFolder, own_data_folder
from service.launcher.disk import DiskGuard
from service.launcher.errors import LaunchError
from service.launcher.journal import Journal
from service.launcher.servers import Server, choose_server
from service.launcher.supervisor import Supervised, stop_all
from workers import UNAVAILABLE, Store
from workers.store.connection import CannotPersist

_POLL_SECONDS = 0.02
_LOG_NAME = "redis.log"
_LOG_LINES_SHOWN = 3
# A line's process and time, and advice to run a program that may not be installed.
_LOG_NOISE = re.compile(r"^\d+:\w .*? # |: make a backup.*|\. Use \./\w+-check-aof.*")


class EmbeddedRedis(NamedTuple):
    url: str
    process: Supervised
    description: str


@contextmanager
def embedded_redis(data_dir: Path | None, program: str | None) -> Iterator[EmbeddedRedis]:
    """Run the server, and yield once it has loaded its data."""
    with own_data_folder(data_dir) as folder, (folder.path / _LOG_NAME).open("ab") as output:
        journal, log_start = Journal(folder.path), output.tell()
        server, description = choose_server(program, journal.snapshot())
        guard = DiskGuard(folder.path, durable=data_dir is not None)
        journal.tidy()

        def command(last_status: int | None) -> list[str]:
            settings = _settings(server, folder) | guard.settings_to_start_with(last_status)
            flags = (word for name, value in settings.items() for word in (f"--{name}", value))
            return [server.program, *flags]

        # The server holds the lock too, so no second one can open its files while it lives.
        process = Supervised("Redis", command, pass_fds=[folder.lock_fd], output=output)
        try:
            url = f"unix://{quote(str(folder.socket))}"
            if not _comes_up(url, process, folder):
                stop_all([process])
                raise LaunchError(_why_not(server, folder, log_start))
            with guard.watching(url):
                yield EmbeddedRedis(url, process, description)
        finally:
            stop_all([process])


def _settings(server: Server, folder: DataFolder) -> dict[str, str]:
    return {
        "port": "0",
        "unixsocket": str(folder.socket),
        "unixsocketperm": "600",
        "dir": str(folder.path),
        "save": "",
        "appendonly": "yes",
        # A snapshot would tie the folder to this server and its successors. Commands suit all.
        "aof-use-rdb-preamble": "no",
        "maxmemory-policy": "noeviction",
        "loglevel": "warning",
        **({"rdb-version-check": "relaxed"} if server.is_relaxed else {}),
    }


def _comes_up(url: str, process: Supervised, folder: DataFolder) -> bool:
    """There is no time limit, as a large store takes long to load; a server that dies ends it."""
    with closing(Store(url)) as store:
        while not process.deaths:
            with suppress(*UNAVAILABLE):
                try:
                    if folder.socket.exists():
                        store.check()
                        return True
                except CannotPersist:  # and there is nothing to read yet
                    raise LaunchError(
                        f"The disk of {folder.path} is full. Make room, or choose another folder "
                        "with --data-dir."
                    ) from None
            time.sleep(_POLL_SECONDS)
    return False


def _why_not(server: Server, folder: DataFolder, log_start: int) -> str:
    restore = "restore a backup into an empty folder"
    if damage := Journal(folder.path).first_damage():
        path, sound = damage
        return (
            f"The embedded Redis did not start, as {path} is damaged after {sound} bytes. Either "
            f"{restore}, or copy the folder and give up the later writes by cutting the file to "
            "that size (truncate -s does)."
        )
    with (folder.path / _LOG_NAME).open("rb") as log:
        log.seek(log_start)
        lines = log.read().decode(errors="replace").splitlines()
    causes = [_LOG_NOISE.sub("", line) for line in lines if "WARNING" not in line]
    said = " ".join(causes[-_LOG_LINES_SHOWN:]).rstrip(". ")
    return (
        f"The embedded Redis did not start. {server} says: {said or 'nothing'}. Check that the "
        f"disk of {folder.path} has room. If the data are damaged, {restore}."
    )
