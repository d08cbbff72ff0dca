"""Whole files on the user's disk: read with a clear error, and written all or nothing."""

import os
from pathlib import Path

from glyphsieve_io.errors import InputError


def read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def check_writable(out: Path) -> None:
    """An hour's work must not be lost to a mistyped folder."""
    if out.exists() and not out.is_file():
        raise InputError(f"{out} is not a plain file. Name a file, such as out.npz.")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        _partial(out).touch()
        _partial(out).unlink()
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}. Choose another place.") from error


def replace_file(out: Path, data: bytes) -> None:
    """All or nothing, so that a full disk cannot destroy an earlier file."""
    partial = _partial(out)
    try:
        partial.write_bytes(data)
        partial.replace(out)
    finally:
        partial.unlink(missing_ok=True)


def _partial(out: Path) -> Path:
    return out.with_name(f".{out.name}.{os.getpid()}.part")
