"""Counting bits to train, and summing their log-odds to recognise."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from classifiers.batch import Batch
from classifiers.bayes.bits import BitTests
from classifiers.bayes.kernels import MAX_WEIGHT, ClassTerms, best_two, log_sizes, shortlist_sums
from classifiers.candidates import Candidates
from classifiers.examples import BATCH_SIZE, Examples, Labels, Progress, part_of
from classifiers.model import Arrays, Model, Ranking, Settings, damaged, stored
from glyphsieve_io import InputError

# A weight counts quarters of a nat, so MAX_WEIGHT is odds of 2,300 to 1.
WEIGHT_STEP = 1 / 4
# The bits repeat the evidence of each direction about this many times bits / directions. Scores
# are divided by that, so that they can be weighed against priors and sizes.
OVERCOUNT = 2.0
# The bias of a class that had no readable example.
_NEVER = -1e30
_NO_SIZES = np.empty(0, np.float32)


class BayesSettings(Settings):
    """Bayes' rule over binary features, with a class for each font of each symbol."""

    method: Literal["bayes"] = "bayes"
    bits: int = Field(default=1024, ge=16, le=8192, description="The number of binary features.")
    smoothing: float = Field(
        default=0.2, ge=0.001, le=100, description="Added to the count of each value of a bit."
    )
    frequencies: dict[str, Annotated[float, Field(ge=0, le=1e15)]] | None = Field(
        default=None,
        description="How often each symbol occurs in some text of your kind. A symbol's prior goes "
        "as its count plus one. By default the counts are those of the examples.",
    )


@dataclass(frozen=True, eq=False)
class Bayes(Model):
    settings_type = BayesSettings
    by_font = True
    samples_per_class = 200

    tests: BitTests
    weights: NDArray[np.int8]  # classes x bits: the log-odds that the bit is set
    log_priors: NDArray[np.float32]
    sizes: NDArray[np.float32]  # the mean logarithm of each class's size

    @classmethod
    def train(cls, examples: Examples, settings: BayesSettings, progress: Progress) -> Self:
        rows, sizes, labels = _read(examples, part_of(progress, 0, 0.8))
        totals = np.bincount(labels, minlength=len(examples.classes))
        if np.count_nonzero(totals) < 2:
            raise InputError("Only one class has readable examples. Give glyphs of two or more.")
        tests = BitTests.fit(rows, labels, settings.bits, settings.seed)
        ones = _count_ones(tests, rows, totals, part_of(progress, 0.85, 1))
        odds = (ones + settings.smoothing) / (totals[:, None] - ones + settings.smoothing)
        weights = np.rint(np.log(odds) / WEIGHT_STEP).clip(-MAX_WEIGHT, MAX_WEIGHT).astype(np.int8)
        mean_sizes = np.bincount(labels, sizes, len(totals)) / np.maximum(totals, 1)
        log_priors = _log_priors(examples, totals, settings)
        return cls(tests, weights, log_priors, mean_sizes.astype(np.float32))

    def arrays(self) -> Arrays:
        own: Arrays = {"weights": self.weights, "log_priors": self.log_priors, "sizes": self.sizes}
        return {**self.tests.arrays(), **own}

    @classmethod
    def from_arrays(cls, arrays: Arrays, settings: BayesSettings, class_count: int) -> Self:
        weights = stored(arrays, "weights", np.int8, class_count, settings.bits)
        if weights.min() < -MAX_WEIGHT or weights.max() > MAX_WEIGHT:
            raise damaged("it has a weight that is too large")
        return cls(
            BitTests.from_arrays(arrays, settings.bits),
            weights,
            stored(arrays, "log_priors", np.float32, class_count),
            stored(arrays, "sizes", np.float32, class_count),
        )

    def rank(
        self, batch: Batch, candidates: Candidates | None, symbols: NDArray[np.int32]
    ) -> Ranking:
        bits = self.tests.bits(batch.features)
        if candidates is None:
            candidates = Candidates.every(len(batch), len(symbols))
            sums = (bits.astype(np.float32) @ self._weight_matrix).ravel()
        else:
            sums = shortlist_sums(bits, self.weights, candidates)
        terms = ClassTerms(self._scale * WEIGHT_STEP, self._biases, self.sizes, symbols)
        first, second, leads = best_two(sums, candidates, terms, _NO_SIZES)
        if batch.same_size and (readable := batch.statuses == 0).any():
            # Most first answers are right, so the median tells the size of the type.
            sizes = _log_sizes(batch)
            sizes -= np.median((sizes - self.sizes[first])[readable])
            first, second, leads = best_two(sums, candidates, terms, sizes)
        # Between the best two, this is the chance of the first less that of the second.
        return Ranking(first, second, np.tanh(leads / 2))

    @cached_property
    def _scale(self) -> float:
        directions, bits = self.tests.normals.shape
        return min(1.0, directions / (OVERCOUNT * bits))

    @cached_property
    def _biases(self) -> NDArray[np.float32]:
        """The score of each class for a glyph with no bit set."""
        log_clear = -np.logaddexp(0, np.arange(-MAX_WEIGHT, MAX_WEIGHT + 1) * WEIGHT_STEP)
        clear = np.array([log_clear[row + MAX_WEIGHT].sum() for row in self.weights])
        return np.asarray(self._scale * clear + self.log_priors, np.float32)

    @cached_property
    def _weight_matrix(self) -> NDArray[np.float32]:
        return np.ascontiguousarray(self.weights.T, np.float32)


def _log_sizes(batch: Batch) -> NDArray[np.float32]:
    glyphs = batch.at_own_size.glyphs
    return log_sizes(glyphs.runs, glyphs.offsets)


def _read(
    examples: Examples, progress: Progress
) -> tuple[NDArray[np.uint8], NDArray[np.float32], Labels]:
    """The features, sizes and labels of the readable glyphs, sorted by label."""

    def encode(batch: Batch) -> NDArray[np.void]:
        layout = [("features", np.uint8, batch.features.shape[1:]), ("size", np.float32)]
        records = np.empty(len(batch), layout)
        records["features"] = batch.features
        records["size"] = _log_sizes(batch)
        return records

    records, labels = examples.encode(encode, progress)
    order = np.argsort(labels, kind="stable")
    return records["features"][order], records["size"][order], labels[order]


def _count_ones(
    tests: BitTests, rows: NDArray[np.uint8], totals: NDArray[np.intp], progress: Progress
) -> NDArray[np.int32]:
    """Classes x bits: in how many of the class's rows the bit is set."""
    ones = np.zeros((len(totals), len(tests.limits)), np.int32)
    for label, own in enumerate(np.split(rows, np.cumsum(totals)[:-1])):
        for start in range(0, len(own), BATCH_SIZE):
            ones[label] += tests.bits(own[start : start + BATCH_SIZE]).sum(axis=0, dtype=np.int16)
        progress((label + 1) / len(totals))
    return ones


def _log_priors(
    examples: Examples, totals: NDArray[np.intp], settings: BayesSettings
) -> NDArray[np.float32]:
    """Each symbol's prior is shared among its fonts, as its examples are."""
    names, symbols = np.unique([symbol for _, symbol in examples.classes], return_inverse=True)
    seen = np.bincount(symbols, totals)
    given = settings.frequencies
    counts = 1 + (seen if given is None else np.array([given.get(name, 0) for name in names]))
    priors = (counts / counts.sum() / np.maximum(seen, 1))[symbols] * np.maximum(totals, 1)
    return np.where(totals, np.log(priors), _NEVER).astype(np.float32)
