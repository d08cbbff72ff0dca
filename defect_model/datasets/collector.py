"""Gathers the glyphs of many files into one dataset, within the limits."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from defect_model.datasets.dataset import Dataset, check_size
from defect_model.datasets.places import Place, Places, printable
from glyphsieve_io import InputError, LimitError
from glyphsieve_io.bitmaps import Bitmaps, Polarity
from glyphsieve_io.limits import check_limit

# Pages are decoded one by one and not kept, so they cost only time; about a tenth of one is glyphs.
_PAGE_PIXELS_PER_PIXEL = 20
_MOST_WARNINGS = 20


class Collector:
    """A reader says what it is about to decode with `reserve`, and hands the result to `add`."""

    def __init__(self, polarity: Polarity, encoding: str | None) -> None:
        self.polarity, self.encoding = polarity, encoding
        self.warnings: list[str] = []
        self._parts: list[Dataset] = []
        self.glyphs = self._pixels = self._page_pixels = 0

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
    ) -> None:
        self._parts.append(Dataset.of_greys(Bitmaps.of(images), labels, groups, is_test, places))

    def add_dataset(self, dataset: Dataset, file: str) -> None:
        self.reserve(len(dataset), len(dataset.greys.pixels))
        places = dataset.places or Places.rows_of(file, len(dataset))
        self._parts.append(replace(dataset, places=places))

    def finish(self, names: Sequence[str]) -> Dataset:
        if not self.glyphs:
            causes = "".join(f" {printable(warning)}" for warning in self.warnings[:3])
            raise InputError(f"The dataset holds no labelled glyph.{causes} Give at least one.")
        warnings = self.warnings[:_MOST_WARNINGS]
        if more := len(self.warnings) - len(warnings):
            warnings.append(f"There are {more:,} more warnings like these.")
        whole = self._parts[0] if len(self._parts) == 1 else Dataset.joined(self._parts)
        return replace(
            whole, names=tuple(map(printable, names)), warnings=tuple(map(printable, warnings))
        )


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put the file or line at fault before the message of an InputError."""
    try:
        yield
    except InputError as error:
        kind = LimitError if isinstance(error, LimitError) else InputError
        raise kind(printable(f"{place}: {error}")) from error
