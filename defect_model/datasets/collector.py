"""Gathers the glyphs of many files into one dataset, within the limits."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from defect_model.datasets import split_names
from defect_model.datasets.dataset import Dataset, check_size, text_column
from defect_model.datasets.labels import label_warnings
from defect_model.datasets.places import Place, printable
from glyphsieve_io import InputError, LimitError, decode_text
from glyphsieve_io.bitmaps import Bitmaps, Polarity
from glyphsieve_io.limits import check_limit
from glyphsieve_io.text import is_utf_8_rather_than

# Pages are decoded one by one and not kept, so they cost only time; about a tenth of one is glyphs.
_PAGE_PIXELS_PER_PIXEL = 20
_MOST_WARNINGS = 20
_PAGE_NUMBER = re.compile(r"(?:page|p)?[-_ ]?\d+", re.IGNORECASE)


class _Part(NamedTuple):
    dataset: Dataset
    #: For each group whose name means something only within one file: its name among all files.
    full_names: dict[str, str]


class Collector:
    """A reader says what it is about to decode with `reserve`, and hands the result to `add`."""

    def __init__(self, polarity: Polarity, encoding: str | None) -> None:
        self.polarity, self.encoding = polarity, encoding
        self.warnings: list[str] = []
        self._parts: list[_Part] = []
        self._written_labels: list[str] = []
        self._folder, self._is_test = PurePosixPath(), False
        self.glyphs = self._pixels = self._page_pixels = 0

    @contextmanager
    def within(self, folder: PurePosixPath, *, is_test: bool) -> Iterator[None]:
        """The files that are read in the block lie in this folder or archive."""
        self._folder, self._is_test = folder, is_test
        try:
            yield
        finally:
            self._folder, self._is_test = PurePosixPath(), False

    def text(self, path: PurePosixPath, data: bytes) -> str:
        """A stated encoding may be meant for other files, so UTF-8 is still recognised."""
        encoding = self.encoding
        if encoding and is_utf_8_rather_than(data, encoding):
            self.warnings.append(f"{path} is valid UTF-8, and is read so and not as {encoding}.")
            encoding = None
        return decode_text(data, "The file", encoding)

    def reserve(self, glyphs: int, pixels: int) -> None:
        self.glyphs += glyphs
        self._pixels += pixels
        check_size(self.glyphs, self._pixels)

    def reserve_page(self, pixels: int) -> None:
        self._page_pixels += pixels
        what = f"the number of pixels on the dataset's pages, divided by {_PAGE_PIXELS_PER_PIXEL},"
        check_limit("max_dataset_pixels", self._page_pixels // _PAGE_PIXELS_PER_PIXEL, what)

    def add(
        self,
        images: Sequence[NDArray[np.uint8]],
        labels: Sequence[str],
        groups: Sequence[str] | None = None,
        is_test: Sequence[bool] | None = None,
        places: Sequence[Place] | None = None,
        *,
        folder: PurePosixPath | None = None,
    ) -> None:
        """Glyphs with dark ink. Give the `folder` of groups that are named after files in it."""
        dataset = Dataset.of_greys(Bitmaps.of(images), labels, groups, is_test, places)
        own = set(groups or ()) if folder is not None else ()
        self._add(
            dataset, labels, {name: f"{self._folder / (folder or '') / name}" for name in own}
        )

    def add_dataset(
        self, dataset: Dataset, labels: Sequence[str] = (), pages_of: PurePosixPath | None = None
    ) -> None:
        """`labels` are as written. `pages_of` is the file, if the groups are its pages."""
        full_names = {}
        if pages_of is not None:
            # The parts of one dataset share their page numbers.
            file = split_names.without_splits(self._folder / pages_of.with_suffix(""))
            numbers = filter(_PAGE_NUMBER.fullmatch, set(dataset.groups.tolist()))
            full_names = {number: f"{file}:{number}" for number in numbers}
        self._add(dataset, labels, full_names)

    def finish(self, names: Sequence[str]) -> Dataset:
        if not any(len(part.dataset) for part in self._parts):
            causes = "".join(f" {printable(warning)}" for warning in self.warnings[:3])
            raise InputError(f"The dataset holds no labelled glyph.{causes} Give at least one.")
        self.warnings += label_warnings(self._written_labels)
        warnings = self.warnings[:_MOST_WARNINGS]
        if more := len(self.warnings) - len(warnings):
            warnings.append(f"There are {more:,} more warnings like these.")
        parts = _with_pages_apart(self._parts)
        whole = parts[0] if len(parts) == 1 else Dataset.joined(parts)
        return replace(
            whole, names=tuple(map(printable, names)), warnings=tuple(map(printable, warnings))
        )

    def _add(self, dataset: Dataset, labels: Sequence[str], full_names: dict[str, str]) -> None:
        if dataset.places and self._folder.parts:
            dataset = replace(dataset, places=dataset.places.within(self._folder))
        if self._is_test and not dataset.is_test.any():
            dataset = replace(dataset, is_test=~dataset.is_test)
        self._written_labels += labels
        self._parts.append(_Part(dataset, full_names))


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put the file or line at fault before the message of an InputError."""
    try:
        yield
    except InputError as error:
        kind = LimitError if isinstance(error, LimitError) else InputError
        raise kind(printable(f"{place}: {error}")) from error


def _with_pages_apart(parts: Sequence[_Part]) -> list[Dataset]:
    """The first pages of two books are two groups. A name that only one file uses stays short."""
    meanings = defaultdict(set)
    for part in parts:
        for name, full_name in part.full_names.items():
            meanings[name].add(full_name)
    datasets = []
    for dataset, full_names in parts:
        shared = {n: printable(full) for n, full in full_names.items() if len(meanings[n]) > 1}
        if shared:
            groups = [shared.get(group, group) for group in dataset.groups.tolist()]
            dataset = replace(dataset, groups=text_column(groups))
        datasets.append(dataset)
    return datasets
