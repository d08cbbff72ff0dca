"""A trained recogniser, whatever its method."""

import hashlib
import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from classifiers.batch import Batch
from classifiers.candidates import Sieve
from classifiers.evaluation import Evaluation, measure
from classifiers.examples import Examples, Progress, no_progress
from classifiers.model import NO_CLASS, Model, Ranking, Settings
from classifiers.registry import model_of, parse_settings
from glyphsieve_io import pack_arrays, unpack_arrays
from preclassifier import Tree
from preclassifier.contents import GlyphClass

_FORMAT, _VERSION = "glyphsieve-classifier", 1


class Classifier:
    """An immutable recogniser. Get one from `classifiers.load` or `classifiers.train`."""

    def __init__(self, model: Model, settings: Settings, classes: Sequence[GlyphClass]) -> None:
        self.model = model
        self.settings = settings
        self.classes = tuple(classes)
        numbers: dict[str, int] = {}
        self._symbols = np.array(
            [numbers.setdefault(symbol, len(numbers)) for _, symbol in classes], np.int32
        )
        self._sieves: WeakKeyDictionary[Tree, Sieve] = WeakKeyDictionary()

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        meta, arrays = unpack_arrays(data, _FORMAT, _VERSION)
        settings = parse_settings(meta["settings"])
        classes = [GlyphClass(*name) for name in meta["classes"]]
        model = model_of(settings.method).from_arrays(arrays, settings, len(classes))
        return cls(model, settings, classes)

    def to_bytes(self) -> bytes:
        meta = {"settings": self.settings.model_dump(mode="json"), "classes": self.classes}
        return pack_arrays({"format": _FORMAT, "version": _VERSION, **meta}, self.model.arrays())

    @cached_property
    def id(self) -> str:
        return hashlib.sha256(self.to_bytes()).hexdigest()[:16]

    def rank(self, batch: Batch, tree: Tree | None = None) -> Ranking:
        """The model's choices, with NO_CLASS for an image that holds no single glyph."""
        if tree is not None and tree not in self._sieves:
            self._sieves[tree] = Sieve(tree, self.classes)
        candidates = None if tree is None else self._sieves[tree].candidates(batch)
        ranking = self.model.rank(batch, candidates, self._symbols)
        unreadable = batch.statuses != 0
        ranking.first[unreadable] = ranking.second[unreadable] = NO_CLASS
        ranking.confidence[unreadable] = 0
        return ranking


def train(examples: Examples, settings: Settings, progress: Progress = no_progress) -> Classifier:
    """Train the method that `settings` names."""
    model = model_of(settings.method)
    examples = examples if model.by_font else examples.by_symbol()
    return Classifier(model.train(examples, settings, progress), settings, examples.classes)


def load(path: str | os.PathLike[str]) -> Classifier:
    """Open a recogniser file. This needs no server and no font."""
    return Classifier.from_bytes(Path(path).read_bytes())


def evaluate(classifier: Classifier, examples: Examples, tree: Tree | None = None) -> Evaluation:
    """Measure a recogniser, over all its classes or over the shortlists of a tree."""
    for batch in examples.batches():  # so that loading the kernels is not timed
        classifier.rank(batch.take(np.arange(1)), tree)
        break
    return measure(lambda batch: classifier.rank(batch, tree), classifier.classes, examples)
