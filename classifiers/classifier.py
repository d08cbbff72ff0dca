"""A trained recogniser, whatever its method."""

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL.Image import Image
from pydantic import Field

from classifiers import classifier_file
from classifiers.batch import Batch
from classifiers.candidates import Sieve
from classifiers.classifier_file import Header, Record
from classifiers.examples import attribute_batches, attribute_rows
from classifiers.model import NO_CLASS, Model, Ranking, Settings
from classifiers.registry import AnySettings
from classifiers.subclasses import SubclassTree
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Polarity
from preclassifier import Tree
from preclassifier.glyphs.batches import grey_batches
from preclassifier.glyphs.cleanup import PROBLEMS, Status
from preclassifier.tree.contents import GlyphClass


class Recognition(NamedTuple):
    """What one glyph is taken to be."""

    symbol: str | None
    #: None unless the method tells fonts apart, and was trained on fonts.
    font: str | None
    #: From 0 to 1: how far the symbol leads the runner-up. Each method has its own scale.
    confidence: float
    runner_up: str | None
    #: Why there is no symbol: the image is blank, or is a line or a page.
    error: str | None = None


class ClassifierSummary(Record):
    """What a recogniser is, and how well it did."""

    id: str
    method: str
    settings: AnySettings
    classes: int = Field(description="The number of classes.")
    symbols: int = Field(description="The number of distinct symbols.")
    findings: dict[str, int | float] = Field(
        description="Figures of the method's own, such as a cascade's threshold and bound."
    )


class Classifier:
    """An immutable recogniser. Get one from `classifiers.load` or `classifiers.train`."""

    def __init__(
        self,
        model: Model,
        settings: Settings,
        classes: Sequence[GlyphClass],
        record: Record | None = None,
    ) -> None:
        self.model = model
        self.settings = settings
        self.classes = tuple(classes)
        self.record = record or Record()
        self._header = Header(settings=settings, classes=self.classes, **dict(self.record))
        # NO_CLASS reads the last entry of each.
        self._symbols = np.array([*(symbol for _, symbol in self.classes), None], object)
        self._fonts = np.array([*(font or None for font, _ in self.classes), None], object)
        numbers = np.unique(self._symbols[:-1], return_inverse=True)[1]
        self._symbol_numbers = numbers.astype(np.int32)
        self._sieves: WeakKeyDictionary[Tree, Sieve] = WeakKeyDictionary()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Read a recogniser file. A damaged one raises `InputError`."""
        header, model = classifier_file.read(data)
        return cls(model, header.settings, header.classes, Record(**dict(header)))

    def to_bytes(self) -> bytes:
        """The content of its .npz file."""
        return classifier_file.write(self._header, self.model)

    @cached_property
    def id(self) -> str:
        """A hash of the content."""
        return classifier_file.content_id(self._header, self.model)

    def summary(self) -> ClassifierSummary:
        """Its method, settings and evaluation."""
        return ClassifierSummary(
            id=self.id,
            method=self.settings.method,
            settings=self.settings,
            classes=len(self.classes),
            symbols=int(self._symbol_numbers.max()) + 1,
            findings=self.model.findings(),
            **dict(self.record),
        )

    def recognize(
        self,
        images: Iterable[Image | NDArray[Any]],
        tree: Tree | None = None,
        *,
        polarity: Polarity = "auto",
        same_size: bool = False,
    ) -> list[Recognition]:
        """The answer for each image: Pillow images or grey arrays, of any size, one glyph each.

        With a `tree`, only each image's shortlist is scored. `same_size` says that most of the
        images are of one size of type, as on a page; Bayes then tells o from O by their sizes.
        """
        batches = (
            Batch(greys, polarity, same_size=same_size) for greys in grey_batches(images, polarity)
        )
        return [answer for batch in batches for answer in self._answers(batch, tree)]

    def recognize_attributes(self, rows: ArrayLike) -> list[Recognition]:
        """The answer for each row of numbers, if the recogniser learned from such rows."""
        batches = attribute_batches(attribute_rows(rows))
        return [answer for batch in batches for answer in self._answers(batch, None)]

    def rules(self) -> Iterator[str]:
        """The rules of a subclass tree as readable text, in pieces."""
        if not isinstance(self.model, SubclassTree):
            raise InputError(
                f"A {self.settings.method} recogniser has no rules to read. Train a subclass-tree."
            )
        return self.model.rules([symbol for _, symbol in self.classes])

    def rank(self, batch: Batch, tree: Tree | None = None) -> Ranking:
        """The model's choices, with NO_CLASS for an image that holds no single glyph."""
        if tree is not None and tree not in self._sieves:
            self._sieves[tree] = Sieve(tree, self.classes)
        candidates = None if tree is None else self._sieves[tree].candidates(batch)
        ranking = self.model.rank(batch, candidates, self._symbol_numbers)
        unreadable = batch.statuses != Status.GLYPH
        ranking.first[unreadable] = ranking.second[unreadable] = NO_CLASS
        ranking.confidence[unreadable] = 0
        return ranking

    def _answers(self, batch: Batch, tree: Tree | None) -> Iterable[Recognition]:
        first, second, confidence = self.rank(batch, tree)
        errors = map(PROBLEMS.get, batch.statuses.tolist())
        columns = self._symbols[first], self._fonts[first], confidence, self._symbols[second]
        rows = zip(*(column.tolist() for column in columns), errors, strict=True)
        return map(Recognition._make, rows)


def load(path: str | os.PathLike[str]) -> Classifier:
    """Open a recogniser file. This needs no server and no font."""
    return Classifier.from_bytes(Path(path).read_bytes())
