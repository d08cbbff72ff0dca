"""AdaBoost by resampling, for one class against all the others."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from classifiers.ensembles.gain_ratio import Levels
from classifiers.ensembles.pruning import DecisionTree, Sample, pruned_tree
from classifiers.examples import Labels

# The paper's 10,000 training, 2,000 pruning and 2,000 validation examples.
_HELD_OUT_PART = 7
# The validation error has levelled off when so many trees in a row have not lowered it.
PATIENCE = 25


class Member(NamedTuple):
    """A tree that answers 1 for the class and 0 for any other, and the weight of its vote."""

    tree: DecisionTree
    weight: float


@dataclass
class Weighted:
    """Original examples, each with its chance of entering the next filtered set."""

    levels: Levels
    labels: Labels
    chances: NDArray[np.float64]

    @classmethod
    def balanced(cls, levels: Levels, labels: Labels) -> "Weighted":
        """At first, the class and the others are equally likely."""
        weights = 1 / np.bincount(labels)[labels]
        return cls(levels, labels, weights / weights.sum())

    def filtered(self, random: np.random.Generator) -> Sample:
        """As many examples again, picked with replacement."""
        size = len(self.labels)
        copies = random.multinomial(size, self.chances) if size else np.zeros(0)
        return Sample(self.levels, self.labels, copies.astype(np.int32))

    def is_wrong(self, tree: DecisionTree) -> NDArray[np.bool_]:
        return np.asarray(tree.answers(self.levels) != self.labels)

    def reweigh(self, wrong: NDArray[np.bool_], beta: float) -> None:
        weights = self.chances * np.where(wrong, 1, beta)
        self.chances = weights / weights.sum()


def original_sets(
    levels: Levels, is_own: NDArray[np.bool_], size: int, random: np.random.Generator
) -> tuple[Weighted, Weighted, Weighted]:
    """Training, pruning and validation sets of `size` examples together, half of the class.

    If the class has too few, others make up the number, and weights restore the balance.
    """
    own = random.permutation(np.flatnonzero(is_own))[: size // 2]
    others = random.permutation(np.flatnonzero(~is_own))[: size - len(own)]
    thirds = [
        np.split(rows, [len(rows) // _HELD_OUT_PART, len(rows) // _HELD_OUT_PART * 2])
        for rows in (own, others)
    ]
    validation, pruning, training = (
        Weighted.balanced(levels[rows], is_own[rows].astype(np.int32))
        for rows in map(np.concatenate, zip(*thirds, strict=True))
    )
    if not pruning.labels.any():  # it would cut every tree back to "another class"
        pruning = Weighted.balanced(levels[:0], pruning.labels[:0])
    return training, pruning, validation


def boost(training: Weighted, pruning: Weighted, random: np.random.Generator) -> Iterator[Member]:
    """Trees, until one has a weighted error of nothing or of a half."""
    while True:
        tree = pruned_tree(training.filtered(random), pruning.filtered(random), class_count=2)
        wrong = training.is_wrong(tree)
        error = float(training.chances[wrong].sum())
        if error >= 0.5:
            return
        # A faultless tree is weighed as if it had missed half an example, and not infinitely.
        beta = error / (1 - error) if error else 0.5 / len(wrong)
        yield Member(tree, -math.log(beta))
        if not error:
            return
        training.reweigh(wrong, beta)
        pruning.reweigh(pruning.is_wrong(tree), beta)


def until_level(members: Iterator[Member], validation: Weighted) -> Iterator[Member]:
    """The members, until the ensemble's validation error has stopped falling."""
    votes, least_error, waited = np.zeros(len(validation.labels)), math.inf, 0
    for member in members:
        yield member
        votes += member.weight * (member.tree.answers(validation.levels) - 0.5)
        error = float(validation.chances[(votes >= 0) != validation.labels].sum())
        least_error, waited = (error, 0) if error < least_error else (least_error, waited + 1)
        if waited == PATIENCE:
            return
