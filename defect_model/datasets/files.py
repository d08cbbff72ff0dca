"""The files of a folder, an archive or an upload, behind one view."""

import codecs
import os
import posixpath
import struct
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path, PurePosixPath

from glyphsieve_io import InputError
from glyphsieve_io.files import read_file
from glyphsieve_io.text import is_utf_8_rather_than
from glyphsieve_io.zips import open_zip

#: Each file's path, and how to read it. No file outside this view is ever opened.
Files = dict[PurePosixPath, Callable[[], bytes]]

_LITTER = ("__macosx", "thumbs.db", "desktop.ini")
_UTF8_FLAG = 0x800
_WINDOWS_SYSTEMS = (0, 10, 11, 14)
_LAST_OF_TWO_BYTES = "\u07ff"
_EXTRA_FIELD, _UNICODE_PATH = struct.Struct("<HH"), 0x7075
# Windows keeps text in one code page, and the names in its archives in another.
_CODE_PAGES_OF_NAMES = {
    "cp1250": "cp852",
    "cp1251": "cp866",
    "cp1252": "cp850",
    "iso8859-1": "cp850",
    "cp1253": "cp737",
    "cp1254": "cp857",
    "cp1257": "cp775",
}


def path_of(name: str) -> PurePosixPath:
    """One spelling for a path, whether Windows, macOS or Linux wrote it."""
    # A folder that is called just "\" is a label.
    parts = [part if part == "\\" else part.replace("\\", "/") for part in name.split("/")]
    return PurePosixPath("/".join(map(_composed, "/".join(parts).split("/"))))


def with_suffix(paths: Iterable[PurePosixPath], *suffixes: str) -> list[PurePosixPath]:
    return sorted(path for path in paths if path.suffix.lower() in suffixes)


def folder_files(folder: Path, encoding: str | None = None) -> Files:
    """Every plain file under a folder, by its path from there. Links are followed."""

    def refuse(error: OSError) -> None:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}. Check the path.")

    files: Files = {}
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        here = Path(parent)
        above = {place.resolve() for place in (here, *here.parents)}
        folders[:] = sorted(
            name
            for name in folders
            if not _is_litter(name) and (here / name).resolve() not in above
        )
        for path in (here / name for name in sorted(names) if not _is_litter(name)):
            if path.is_file():
                name = name_on_disk(path.relative_to(folder), encoding)
                add_file(files, name, partial(read_file, path))
    return files


def name_on_disk(path: Path, encoding: str | None) -> str:
    """A Windows archive that was unpacked elsewhere leaves names in its code page."""
    return _decoded(os.fsencode(path.as_posix()), encoding, is_from_windows=False)


@contextmanager
def archive_files(
    data: bytes, encoding: str | None = None, notes: list[str] | None = None
) -> Iterator[Files]:
    """`encoding` is that of names which the archive does not mark as UTF-8.

    What is assumed without it is added to `notes`.
    """
    with open_zip(data) as archive:
        if notes is not None and not encoding:
            notes += _doubts(archive.infolist())
        files: Files = {}
        for entry in archive.infolist():
            name = _member_name(entry, encoding)
            if not name.endswith(("/", "\\")) and not any(map(_is_litter, path_of(name).parts)):
                add_file(files, name, partial(archive.read, entry))
        yield files


def add_file(files: Files, name: str, read: Callable[[], bytes]) -> None:
    """Two names with one spelling are still two files."""
    path = path_of(name)
    while path in files:
        path = path.with_stem(f"{path.stem} (again)")
    files[path] = read


def _composed(part: str) -> str:
    """A name of one character is no disk's doing: the ohm sign's folder is not the omega's."""
    return part if len(part) == 1 else unicodedata.normalize("NFC", part)


def _member_name(entry: zipfile.ZipInfo, encoding: str | None) -> str:
    """macOS writes UTF-8 names without saying so. A legacy code page is not guessed at."""
    if entry.flag_bits & _UTF8_FLAG:
        return entry.filename
    stored = entry.orig_filename.encode("cp437")
    is_from_windows = entry.create_system in _WINDOWS_SYSTEMS
    return _unicode_path(entry.extra, stored) or _decoded(
        stored, encoding, is_from_windows=is_from_windows
    )


def _doubts(entries: Sequence[zipfile.ZipInfo]) -> Iterator[str]:
    """Some hanzi in GBK and syllables in EUC-KR are valid UTF-8 too: 一 and 十 read as һ and ʮ."""
    unmarked = [
        entry
        for entry in entries
        if not entry.flag_bits & _UTF8_FLAG
        and not _unicode_path(entry.extra, entry.orig_filename.encode("cp437"))
    ]
    folders = "".join(posixpath.dirname(_member_name(entry, None)) for entry in unmarked)
    beyond_ascii = {character for character in folders if not character.isascii()}
    if not beyond_ascii or max(beyond_ascii) > _LAST_OF_TWO_BYTES:
        return
    letters = unicodedata.normalize("NFC", folders)
    is_one_alphabet = any(
        letters.encode(page, "ignore").decode(page) == letters for page in _CODE_PAGES_OF_NAMES
    )
    if not is_one_alphabet or unmarked[0].create_system in _WINDOWS_SYSTEMS:
        yield (
            "The archive does not say how its names are encoded, and UTF-8 is assumed, which gives "
            f"{' '.join(sorted(beyond_ascii)[:5])}. If they are in a code page of Windows, state "
            "it, as in --encoding gbk or cp949."
        )


def _unicode_path(extra: bytes, stored: bytes) -> str | None:
    """WinRAR and Info-ZIP add the name in UTF-8, after a checksum of the stored one."""
    start = b"\1" + zlib.crc32(stored).to_bytes(4, "little")
    while len(extra) >= _EXTRA_FIELD.size:
        kind, size = _EXTRA_FIELD.unpack_from(extra)
        field, extra = extra[_EXTRA_FIELD.size :][:size], extra[_EXTRA_FIELD.size + size :]
        if kind == _UNICODE_PATH and field.startswith(start):
            return field.removeprefix(start).decode(errors="surrogateescape")
    return None


def _decoded(name: bytes, encoding: str | None, *, is_from_windows: bool) -> str:
    """Bytes that fit no encoding are kept, and are refused only if they end up in a label."""
    attempts = ["utf-8"]
    if encoding and not name.isascii():
        stated = _codec(encoding)
        if is_from_windows:
            attempts.insert(0, _CODE_PAGES_OF_NAMES.get(stated, stated))
        elif not is_utf_8_rather_than(name, stated):
            attempts.insert(0, stated)
    for attempt in attempts:
        with suppress(ValueError, LookupError):
            return name.decode(attempt)
    return name.decode(errors="surrogateescape")


def _codec(encoding: str) -> str:
    try:
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise InputError(
            f"{encoding!r} is not a known text encoding. Name one such as cp437 or gbk."
        ) from None


def _is_litter(name: str) -> bool:
    is_hidden = name.startswith((".", "~$")) and bool(name.strip("."))  # "..." is a label.
    return is_hidden or name.lower() in _LITTER
