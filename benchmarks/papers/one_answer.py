"""The shared evaluation, for a baseline that gives one answer and no confidence."""

from collections.abc import Callable, Sequence

import numpy as np

from classifiers import Evaluation, Examples
from classifiers.batch import Batch
from classifiers.evaluation import measure
from classifiers.examples import Labels
from classifiers.model import NO_CLASS, Ranking
from preclassifier.tree.contents import GlyphClass


def evaluate_answers(
    answer: Callable[[Batch], Labels], classes: Sequence[GlyphClass], test: Examples
) -> Evaluation:
    def rank(batch: Batch) -> Ranking:
        first = np.where(batch.statuses == 0, answer(batch), NO_CLASS)
        return Ranking(first, np.full_like(first, NO_CLASS), np.ones(len(first)))

    return measure(rank, classes, test)
