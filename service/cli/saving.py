"""Writing the file that a job made."""

import os
from pathlib import Path


def check_writable(out: Path) -> None:
    """An hour's work must not be lost to a mistyped folder."""
    from glyphsieve_io import InputError

    if out.exists() and not out.is_file():
        raise InputError(f"--out {out} is not a plain file. Name a file, such as out.npz.")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        _partial(out).touch()
        _partial(out).unlink()
    except OSError as error:
        raise InputError(f"Cannot write {out}: {error.strerror}. Choose another --out.") from error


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
