"""From whatever files a user has to one dataset."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path, PurePosixPath

from defect_model.datasets import layouts, split_names
from defect_model.datasets.collector import Collector, naming
from defect_model.datasets.dataset import Dataset
from defect_model.datasets.files import (
    Files,
    archive_files,
    folder_files,
    name_on_disk,
    path_of,
    with_suffix,
)
from defect_model.datasets.label_table import looks_like_table
from defect_model.datasets.npz import read_npz_file
from defect_model.datasets.pages import PAGE_SUFFIXES
from defect_model.datasets.tables import TABLE_SUFFIXES, read_tables
from defect_model.datasets.transcripts import partners_on_disk
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Polarity
from glyphsieve_io.files import read_file
from glyphsieve_io.images import IMAGE_SUFFIXES

_ARCHIVE_SUFFIXES = (".zip", ".npz")
_SPREADSHEET_SUFFIXES = (".xlsx", ".ods")
_ZIP_MARK = b"PK\x03\x04"


def load_dataset(
    *paths: str | os.PathLike[str], polarity: Polarity = "auto", encoding: str | None = None
) -> Dataset:
    """Read folders, archives, .npz files, label tables and box pairs as one dataset.

    Either file of a box pair stands for both. `polarity` is the shade of the ink, and `encoding`
    is that of text files and archived names which are in neither UTF-8 nor UTF-16.
    """
    collector = Collector(polarity, encoding)
    given = list(dict.fromkeys(map(Path, paths)))
    name_of = partial(_name, base=_common_parent(given), encoding=encoding)
    are_several = len(given) > 1
    tables = _tables_by_folder(given)
    loose: Files = {}
    listed: set[PurePosixPath] = set()
    for path in given:
        if path.is_dir():
            name, files = name_of(path), folder_files(path, encoding)
            is_test = are_several and split_names.is_test(*name.parts)
            with naming(path), collector.within(name, is_test=is_test):
                if not layouts.read_folder(files, collector):
                    # It may be one of several label folders.
                    loose |= {name / each: read for each, read in files.items()}
        elif not path.exists():
            raise InputError(f"There is no file or folder {path}. Check the path.")
        elif path not in tables.get(path.parent, ()):
            loose |= {name_of(each): partial(read_file, each) for each in (path, *_partners(path))}
        elif path == tables[path.parent][0]:
            folder = name_of(path).parent
            is_test = are_several and split_names.is_test(*folder.parts)
            with collector.within(folder, is_test=is_test):
                listed |= {folder / each for each in _read_named(tables[path.parent], collector)}
    # A shell pattern names a table's images beside the table.
    if loose := {path: read for path, read in loose.items() if path not in listed}:
        _read_loose(loose, collector, are_several=are_several)
    return collector.finish([Path(path).absolute().name for path in paths])


def read_dataset(
    files: Mapping[str, bytes] | Iterable[tuple[str, bytes]],
    *,
    polarity: Polarity = "auto",
    encoding: str | None = None,
) -> Dataset:
    """As `load_dataset`, for files in memory. Their names may hold folders."""
    loose: Files = {}
    for name, data in files.items() if isinstance(files, Mapping) else files:
        if path_of(name) in loose:
            raise InputError(f"Two files are called {name!r}. Rename one, or send a zip archive.")
        loose[path_of(name)] = partial(bytes, data)
    collector = Collector(polarity, encoding)
    _read_loose(loose, collector, are_several=len(loose) > 1)
    return collector.finish(list(dict.fromkeys(path.parts[0] for path in loose if path.parts)))


def _common_parent(paths: Sequence[Path]) -> str:
    """Places are named from here, so that a dataset tells nothing else of its owner's disk."""
    try:
        return os.path.commonpath([os.path.normpath(path.absolute() / "..") for path in paths])
    except ValueError:  # There is none, or they lie on several drives.
        return ""


def _name(path: Path, base: str, encoding: str | None) -> PurePosixPath:
    return path_of(name_on_disk(Path(os.path.relpath(path, base)) if base else path, encoding))


def _tables_by_folder(paths: Sequence[Path]) -> dict[Path, list[Path]]:
    """A shell pattern may name notes too, so a text file among others must look like a table."""
    tables = defaultdict(list)
    for path in paths:
        suffix = path.suffix.lower()
        if suffix in TABLE_SUFFIXES and path.is_file() and not path.name.endswith(".gt.txt"):
            is_meant = suffix in (".csv", ".tsv") or len(paths) == 1
            if is_meant or looks_like_table(read_file(path)):
                tables[path.parent].append(path)
    return tables


def _read_named(tables: Sequence[Path], collector: Collector) -> set[PurePosixPath]:
    files = folder_files(tables[0].parent, collector.encoding)
    names = [path_of(name_on_disk(Path(table.name), collector.encoding)) for table in tables]
    files |= {name: partial(read_file, table) for name, table in zip(names, tables, strict=True)}
    with layouts.with_zipped_images(files, collector) as opened:
        used = read_tables(opened, names, collector)
    return used | {folder for path in used for folder in with_suffix(path.parents, ".zip")}


def _partners(path: Path) -> list[Path]:
    """The other file of a box pair or of a transcription, if it is there."""
    if path.suffix.lower() not in (".box", *IMAGE_SUFFIXES):
        return partners_on_disk(path)
    wanted = PAGE_SUFFIXES if path.suffix.lower() == ".box" else (".box",)
    spellings = (path.with_suffix(case(end)) for end in wanted for case in (str.lower, str.upper))
    return [partner for partner in spellings if partner.is_file()][:1] or partners_on_disk(path)


def _read_loose(files: Files, collector: Collector, *, are_several: bool) -> None:
    """Files that were named one by one. Each archive is a layout of its own, unless listed."""
    tables = with_suffix(files, *TABLE_SUFFIXES)
    are_zips_listed = not with_suffix(files, *IMAGE_SUFFIXES) and any(
        looks_like_table(files[table]()) for table in tables
    )
    rest = {}
    for path, read in sorted(files.items()):
        if _is_archive(path, files) and not (are_zips_listed and path.suffix.lower() == ".zip"):
            is_test = are_several and split_names.is_test(*path.with_suffix("").parts)
            with naming(path):
                _read_archive(path, read(), collector, is_test=is_test)
        else:
            rest[path] = read
    if rest:
        layouts.read_layouts(rest, collector, is_needed=not collector.glyphs)


def _is_archive(path: PurePosixPath, files: Files) -> bool:
    suffix = path.suffix.lower()
    if suffix in (".box", *TABLE_SUFFIXES, *IMAGE_SUFFIXES, *_SPREADSHEET_SUFFIXES):
        return False
    return suffix in _ARCHIVE_SUFFIXES or files[path]().startswith(_ZIP_MARK)


def _read_archive(path: PurePosixPath, data: bytes, collector: Collector, *, is_test: bool) -> None:
    if path.suffix.lower() != ".npz":
        with archive_files(data, collector.encoding, collector.warnings) as members:
            if not members or len(with_suffix(members, ".npy")) < len(members):
                with collector.within(path, is_test=is_test):
                    layouts.read_layouts(members, collector)
                return
    read_npz_file(path, data, collector, is_test=is_test)
