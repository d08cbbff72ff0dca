"""The endless supply of deformed glyphs, and the training sets that networks filter from it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from classifiers.examples import Labels, Progress
from classifiers.networks.layers import Network, Patterns, answers
from classifiers.networks.tangents import UNITS, deformed

# Beyond this range, in pixels, the first-order deformations no longer look like glyphs.
MAX_RANGE = 3.0
# Filtering gives up after so many passes through the glyphs, and leaves a smaller set.
MAX_PASSES = 200
# So a range is never chosen for a lower error than this, at which half the passes are enough.
MIN_ERROR = 1 / MAX_PASSES
_BISECTIONS = 6
# A range is tried on enough patterns to expect so many errors, which gives the rate to 7%.
_TRIAL_ERRORS = 200
_CHUNK = 256


@dataclass(frozen=True)
class Oracle:
    squares: NDArray[np.uint8]
    labels: Labels

    def draw(self, k_range: float, count: int, random: np.random.Generator) -> Iterator[Patterns]:
        """Cycle through the glyphs in a random order, with each k uniform over its range."""
        order = random.permutation(len(self.labels))
        for start in range(0, count, _CHUNK):
            rows = order[np.arange(start, min(start + _CHUNK, count)) % len(order)]
            k = random.uniform(-k_range, k_range, (len(rows), len(UNITS))).astype(np.float32)
            yield Patterns(deformed(self.squares[rows], k * UNITS), self.labels[rows])


def choose_range(
    oracle: Oracle, first: Network, validation_error: float, seed: int, progress: Progress
) -> float:
    """The range of k at which the network errs as often as it does on the validation set."""
    target = max(validation_error, MIN_ERROR)
    count = min(round(_TRIAL_ERRORS / target), MAX_PASSES * len(oracle.labels))
    low, high = 0.0, MAX_RANGE
    for done in range(_BISECTIONS):
        middle = (low + high) / 2
        # Every trial has the same draws, so the error grows smoothly with the range.
        trial = oracle.draw(middle, count, np.random.default_rng(seed))
        errors = sum(np.count_nonzero(answers(first, images) != labels) for images, labels in trial)
        low, high = (middle, high) if errors < target * count else (low, middle)
        progress((done + 1) / _BISECTIONS)
    return (low + high) / 2


def second_set(
    oracle: Oracle, first: Network, k_range: float, random: np.random.Generator, progress: Progress
) -> tuple[Patterns, int]:
    """For each toss of a coin, a pattern that the network gets wrong or one that it gets right.

    Also returns how many patterns were drawn to find the wrong ones.
    """

    def is_wrong(patterns: Patterns) -> NDArray[np.bool_]:
        return np.asarray(answers(first, patterns.images) != patterns.labels)

    size = len(oracle.labels)
    supply = oracle.draw(k_range, MAX_PASSES * size, random)
    heads = max(1, int(random.binomial(size, 0.5)))
    wrong, drawn = _sift(supply, is_wrong, heads, size, progress)
    # If the errors ran out, the set shrinks and stays balanced.
    tails = size - heads if len(wrong.labels) == heads else len(wrong.labels)
    supply = oracle.draw(k_range, MAX_PASSES * size, random)
    right, _ = _sift(supply, lambda found: ~is_wrong(found), tails, size, lambda _: progress(1))
    return _joined([wrong, right]), drawn


def third_set(
    oracle: Oracle,
    pair: tuple[Network, Network],
    k_range: float,
    random: np.random.Generator,
    progress: Progress,
) -> tuple[Patterns, int]:
    """Patterns on which the two networks disagree, and how many were drawn to find them."""

    def is_disputed(patterns: Patterns) -> NDArray[np.bool_]:
        return np.asarray(answers(pair[0], patterns.images) != answers(pair[1], patterns.images))

    size = len(oracle.labels)
    return _sift(oracle.draw(k_range, MAX_PASSES * size, random), is_disputed, size, size, progress)


def _sift(
    supply: Iterator[Patterns],
    is_wanted: Callable[[Patterns], NDArray[np.bool_]],
    count: int,
    pass_size: int,
    progress: Progress,
) -> tuple[Patterns, int]:
    kept, found, drawn = [], 0, 0
    for patterns in supply:
        rows = np.flatnonzero(is_wanted(patterns))[: count - found]
        kept.append(Patterns(patterns.images[rows], patterns.labels[rows]))
        found, drawn = found + len(rows), drawn + len(patterns.labels)
        if found == count:
            break
        progress(max(found / count, drawn / (MAX_PASSES * pass_size)))
    return _joined(kept), drawn


def _joined(parts: list[Patterns]) -> Patterns:
    return Patterns(*map(np.concatenate, zip(*parts, strict=True)))
