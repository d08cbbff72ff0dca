"""Glyph images that are labelled by tables."""

import posixpath
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import PurePosixPath
from typing import NamedTuple

from defect_model.datasets import split_names
from defect_model.datasets.collector import Collector, naming
from defect_model.datasets.dataset import check_size
from defect_model.datasets.files import Files, path_of, with_suffix
from defect_model.datasets.glyph_files import GlyphFile, read_glyph_files
from defect_model.datasets.label_folders import folder_symbols
from defect_model.datasets.label_table import looks_like_table, parse_label_table
from defect_model.datasets.labels import (
    is_invisible,
    quoted,
    restored_labels,
    tidy_label,
    whole_number,
)
from glyphsieve_io import InputError
from glyphsieve_io.images import IMAGE_SUFFIXES

TABLE_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".lst", ".list", ".jsonl", ".ndjson", ".json")


class _Listing(NamedTuple):
    table: PurePosixPath
    glyphs: list[GlyphFile]
    groups_are_pages: bool
    notes: list[str]


def official_tables(files: Files) -> list[PurePosixPath]:
    """Those called metadata, which are read whatever else is there."""
    return [
        path
        for path in with_suffix(files, *TABLE_SUFFIXES)
        if path.stem.lower() == "metadata"
        and (path.suffix.lower() not in (".txt", ".json") or looks_like_table(files[path]()))
    ]


def read_other_tables(files: Files, collector: Collector) -> set[PurePosixPath]:
    """Read tables of any name. Folders named by symbols are trusted before a faulty one."""
    tables = [
        path
        for path in with_suffix(files, *TABLE_SUFFIXES)
        if not path.name.lower().endswith(".gt.txt") and looks_like_table(files[path]())
    ]
    folders = folder_symbols(with_suffix(files, *IMAGE_SUFFIXES)) if tables else {}
    try:
        listings = _listings(files, tables, collector)
        if folders:
            _check_against_folders(listings, folders)
    except InputError as error:
        if not folders:
            raise
        collector.warnings.append(f"The names of the folders are the labels, and not {error}")
        return set()
    return _read(files, listings, collector)


def read_tables(
    files: Files, tables: Sequence[PurePosixPath], collector: Collector
) -> set[PurePosixPath]:
    """Read the images that the tables list, and return the files that were used."""
    return _read(files, _listings(files, tables, collector), collector)


def _listings(
    files: Files, tables: Sequence[PurePosixPath], collector: Collector
) -> list[_Listing]:
    finder, listings = _Finder(files), []
    for table in tables:
        with naming(table):
            listings.append(_listing(table, collector.text(table, files[table]()), finder))
    return listings


def _listing(path: PurePosixPath, text: str, finder: "_Finder") -> _Listing:
    table = parse_label_table(text)
    check_size(len(table.rows), 0)
    labels, notes = restored_labels([row.label for row in table.rows])
    if blank := sum(is_invisible(row.label) for row in table.rows):
        notes.append(f"{blank:,} rows without a label are left out.")
    if (headings := table.label_headings)[1:] and headings[0] != "symbol":
        notes.append(
            f"The labels are taken from the column {headings[0]!r}, not {headings[1]!r}. To "
            "choose, call one 'symbol'."
        )
    splits = sorted({row.split for row in table.rows} - {""})
    if unknown := [split for split in splits if not split_names.is_split(split)]:
        notes.append(f"The splits {quoted(unknown)} mark no test rows. For those, write 'test'.")
    glyphs, elsewhere = [], []
    for row in table.rows:
        if label := labels[row.label]:
            with naming(f"line {row.line}" if row.line else row.file[:200]):
                tidy_label(label)
                image, is_as_written = finder.find(path.parent, row.file)
            elsewhere += [] if is_as_written else [(row.file, image)]
            names = (*image.parent.parts, *path.parent.parts, path.stem, row.split)
            group = whole_number(row.group)
            glyphs.append(GlyphFile(image, label, split_names.is_test(*names), group, row.line))
    if elsewhere:
        notes.append(
            f"{len(elsewhere):,} images are not where it says, and are found by their names: "
            f"{elsewhere[0][0]!r} is taken for {elsewhere[0][1]}."
        )
    notes += _repeated_images(glyphs)
    return _Listing(path, glyphs, table.groups_are_pages, notes)


