"""Fitting the projections: Fisher's discriminants of the growth samples."""

import numpy as np
import scipy  # which loads linalg when it is first used
from numpy.typing import NDArray

from preclassifier.structure.projections import SHIFT, Projections

# The deviation of a projection within a class: far above rounding, and far below a byte's range.
WITHIN_DEVIATION = 5
# Added to every feature's variance within a class, as a share of the mean variance. Without it,
# the sums would lean on fine balances between features that only generated images keep.
RIDGE = 0.3
_CHUNK = 8192


def fit_projections(
    rows: NDArray[np.uint8], labels: NDArray[np.integer], most: int, *, fill: bool = False
) -> Projections:
    """At most `most` discriminants, and fewer than there are classes. `labels` are sorted.

    With `fill` there are `most`: the rest lie along what varies most within the classes.
    """
    width = rows.shape[1]
    starts = np.flatnonzero(np.diff(labels, prepend=-1))
    counts = np.diff(starts, append=len(labels))
    count = min(most, width if fill else len(starts) - 1, width)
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
