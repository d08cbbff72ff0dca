"""Weighted sums of the features along which classes differ most, for their spread within a class.

These are Fisher's discriminants. They place a glyph in a space where classes are about round.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import intrinsic, kernel
from preclassifier.glyphs.features import FEATURE_COUNT

SHIFT = 16


class Projections(NamedTuple):
    """Projection p of features f is (weights[p] . f + biases[p]) >> SHIFT, clamped to a byte."""

    weights: NDArray[np.int16]
    biases: NDArray[np.int32]

    def apply(self, rows: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """The projections of each row of features."""
        if not rows.shape[1] == self.weights.shape[1] == FEATURE_COUNT:
            raise ValueError(f"projections take rows of {FEATURE_COUNT} features")
        return _apply(np.ascontiguousarray(self.weights), self.biases, rows)


@intrinsic
def _dot(_: Any, weights: Any, row: Any) -> Any:
    """The dot product of two contiguous rows of `FEATURE_COUNT` int16.

    Written as one vector operation, it runs twice as fast as the loop that it stands for.
    """
    from llvmlite import ir
    from numba import types
    from numba.core import cgutils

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


@kernel
def _apply(
    weights: NDArray[np.int16], biases: NDArray[np.int32], rows: NDArray[np.uint8]
) -> NDArray[np.uint8]:
    points, row = np.empty((len(rows), len(weights)), np.uint8), np.empty(FEATURE_COUNT, np.int16)
    for index in range(len(rows)):
        for feature in range(FEATURE_COUNT):
            row[feature] = rows[index, feature]
        for projection in range(len(weights)):
            total: int = _dot(weights[projection], row)
            points[index, projection] = min(max(total + biases[projection] >> SHIFT, 0), 255)
    return points