def _repeated_images(glyphs: list[GlyphFile]) -> Iterator[str]:
    labels = defaultdict(set)
    for glyph in glyphs:
        labels[glyph.path].add(tidy_label(glyph.label))
    if disputed := [path for path, own in labels.items() if len(own) > 1]:
        problem = f"It gives {disputed[0]} the labels {quoted(sorted(labels[disputed[0]]))}."
        if 2 * len(labels) < len(glyphs):
            raise InputError(f"{problem} Give one glyph in each image, or pages with .box files.")
        yield f"{problem} Each row is read as a glyph; keep the right one."


def _check_against_folders(listings: list[_Listing], folders: dict[PurePosixPath, str]) -> None:
    """Lists for training often number the classes that the folders name."""
    for table, glyphs, *_ in listings:
        pairs = {(folders.get(glyph.path.parent), glyph.label) for glyph in glyphs}
        renames = [label for symbol, label in pairs if symbol != label]
        is_one_to_one = len(pairs) == len(dict(pairs)) == len({label for _, label in pairs})
        if not glyphs:
            raise InputError(f"{table}, which holds no label.")
        if renames and is_one_to_one and all(label.isdecimal() for _, label in pairs):
            raise InputError(f"the numbers in {table}. To use those, name that file.")


def _read(files: Files, listings: list[_Listing], collector: Collector) -> set[PurePosixPath]:
    """An image that several tables list, as all.csv and test.csv do, is one glyph."""
    tested = {glyph.path for listing in listings for glyph in listing.glyphs if glyph.is_test}
    known: dict[PurePosixPath, tuple[PurePosixPath, str]] = {}
    for table, glyphs, groups_are_pages, notes in listings:
        collector.warnings += [f"{table}: {note}" for note in notes]
        for glyph in glyphs:
            other, label = known.get(glyph.path, (table, glyph.label))
            if tidy_label(label) != tidy_label(glyph.label):
                with naming(f"{other} and {table}"):
                    raise InputError(
                        f"They label {glyph.path} as {label!r} and as {glyph.label!r}. Name the "
                        "table to read, or remove the other."
                    )
        new = [glyph for glyph in glyphs if glyph.path not in known]
        if len(listings) > 1:
            new = [glyph._replace(is_test=glyph.path in tested) for glyph in new]
        known |= {glyph.path: (table, glyph.label) for glyph in new}
        read_glyph_files(files, new, collector, table if groups_are_pages else None)
    return {*known, *(listing.table for listing in listings)}


class _Finder:
    """Finds the image that a row names, though the table was made elsewhere or on Windows."""

    def __init__(self, files: Files) -> None:
        self._files = files

    def find(self, folder: PurePosixPath, name: str) -> tuple[PurePosixPath, bool]:
        """The image, and whether it is where the table says."""
        written = path_of(name)
        path = PurePosixPath(posixpath.normpath(folder / written))
        if path in self._files:
            return path, True
        alike = self._by_name.get(written.name.casefold(), [])
        if same := [image for image in alike if _parts(image, written) == _parts(path)]:
            return _only(same, name), True
        # One path must end with the other: train/1.png is never taken for test/1.png.
        own = _parts(written)
        inside = [image for image in alike if image.is_relative_to(folder)]
        ends = {image: _parts(image.relative_to(folder), written) for image in inside}
        near = [image for image, end in ends.items() if end[-len(own) :] == own[-len(end) :]]
        near = near or [image for image in alike if _parts(image, written)[-len(own) :] == own]
        found = _only(near, name)
        return found, any(part.lower().endswith(".zip") for part in found.parts)

    @cached_property
    def _by_name(self) -> dict[str, list[PurePosixPath]]:
        images = defaultdict(list)
        for path in with_suffix(self._files, *IMAGE_SUFFIXES):
            images[path.name.casefold()].append(path)
            images[path.stem.casefold()].append(path)
        return images


def _parts(path: PurePosixPath, written: PurePosixPath | None = None) -> tuple[str, ...]:
    """As a case-blind disk sees it, with an archive as its folder, and the name as written."""
    folders = (part.casefold().removesuffix(".zip") for part in path.parent.parts)
    return (*folders, (written or path).name.casefold())


def _only(images: list[PurePosixPath], name: str) -> PurePosixPath:
    if len(images) > 1:
        raise InputError(
            f"{name[:200]!r} could be {images[0]} or {images[1]}. Give its whole path."
        )
    if not images:
        raise InputError(
            f"The image {name[:200]!r} is not among the dataset's files. Give its path from the "
            "table's folder, and keep it inside that folder."
        )
    return images[0]
