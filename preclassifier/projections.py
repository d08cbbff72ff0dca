"""Weighted sums of the features along which classes differ most, for their spread within a class.

These are Fisher's discriminants. They place a glyph in a space where classes are about round.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from preclassifier.features import FEATURE_COUNT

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
        if not rows.shape[1] == self.weights.shape[1] == FEATURE_COUNT:
            raise ValueError(f"projections take rows of {FEATURE_COUNT} features")
        return _apply(np.ascontiguousarray(self.weights), self.biases, rows)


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


@intrinsic
def _dot(_: Any, weights: Any, row: Any) -> Any:
    """The dot product of two contiguous rows of `FEATURE_COUNT` int16.

    Written as one vector operation, it runs twice as fast as the loop that it stands for.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        narrow, wide = (ir.VectorType(ir.IntType(bits), FEATURE_COUNT) for bits in (16, 32))
        factors = []
        for kind, argument in zip(signature.args, arguments, strict=True):
            data = context.make_array(kind)(context, builder, argument).data
            vector = builder.load(builder.bitcast(data, narrow.as_pointer()), align=2)
            factors.append(builder.sext(vector, wide))
        total = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(ir.IntType(32), [wide]),
            f"llvm.vector.reduce.add.v{FEATURE_COUNT}i32",
        )
        return builder.call(total, [builder.mul(*factors)])

    return types.int32(weights, row), emit


@njit(cache=True, nogil=True)
def _apply(
    weights: NDArray[np.int16], biases: NDArray[np.int32], rows: NDArray[np.uint8]
) -> NDArray[np.uint8]:
    points, row = np.empty((len(rows), len(weights)), np.uint8), np.empty(FEATURE_COUNT, np.int16)
    for index in range(len(rows)):
        for feature in range(FEATURE_COUNT):
            row[feature] = rows[index, feature]
        for projection in range(len(weights)):
            total: int = _dot(weights[projection], row)  # type: ignore[call-arg]
            points[index, projection] = min(max(total + biases[projection] >> SHIFT, 0), 255)
    return points
