"""Weighted sums of the features along which classes differ most, for their spread within a class.

These are Fisher's discriminants. They turn a glyph into a point, in a space where classes are round.
"""

from typing import NamedTuple

import numpy as np
import scipy.linalg
from numba import njit
from numpy.typing import NDArray

SHIFT = 16
# The deviation of a projection within a class: far above rounding, and far below a byte's range.
WITHIN_DEVIATION = 5
# Added to every feature's variance within a class, as a share of the mean variance. Without it,
# the sums would lean on fine balances between features that only generated images keep.
RIDGE = 0.3
_CHUNK = 8192


class Projections(NamedTuple):
    """Projection p of features f is (weights[p] . f + biases[p]) >> SHIFT, clamped to a byte."""

    weights: NDArray[np.int16]
    biases: NDArray[np.int32]

    def apply(self, rows: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """The projections of each row of features."""
        return _apply(self.weights, self.biases, rows)


def fit_projections(rows: NDArray[np.uint8], labels: NDArray[np.integer], most: int) -> Projections:
    """At most `most` discriminants, and fewer than there are classes. `labels` are sorted."""
    width = rows.shape[1]
    starts = np.flatnonzero(np.diff(labels, prepend=-1))
    counts = np.diff(starts, append=len(labels))
    count = min(most, len(starts) - 1, width)
    if count < 1:
        return Projections(np.zeros((0, width), np.int16), np.zeros(0, np.int32))
    # These sums are of integers and exact, so no order of additions can change the result.
    products = np.zeros((width, width))
    for first in range(0, len(rows), _CHUNK):
        chunk = rows[first : first + _CHUNK].astype(np.float64)
        products += chunk.T @ chunk
    sums = np.array([part.sum(axis=0) for part in np.split(rows, starts[1:])], np.float64)
    mean = sums.sum(axis=0) / len(rows)
    total = products / len(rows) - np.outer(mean, mean)
    within = (products - (sums.T / counts) @ sums) / len(rows)
    within += np.eye(width) * (RIDGE * np.trace(within) / width + 1)
    wanted = (width - count, width - 1)
    vectors = scipy.linalg.eigh(total, within, subset_by_index=wanted)[1].T[::-1]
    vectors *= np.sign(vectors[np.arange(count), np.abs(vectors).argmax(axis=1)])[:, None]
    vectors *= WITHIN_DEVIATION << SHIFT
    vectors /= np.maximum(1, np.abs(vectors).max(axis=1) / np.iinfo(np.int16).max)[:, None]
    weights = np.rint(vectors).astype(np.int16)
    biases = np.clip((128 << SHIFT) - np.rint(weights @ mean), -(2**31), 2**31 - 1)
    return Projections(weights, biases.astype(np.int32))


@njit(cache=True, nogil=True)
def _apply(
    weights: NDArray[np.int16], biases: NDArray[np.int32], rows: NDArray[np.uint8]
) -> NDArray[np.uint8]:
    points, row = np.empty((len(rows), len(weights)), np.uint8), np.empty(rows.shape[1], np.int16)
    for index in range(len(rows)):
        for feature in range(len(row)):
            row[feature] = rows[index, feature]
        for projection in range(len(weights)):
            weight, total = weights[projection], np.int32(0)
            for feature in range(len(row)):
                total = np.int32(total + np.int32(weight[feature]) * np.int32(row[feature]))
            points[index, projection] = min(max(total + biases[projection] >> SHIFT, 0), 255)
    return points
