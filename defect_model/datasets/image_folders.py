"""One glyph in each image file, labelled by a table or by the folder that it lies in."""

import posixpath
import re
import sys
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from defect_model.datasets.collector import Collector, naming
from defect_model.datasets.dataset import tidy_label
from defect_model.datasets.files import Files, path_of, with_suffix
from defect_model.datasets.label_table import parse_label_table
from defect_model.datasets.places import Place
from glyphsieve_io import InputError, decode_image, decode_text
from glyphsieve_io.bitmaps import has_light_ink
from glyphsieve_io.images import IMAGE_SUFFIXES

_TEST = "test"
_SPLITS = ("train", "val", "valid", "validation", _TEST)
_CODE_POINTS = re.compile(r"(?:U\+[0-9A-F]{4,6}[ _]?)+", re.IGNORECASE)
# A lone folder with a longer name than "ffi" is just where the images were put.
_LONGEST_LIGATURE = 3
_WHITE = 255


class _Entry(NamedTuple):
    path: PurePosixPath
    label: str
    group: str
    is_test: bool


def read_table(files: Files, table: PurePosixPath, collector: Collector) -> set[PurePosixPath]:
    """Read the images that a CSV file lists, and return the files that were used."""
    entries, blank = [], 0
    by_any_case = {str(path).casefold(): path for path in files}
    with naming(table):
        for row in parse_label_table(decode_text(files[table](), "The file", collector.encoding)):
            if not row.label:
                blank += 1
                continue
            with naming(f"line {row.line}"):
                path = PurePosixPath(posixpath.normpath(table.parent / path_of(row.file)))
                found = path if path in files else by_any_case.get(str(path).casefold())
                if found is None:
                    raise InputError(
                        f"The image {row.file[:200]!r} is not among the dataset's files. Give its "
                        "path from the table's folder, and keep it inside that folder."
                    )
                collector.reserve(1, 0)
                is_test = (row.split or table.parent.name).lower() == _TEST
                entries.append(_Entry(found, tidy_label(row.label), row.group, is_test))
    if blank:
        collector.warnings.append(f"{table}: {blank:,} rows without a label are left out.")
    _read_images(files, entries, collector)
    return {table, *(entry.path for entry in entries)}


def read_label_folders(files: Files, collector: Collector) -> set[PurePosixPath]:
    """Read LABEL/IMAGE or SPLIT/LABEL/IMAGE, and return the files that were used."""
    paths = [path for path in with_suffix(files, *IMAGE_SUFFIXES) if path.parent.name]
    folders = sorted({path.parent for path in paths})
    if not folders or (len(folders) == 1 and len(_label(folders[0])) > _LONGEST_LIGATURE):
        return set()
    roots = {_root(folder): folder for folder in folders}
    if len(roots) > 1:
        first, second, *_ = roots.values()
        with naming(f"{first} and {second}"):
            raise InputError(
                "These are not side by side, so it is unclear which names are labels. Keep one "
                "folder for each label, or list the labels in a metadata.csv."
            )
    collector.reserve(len(paths), 0)
    labels = {folder: _label(folder) for folder in folders}
    entries = [
        _Entry(path, labels[path.parent], "", path.parent.parent.name.lower() == _TEST)
        for path in paths
    ]
    _read_images(files, entries, collector)
    return set(paths)


def _root(folder: PurePosixPath) -> PurePosixPath:
    return folder.parent.parent if folder.parent.name.lower() in _SPLITS else folder.parent


def _label(folder: PurePosixPath) -> str:
    """A disk cannot hold a folder "/" or ".", and often not "a" beside "A": U+002F names those."""
    name = folder.name
    if _CODE_POINTS.fullmatch(name):
        numbers = [int(digits, 16) for digits in re.findall(r"\+([0-9A-Fa-f]+)", name)]
        name = "".join(map(chr, numbers)) if max(numbers) <= sys.maxunicode else name
    with naming(folder):
        return tidy_label(name)


def _read_images(files: Files, entries: Sequence[_Entry], collector: Collector) -> None:
    if not entries:
        return
    images = []
    for entry in entries:
        with naming(entry.path):
            images.append(decode_image(files[entry.path]()))
        collector.reserve(0, images[-1].size)
    is_light = [collector.polarity == "light"] * len(images)
    if collector.polarity == "auto":
        differing = has_light_ink(images)
        # In a set of light glyphs, those that touch their border are light too.
        is_light = (differing | (2 * differing.sum() > len(images))).tolist()
    paths, labels, groups, is_test = zip(*entries, strict=True)
    pairs = zip(images, is_light, strict=True)
    places = [Place(str(path)) for path in paths]
    collector.add(
        [_WHITE - i if light else i for i, light in pairs], labels, groups, is_test, places
    )
