"""The folder that the embedded Redis keeps its data in, and the lock that gives it one owner."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from service.launcher.errors import LaunchError

# The server of a stack that was just killed may take a moment to let go.
_LOCK_WAIT_SECONDS = 1.0
_LOCK_POLL_SECONDS = 0.05
_MAX_SOCKET_PATH_BYTES = 100  # sun_path holds 104 bytes on macOS and 108 on Linux
_SOCKET_NAME = "redis.sock"


@dataclass(frozen=True)
class DataFolder:
    """A locked folder. The lock lasts while any process has `lock_fd` open."""

    path: Path
    socket: Path
    lock_fd: int


@contextmanager
def own_data_folder(path: Path | None) -> Iterator[DataFolder]:
    """Lock a folder, making it if need be. With None, use one that is removed afterwards."""
    with ExitStack() as stack:
        path = _temporary_folder(stack) if path is None else path.expanduser().resolve()
        try:
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = stack.enter_context((path / "lock").open("ab"))
        except OSError as error:
            raise LaunchError(
                f"Cannot use {path} as the data folder: {error.strerror}. "
                "Choose another with --data-dir."
            ) from error
        _acquire(lock, path)
        socket = path / _SOCKET_NAME
        if len(bytes(socket)) > _MAX_SOCKET_PATH_BYTES:
            socket = _temporary_folder(stack, "/tmp") / _SOCKET_NAME  # TMPDIR may be as long
        yield DataFolder(path, socket, lock.fileno())


def _temporary_folder(stack: ExitStack, parent: str | None = None) -> Path:
    return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="glyphsieve-", dir=parent)))


def _acquire(lock: IO[bytes], path: Path) -> None:
    import fcntl  # absent on Windows, where the API still runs with --redis-url

    deadline = time.monotonic() + _LOCK_WAIT_SECONDS
    while True:
        try:
            return fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                raise LaunchError(
                    f"Another glyphsieve is using the data folder {path}. "
                    "Stop it, or choose another folder with --data-dir."
                ) from None
            time.sleep(_LOCK_POLL_SECONDS)
