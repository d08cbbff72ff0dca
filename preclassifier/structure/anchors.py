"""The anchors of each leaf: fixed points that tell how near the best match there is."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import intrinsic, kernel
from preclassifier.structure.planes import Points

#: A tree with a gate has exactly this many projections, so a point fills one cache line.
AXES = 64
#: The first so many, its head, tell most classes apart.
HEAD = 32
#: No two points have a greater squared distance.
FARTHEST = AXES * 255**2
#: A point's yardstick is this plus its squared distance to the nearest anchor, which is about as
#: much again for an ordinary sample. Without it, a chance close match would rule out its twins.
SLACK = 768

NO_POINTS: Points = np.empty((0, AXES), np.uint8)


class Anchors(NamedTuple):
    """Leaf l has the points numbered `members[offsets[l]:offsets[l + 1]]`."""

    points: Points
    offsets: NDArray[np.int64]
    members: NDArray[np.int32]
    familiar: NDArray[np.int32]  # one number: the squared distance past which no class is alike

    def is_valid(self, leaf_count: int) -> bool:
        return bool(
            self.points.shape[1:] == (AXES,)
            and self.familiar.shape == (1,)
            and self.members.ndim == 1
            and are_offsets(self.offsets, leaf_count, len(self.members))
            and np.all((self.members >= 0) & (self.members < len(self.points)))
        )

    def nearest(self, points: Points, leaves: NDArray[np.int32]) -> NDArray[np.int32]:
        """For each point, the squared distance to the nearest anchor of its leaf."""
        return _nearest(self.points, self.offsets, self.members, points, leaves)


def are_offsets(offsets: NDArray[np.int64], pieces: int, total: int) -> bool:
    """Whether these cut `total` items into so many consecutive pieces."""
    return bool(
        offsets.shape == (pieces + 1,)
        and (offsets[0], offsets[-1]) == (0, total)
        and np.all(offsets[1:] >= offsets[:-1])
    )


def distances(points: Points, centres: Points) -> NDArray[np.int32]:
    """Points x centres: the squared distance of each pair."""
    return _distances(np.ascontiguousarray(points), np.ascontiguousarray(centres))


def _summed(terms: Callable[..., Any], axes: int, points: Any, centres: Any) -> Any:
    """The signature and code of an intrinsic that sums the `terms` of two rows, as one vector."""
    from llvmlite import ir
    from numba import types
    from numba.core import cgutils

    if not points.layout == centres.layout == "C":
        return None

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        byte, short, wide = (ir.VectorType(ir.IntType(bits), axes) for bits in (8, 16, 32))
        rows = []
        for at in (0, 2):
            data = context.make_array(signature.args[at])(context, builder, arguments[at]).data
            row = builder.gep(builder.bitcast(data, byte.as_pointer()), [arguments[at + 1]])
            rows.append(builder.load(row, align=1))
        total = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(ir.IntType(32), [wide]),
            f"llvm.vector.reduce.add.v{axes}i32",
        )
        return builder.call(total, [terms(builder, *rows, short, wide)])

    return types.int32(points, types.intp, centres, types.intp), emit


@intrinsic
def squared_distance(_: Any, points: Any, point: Any, centres: Any, centre: Any) -> Any:
    """From row `point` of `points` to row `centre` of `centres`."""

    def squares(builder: Any, one: Any, other: Any, short: Any, wide: Any) -> Any:
        apart = builder.sub(builder.zext(one, short), builder.zext(other, short))
        return builder.mul(*[builder.sext(apart, wide)] * 2)

    return _summed(squares, AXES, points, centres)


@intrinsic
def city_distance(_: Any, points: Any, point: Any, centres: Any, centre: Any) -> Any:
    """The summed differences of two heads. Its square is at most `HEAD` squared distances.

    It stays in bytes, and so costs about a sixth of the squared distance.
    """

    def sizes(builder: Any, one: Any, other: Any, _: Any, wide: Any) -> Any:
        is_less = builder.icmp_unsigned("<", one, other)
        greater, lesser = builder.select(is_less, other, one), builder.select(is_less, one, other)
        return builder.zext(builder.sub(greater, lesser), wide)

    return _summed(sizes, HEAD, points, centres)


@kernel
def _distances(points: Points, centres: Points) -> NDArray[np.int32]:
    found = np.empty((len(points), len(centres)), np.int32)
    for point in range(len(points)):
        for centre in range(len(centres)):
            found[point, centre] = squared_distance(points, point, centres, centre)
    return found


@kernel
def _nearest(
    anchors: Points,
    offsets: NDArray[np.int64],
    members: NDArray[np.int32],
    points: Points,
    leaves: NDArray[np.int32],
) -> NDArray[np.int32]:
    found = np.empty(len(points), np.int32)
    for point in range(len(points)):
        nearest, leaf = np.int32(FARTHEST), leaves[point]
        if leaf >= 0:
            for at in range(np.uint64(offsets[leaf]), np.uint64(offsets[leaf + 1])):
                nearest = min(nearest, squared_distance(points, point, anchors, members[at]))
        found[point] = nearest
    return found
