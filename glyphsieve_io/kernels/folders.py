"""Where compiled kernels are kept between runs."""

import os
import stat
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

# Two installations can share a folder, so another version of a kernel is removed only when old.
_STALE_SECONDS = 30 * 24 * 3600
# Longer than any kernel takes to compile. A process that holds a turn so long has been paused.
_PATIENCE_SECONDS = 60
_POLL_SECONDS = 0.05


def read(name: str) -> Iterator[bytes]:
    """The file of this name in each folder that has it. A read-only installation still serves."""
    for folder in _folders():
        with suppress(OSError):
            yield (folder / name).read_bytes()


def write(name: str, data: bytes, versions: str) -> bool:
    """Keep a file in the first folder that takes it. `versions` is a pattern of its forerunners."""
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            partial = folder / f"{name}.{os.getpid()}.part"
            try:
                partial.write_bytes(data)
                partial.replace(folder / name)
            finally:
                partial.unlink(missing_ok=True)
            for old in folder.glob(versions):
                if time.time() - old.stat().st_mtime > _STALE_SECONDS:
                    old.unlink()
            return True
    return False


@contextmanager
def turn(name: str) -> Iterator[None]:
    """Wait while another process has the turn of this name. It ends with that process at latest."""
    with ExitStack() as held:
        for folder in _folders():
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                _lock(held.enter_context((folder / f"{name}.lock").open("ab")).fileno())
                break
        yield


def _lock(descriptor: int) -> None:
    if sys.platform != "win32":
        import fcntl

        deadline = time.monotonic() + _PATIENCE_SECONDS
        while time.monotonic() < deadline:
            with suppress(BlockingIOError, PermissionError):
                # Unlike flock's, this lock does not pass to a forked child.
                fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return
            time.sleep(_POLL_SECONDS)


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "glyphsieve")
    else:
        yield Path(__file__).with_name("__pycache__")
    with suppress(RuntimeError):  # This user has no home.
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "glyphsieve")
    with suppress(OSError, AttributeError):  # There is no temporary folder, or this is Windows.
        folder = Path(tempfile.gettempdir(), f"glyphsieve-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        # The files are machine code, so a folder that anyone else could fill is not read.
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o77:
            yield folder
