"""Labelled glyphs to learn from or to be measured on."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL.Image import Image

from classifiers.batch import AttributeBatch, Batch, GeneratedBatch
from defect_model import Source
from defect_model.datasets import Dataset
from defect_model.datasets.fingerprints import fingerprints
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Bitmaps
from glyphsieve_io.errors import blaming_input
from preclassifier.glyphs.batches import grey_batches
from preclassifier.tree.contents import GlyphClass

Progress = Callable[[float], None]
Labels = NDArray[np.int32]

# Enough to hide the cost of a call; few enough that a network's activations stay small.
BATCH_SIZE = 512
NO_FONT = ""
# The difference of two attributes must not overflow.
MAX_ATTRIBUTE = 1e300
_PURPOSE = "recogniser"


def no_progress(fraction: float) -> None:
    """The progress callback of a caller that does not watch."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """A callback for a step that takes the whole from `start` to `end`."""
    return lambda fraction: progress(start + (end - start) * fraction)


@dataclass(frozen=True, eq=False)
class Examples:
    """Glyph i is of the class `classes[labels[i]]`. Generated glyphs are drawn when needed."""

    classes: tuple[GlyphClass, ...]
    labels: Labels
    _read: Callable[[], Iterator[Batch]]
    #: The length of a row, if the glyphs are rows of attributes and not images.
    attribute_count: int | None = None
    #: Of real images, where a copy of a glyph is no new evidence.
    fingerprints: NDArray[np.uint64] | None = None
    #: The rows that each glyph stands for, if its repeats were left out.
    copies: NDArray[np.intp] | None = None

    @classmethod
    def of_images(cls, images: Iterable[Image | NDArray[Any]], symbols: Collection[str]) -> Self:
        """From Pillow images or grey arrays of any size, with dark ink."""
        greys = [grey for batch in grey_batches(images) for grey in batch]
        starts = range(0, len(greys), BATCH_SIZE)
        return cls(
            *_number(symbols, len(greys)),
            lambda: (Batch(greys[start : start + BATCH_SIZE]) for start in starts),
            fingerprints=fingerprints(Bitmaps.of(greys)),
        )

    @classmethod
    def of_dataset(cls, dataset: Dataset) -> Self:
        """From every glyph of a dataset."""
        return cls.of_images(dataset.images(), dataset.labels)

    @classmethod
    def of_attributes(cls, rows: ArrayLike, symbols: Collection[str]) -> Self:
        """From a row of numbers for each glyph."""
        table = attribute_rows(rows)
        return cls(*_number(symbols, len(table)), lambda: attribute_batches(table), table.shape[1])

    @classmethod
    def generated(cls, sources: Sequence[Source], count: int, purpose: str = _PURPOSE) -> Self:
        """`count` samples of each source. Another `purpose` gives independent ones."""

        def read() -> Iterator[Batch]:
            for source in sources:
                sampler = source.open()
                for start in range(0, count, sampler.batch):
                    samples = sampler.draw(purpose, start, min(sampler.batch, count - start))
                    yield GeneratedBatch(samples.bitmaps)

        classes = tuple(GlyphClass(source.font, source.symbol) for source in sources)
        return cls(classes, np.repeat(np.arange(len(sources), dtype=np.int32), count), read)

    def __len__(self) -> int:
        return len(self.labels)

    def batches(self) -> Iterator[Batch]:
        """Every glyph, in order."""
        return self._read()

    def encode(
        self, encoder: Callable[[Batch], NDArray[Any]], progress: Progress = no_progress
    ) -> tuple[NDArray[Any], Labels]:
        """The rows that `encoder` makes of the glyphs, and their labels. Blanks are left out."""
        rows, readable, done = [], [], 0
        for batch in self.batches():
            readable.append(batch.statuses == 0)
            rows.append(encoder(batch)[readable[-1]])
            done += len(batch)
            progress(done / len(self))
        if not sum(map(len, rows)):
            raise InputError(
                "None of the examples holds a glyph. Give images with one glyph in each."
            )
        return np.concatenate(rows), self.labels[np.concatenate(readable)]

    def by_symbol(self) -> Self:
        """The same glyphs, with the fonts of each symbol made one class."""
        classes, numbers = _number([symbol for _, symbol in self.classes], len(self.classes))
        return replace(self, classes=classes, labels=numbers[self.labels])

    def where(self, wanted: NDArray[np.bool_]) -> Self:
        """Some of the glyphs, with the classes unchanged."""

        def read() -> Iterator[Batch]:
            start = 0
            for batch in self.batches():
                indexes = np.flatnonzero(wanted[start : start + len(batch)])
                start += len(batch)
                if len(indexes):
                    yield batch.take(indexes)

        return replace(
            self,
            labels=self.labels[wanted],
            _read=read,
            fingerprints=None if self.fingerprints is None else self.fingerprints[wanted],
            copies=None if self.copies is None else self.copies[wanted],
        )

    def originals(self) -> NDArray[np.intp]:
        """For each glyph, the first with the same pixels."""
        if self.fingerprints is None:
            return np.arange(len(self))
        _, firsts, inverse = np.unique(self.fingerprints, return_index=True, return_inverse=True)
        return firsts[inverse]

    def random_share(self, share: float, seed: int) -> NDArray[np.bool_]:
        """A mask of about `share` of the glyphs. Copies stay together."""
        chosen = np.random.default_rng(seed).permutation(len(self)) < round(share * len(self))
        return np.asarray(chosen[self.originals()])

    def split(self, share: float, seed: int) -> tuple[Self, Self]:
        """The rest, and a random `share` of the glyphs."""
        held = self.random_share(share, seed)
        return self.where(~held), self.where(held)


def attribute_rows(rows: ArrayLike) -> NDArray[np.float64]:
    cure = "Give a list of rows of equal length, with an ordinary number in every place."
    with blaming_input("The attributes are not a table of numbers", cure):
        table = np.asarray(rows, np.float64)
    if table.ndim != 2 or not table.shape[1] or not (np.abs(table) < MAX_ATTRIBUTE).all():
        raise InputError(f"The attributes are not a table of finite numbers. {cure}")
    return table


def attribute_batches(table: NDArray[np.float64]) -> Iterator[Batch]:
    for start in range(0, len(table), BATCH_SIZE):
        yield AttributeBatch(table[start : start + BATCH_SIZE])


def _number(symbols: Collection[str], expected: int) -> tuple[tuple[GlyphClass, ...], Labels]:
    if len(symbols) != expected:
        raise InputError(
            f"There are {expected:,} glyphs and {len(symbols):,} labels. Give one label for each."
        )
    names = [str(symbol) for symbol in symbols]
    numbers = {name: number for number, name in enumerate(sorted(set(names)))}
    labels = np.array([numbers[name] for name in names], np.int32)
    return tuple(GlyphClass(NO_FONT, name) for name in numbers), labels
