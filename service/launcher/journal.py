"""The files in which Redis keeps its data: a manifest, perhaps a snapshot, and logs of commands."""

import logging
import mmap
import os
import re
import shlex
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

log = logging.getLogger("glyphsieve.launcher")

# A file of this name in the data folder is taken in at the next start: that is how to restore.
_NAME = "appendonly.aof"
_FOLDER = "appendonlydir"
_SNAPSHOT_HEAD = re.compile(
    rb"(?:REDIS|VALKEY)(?P<format>\d{3,4})"
    rb"(?:\xfa.(?P<writer>redis|valkey)-ver.(?P<major>\d+)\.(?P<minor>\d+))?",
    re.DOTALL,
)
_HEAD_BYTES = 64
_BLOCK_BYTES = 2**16
_WORD_COUNT = re.compile(rb"\*(\d+)\r\n")
_WORD_LENGTH = re.compile(rb"\$(\d+)\r\n")


@dataclass(frozen=True)
class Snapshot:
    """What the head of an RDB file says."""

    format: int
    writer: str = ""  # "Redis" or "Valkey"
    version: tuple[int, ...] = ()


class Journal:
    def __init__(self, data_folder: Path) -> None:
        self._restored = data_folder / _NAME
        self._folder = data_folder / _FOLDER

    def snapshot(self) -> Snapshot | None:
        """None if the data are all plain commands, which every server reads."""
        for path in self._listed("b") or [self._restored]:
            with suppress(OSError), path.open("rb") as file:
                if head := _SNAPSHOT_HEAD.match(file.read(_HEAD_BYTES)):
                    version = tuple(map(int, filter(None, head.group("major", "minor"))))
                    writer = (head["writer"] or b"").decode().title()
                    return Snapshot(int(head["format"]), writer, version)
        return None

    def open_log_bytes(self) -> int:
        """The size of the file that Redis appends to."""
        with suppress(OSError, IndexError):
            return self._listed("i")[-1].stat().st_size
        return 0

    def tidy(self) -> None:
        """Remove what a crash leaves. No server may be running."""
        for unfinished in self._restored.parent.glob("temp-rewriteaof-*.aof"):
            unfinished.unlink(missing_ok=True)
        for path in self._listed("i")[-1:]:
            with suppress(FileNotFoundError):  # which Redis reports
                _cut_zeros(path)

    def first_damage(self) -> tuple[Path, int] | None:
        """The newest log, and how many of its bytes are whole commands, if that is not all."""
        with suppress(OSError, IndexError, ValueError):  # There is no log, or it is empty.
            path = self._listed("i")[-1]
            with (
                path.open("rb") as file,
                mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data,
            ):
                sound = 0
                while end := _end_of_command(data, sound):
                    sound = end
                if sound < len(data):
                    return path, sound
        return None

    def _listed(self, kind: str) -> list[Path]:
        """The files of a kind, oldest first. A line reads: file NAME seq 1 type b (base) or i."""
        try:
            lines = (self._folder / f"{_NAME}.manifest").read_text().splitlines()
            rows = [shlex.split(line, comments=True) for line in lines]
            entries = [dict(zip(row[::2], row[1::2], strict=True)) for row in rows if row]
            return [self._folder / entry["file"] for entry in entries if entry["type"] == kind]
        except (OSError, ValueError, KeyError):  # Redis says what is wrong with a manifest.
            return []


def _cut_zeros(path: Path) -> None:
    """After a power cut, a file can be longer than what reached the disk. The rest reads as zeros.

    Every command ends in a line break, so no zero at the end belongs to a whole one, and Redis
    itself drops a command that is cut short.
    """
    with path.open("rb") as file:
        size = end = file.seek(0, os.SEEK_END)
        kept = b""
        while end and not kept:
            start = file.seek(max(0, end - _BLOCK_BYTES))
            kept = file.read(end - start).rstrip(b"\0")
            end = start + len(kept)
    if end < size:
        os.truncate(path, end)
        log.warning("cut %d bytes of zeros, as a power cut leaves, from %s", size - end, path)


def _end_of_command(data: mmap.mmap, start: int) -> int | None:
    if not (count := _WORD_COUNT.match(data, start)):
        return None
    end = count.end()
    for _ in range(int(count[1])):
        if not (length := _WORD_LENGTH.match(data, end)):
            return None
        end = length.end() + int(length[1]) + 2
        if data[end - 2 : end] != b"\r\n":
            return None
    return end
