"""From whatever files a user has to one dataset."""

import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path, PurePosixPath

from defect_model.datasets.collector import Collector, naming
from defect_model.datasets.dataset import Dataset
from defect_model.datasets.files import (
    Files,
    archive_files,
    folder_files,
    path_of,
    with_suffix,
)
from defect_model.datasets.image_folders import read_label_folders, read_table
from defect_model.datasets.npz import read_npz_dataset
from defect_model.datasets.pages import PAGE_SUFFIXES, read_pairs
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Polarity
from glyphsieve_io.files import read_file
from glyphsieve_io.images import IMAGE_SUFFIXES

_TABLE_SUFFIXES = (".csv", ".tsv")
_ARCHIVE_SUFFIXES = (".zip", ".npz")
_ZIP_MARK = b"PK\x03\x04"
_LAYOUTS = (
    "Give page images with their .box files, images with a metadata.csv, a folder with a folder "
    "for each label, a zip archive of those, or an .npz file."
)


def load_dataset(
    *paths: str | os.PathLike[str], polarity: Polarity = "auto", encoding: str | None = None
) -> Dataset:
    """Read folders, archives, .npz files, label tables and box pairs as one dataset.

    Either file of a box pair stands for both. `polarity` is the shade of the ink, and `encoding`
    is that of text files which are in neither UTF-8 nor UTF-16.
    """
    collector = Collector(polarity, encoding)
    loose: Files = {}
    listed: set[PurePosixPath] = set()
    for path in dict.fromkeys(map(Path, paths)):
        if path.is_dir():
            with naming(path):
                _read_layouts(folder_files(path), collector)
        elif not path.exists():
            raise InputError(f"There is no file or folder {path}. Check the path.")
        elif path.suffix.lower() in _TABLE_SUFFIXES:
            used = read_table(folder_files(path.parent), path_of(path.name), collector)
            listed |= {path_of(path.parent.as_posix()) / each for each in used}
        else:
            for each in (path, *_partners(path)):
                loose[path_of(each.as_posix())] = partial(read_file, each)
    # A shell pattern names a table's images beside the table.
    if loose := {path: read for path, read in loose.items() if path not in listed}:
        _read_loose(loose, collector, by_folder=False)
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
    _read_loose(loose, collector, by_folder=True)
    return collector.finish(list(dict.fromkeys(path.parts[0] for path in loose if path.parts)))


def _partners(path: Path) -> list[Path]:
    """The other file of a box pair, if it is there."""
    if path.suffix.lower() not in (".box", *IMAGE_SUFFIXES):
        return []
    wanted = PAGE_SUFFIXES if path.suffix.lower() == ".box" else (".box",)
    spellings = (path.with_suffix(case(end)) for end in wanted for case in (str.lower, str.upper))
    return [partner for partner in spellings if partner.is_file()][:1]


def _read_loose(files: Files, collector: Collector, *, by_folder: bool) -> None:
    """Files that were named one by one. Each archive among them is a layout of its own."""
    rest = {}
    for path, read in sorted(files.items()):
        if _is_archive(path, read):
            with naming(path):
                _read_archive(path, read(), collector)
        else:
            rest[path] = read
    if rest:
        _read_layouts(
            rest, collector, by_folder=by_folder, tables=with_suffix(rest, *_TABLE_SUFFIXES)
        )


def _is_archive(path: PurePosixPath, read: Callable[[], bytes]) -> bool:
    if path.suffix.lower() in (".box", *_TABLE_SUFFIXES, *IMAGE_SUFFIXES):
        return False
    return path.suffix.lower() in _ARCHIVE_SUFFIXES or read().startswith(_ZIP_MARK)


def _read_archive(path: PurePosixPath, data: bytes, collector: Collector) -> None:
    if path.suffix.lower() != ".npz":
        with archive_files(data) as members:
            if not members or len(with_suffix(members, ".npy")) < len(members):
                _read_layouts(members, collector)
                return
    collector.add_dataset(read_npz_dataset(data, collector.polarity), path.name)


def _read_layouts(
    files: Files,
    collector: Collector,
    *,
    by_folder: bool = True,
    tables: list[PurePosixPath] | None = None,
) -> None:
    used = read_pairs(files, collector)
    named = [
        path for path in with_suffix(files, *_TABLE_SUFFIXES) if path.stem.lower() == "metadata"
    ]
    for table in named or ([] if used else tables or []):
        used |= read_table(files, table, collector)
    for path in with_suffix(files, ".npz"):
        with naming(path):
            collector.add_dataset(read_npz_dataset(files[path](), collector.polarity), str(path))
        used.add(path)
    if by_folder and not used:
        used = read_label_folders(files, collector)
    if not used and (by_folder or not collector.glyphs):
        found = ", ".join(ascii(str(path)[-60:]) for path in sorted(files)[:3]) or "no file"
        raise InputError(f"No labelled glyphs are among the files, such as {found}. {_LAYOUTS}")
    if unused := with_suffix(files.keys() - used, ".zip", *IMAGE_SUFFIXES):
        collector.warnings.append(
            f"{len(unused):,} images or archives, such as {unused[0]}, have no label and are "
            "left out."
        )
