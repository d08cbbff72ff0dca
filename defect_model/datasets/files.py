"""The files of a folder, an archive or an upload, behind one view."""

import os
import unicodedata
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath

from glyphsieve_io import InputError
from glyphsieve_io.files import read_file
from glyphsieve_io.zips import open_zip

#: Each file's path, and how to read it. No file outside this view is ever opened.
Files = dict[PurePosixPath, Callable[[], bytes]]

_LITTER = ("__macosx", "thumbs.db", "desktop.ini")
_UTF8_FLAG = 0x800


def path_of(name: str) -> PurePosixPath:
    """One spelling for a path, whether Windows, macOS or Linux wrote it."""
    return PurePosixPath(unicodedata.normalize("NFC", name).replace("\\", "/"))


def with_suffix(paths: Iterable[PurePosixPath], *suffixes: str) -> list[PurePosixPath]:
    return sorted(path for path in paths if path.suffix.lower() in suffixes)


def folder_files(folder: Path) -> Files:
    """Every plain file under a folder, by its path from there. Links are followed."""

    def refuse(error: OSError) -> None:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}. Check the path.")

    files: Files = {}
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        here = Path(parent)
        above = {place.resolve() for place in (here, *here.parents)}
        folders[:] = [n for n in folders if not _is_litter(n) and (here / n).resolve() not in above]
        for path in (here / name for name in names if not _is_litter(name)):
            if path.is_file():
                files[path_of(path.relative_to(folder).as_posix())] = partial(read_file, path)
    return files


@contextmanager
def archive_files(data: bytes) -> Iterator[Files]:
    with open_zip(data) as archive:
        members = ((_member_path(entry), entry) for entry in archive.infolist())
        yield {
            path: partial(archive.read, entry)
            for path, entry in members
            if not entry.filename.endswith(("/", "\\")) and not any(map(_is_litter, path.parts))
        }


def _member_path(entry: zipfile.ZipInfo) -> PurePosixPath:
    """macOS writes UTF-8 names without saying so. A legacy code page is not guessed at."""
    if entry.flag_bits & _UTF8_FLAG or entry.filename != entry.orig_filename:
        return path_of(entry.filename)
    return path_of(entry.filename.encode("cp437").decode(errors="surrogateescape"))


def _is_litter(name: str) -> bool:
    return name.startswith(".") or name.lower() in _LITTER
