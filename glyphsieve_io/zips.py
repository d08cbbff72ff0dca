"""Zip archives: reproducible entries for writing, and the guards that every reader needs."""

import io
import stat
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PureWindowsPath
from typing import IO, Any, cast

from glyphsieve_io.errors import InputError, blaming_input
from glyphsieve_io.limits import check_limit

_EARLIEST_ZIP_TIME = (1980, 1, 1, 0, 0, 0)
_UNIX = 3
# zipfile unpacks bzip2 and LZMA without a bound on the output, so a false size would get past us.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DIRECTORY_RECORD = b"PK\1\2"


class _BoundedZip(zipfile.ZipFile):
    """Unpacks no more of a member than its stated size, which is the size that was checked."""

    def open(self, name: str | zipfile.ZipInfo, *args: Any, **kwargs: Any) -> IO[bytes]:
        entry = name if isinstance(name, zipfile.ZipInfo) else self.getinfo(name)
        member: Any = super().open(entry, *args, **kwargs)
        # A plain read() inflates up to MAX_N bytes, a gibibyte, before it looks at that size.
        member.MAX_N = entry.file_size + 1
        return cast("IO[bytes]", member)


def zip_entry(name: str, *, compress: bool = True) -> zipfile.ZipInfo:
    """An entry that records neither the time nor the platform."""
    entry = zipfile.ZipInfo(name, _EARLIEST_ZIP_TIME)
    entry.compress_type = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    entry.create_system = _UNIX
    entry.external_attr = (stat.S_IFREG | 0o644) << 16
    return entry


@contextmanager
def open_zip(data: bytes, kind: str = "zip archive") -> Iterator[zipfile.ZipFile]:
    """Open an archive whose size and paths are safe. Damage met in the block is an InputError."""
    problem = f"This is not a readable {kind}: it is damaged, cut short or another kind of file"
    with (
        blaming_input(problem, "Fetch or save it again."),
        _BoundedZip(io.BytesIO(data)) as archive,
    ):
        entries = archive.infolist()
        unpacked = sum(entry.file_size for entry in entries)
        check_limit("max_archive_bytes", unpacked, f"the unpacked size in bytes of the {kind}")
        for entry in entries:
            _check_entry(entry, kind)
        if len({entry.filename for entry in entries}) < len(entries):
            raise InputError(f"The {kind} has two members of one name. Pack it again.")
        yield archive


def _check_entry(entry: zipfile.ZipInfo, kind: str) -> None:
    if _DIRECTORY_RECORD in entry.comment:  # zipfile would lose those members in silence.
        raise zipfile.BadZipFile("a comment runs over the list of members")
    path = PureWindowsPath(entry.filename)  # Knows both separators, and drive letters.
    if path.anchor or ".." in path.parts:
        raise InputError(
            f"The path {entry.filename!r} leads out of the {kind}. Pack it with relative paths."
        )
    if entry.compress_type not in _BOUNDED_METHODS:
        raise InputError(
            f"The member {entry.filename!r} of the {kind} uses an unsupported compression "
            "method. Pack it with Deflate."
        )
