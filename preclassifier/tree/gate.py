"""The gate: of the classes that a leaf holds, those near enough to a glyph, nearest first."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import offsets_of
from glyphsieve_io.kernels import kernel, trailing_zeros
from preclassifier.population.records import REACH_UNIT, Region
from preclassifier.structure.anchors import (
    AXES,
    FARTHEST,
    SLACK,
    Anchors,
    city_distance,
    squared_distance,
)
from preclassifier.structure.planes import Points
from preclassifier.structure.structure import Located
from preclassifier.tree.shortlists import Sifted

_CLASS_BITS = 32
_ZERO, _ONE, _WORD = np.uint64(0), np.uint64(1), np.uint64(64)


class Gate:
    """Leaf l is held by the centres `members[offsets[l]:offsets[l + 1]]`, in order of class."""

    def __init__(self, anchors: Anchors, regions: Sequence[Region], owners: Sequence[int]) -> None:
        """`owners` has the class number of each region."""
        self.anchors = anchors
        self.centres: Points = np.concatenate([each.centres for each in regions])
        self.reaches = np.concatenate([each.reaches for each in regions])
        self.classes = np.repeat(np.array(owners, "i4"), [len(each.reaches) for each in regions])
        sizes = np.concatenate([each.offsets[1:] - each.offsets[:-1] for each in regions])
        centres = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
        leaves = np.concatenate([each.leaves for each in regions])
        self.members = centres[np.lexsort((self.classes[centres], leaves))]
        self.offsets = offsets_of(np.bincount(leaves, minlength=len(anchors.offsets) - 1))

    def as_json(self) -> dict[str, Any]:
        return {
            "centre_points": self.centres.tolist(),
            "centre_reaches": self.reaches.tolist(),
            "centre_classes": self.classes.tolist(),
            "leaf_centres": [each.tolist() for each in np.split(self.members, self.offsets[1:-1])],
        }

    def sift(self, glyphs: Located, widen: float) -> Sifted:
        nearest = self.anchors.nearest(*glyphs)
        parts = math.ceil(min(widen, FARTHEST) * REACH_UNIT)
        yardsticks = np.minimum((nearest + SLACK) * np.int64(parts) // REACH_UNIT, FARTHEST)
        table = self.centres, self.reaches, self.classes, self.offsets, self.members
        offsets, keys = _sift(*table, *glyphs, yardsticks, nearest)
        unfamiliar = (glyphs.leaves >= 0) & (nearest > self.anchors.familiar[0])
        members, scores = keys.astype(np.int32), (keys >> _CLASS_BITS).astype(np.int32)
        return Sifted(glyphs.leaves, offsets, members, scores, unfamiliar)


@kernel(allocates=False)
def _least_of_each(keys: NDArray[np.int64], start: int, end: int) -> int:
    """Of neighbouring keys of one class, keep the least. Returns the new end."""
    kept, last_class, least = np.uint64(start), np.int32(-1), 0
    for at in range(np.uint64(start), np.uint64(end)):
        key = keys[at]
        is_new, last_class = np.int32(key) != last_class, np.int32(key)
        least = key if is_new else min(least, key)
        kept += np.uint64(is_new)
        keys[kept - _ONE] = least
    return int(np.int64(kept))


@kernel(allocates=False)
def _sort(keys: NDArray[np.int64], start: int, end: int) -> None:
    """Shell's sort: as quick as insertion on a short list, and not quadratic on a long one."""
    gap = 1
    while 9 * gap < end - start:
        gap = 3 * gap + 1
    while gap:
        for next_one in range(start + gap, end):
            key, at = keys[np.uint64(next_one)], next_one
            while at - gap >= start and keys[np.uint64(at - gap)] > key:
                keys[np.uint64(at)] = keys[np.uint64(at - gap)]
                at -= gap
            keys[np.uint64(at)] = key
        gap //= 3


@kernel(allocates=False)
def _screen(
    centres: Points,
    reaches: NDArray[np.int32],
    members: NDArray[np.int32],
    points: Points,
    point: int,
    yardstick: int,
    near: NDArray[np.int32],
) -> int:
    """Put in `near` the members that could pass, and count them. That is about one in fifteen.

    The answers are gathered as bits. A branch on each would often be guessed wrong, and a store to
    a place that depends on one would hold up the loads behind it.
    """
    count, size = _ZERO, np.uint64(len(members))
    for first in range(_ZERO, size, _WORD):
        bits = _ZERO
        for bit in range(min(_WORD, size - first)):
            centre = np.uint32(members[first + bit])
            city = np.int64(city_distance(points, point, centres, centre))
            could_pass = city * city * (REACH_UNIT // AXES) <= reaches[centre] * yardstick
            bits |= np.uint64(could_pass) << bit
        while bits:
            near[count] = members[first + trailing_zeros(bits)]
            bits, count = bits & bits - _ONE, count + _ONE
    return int(np.int64(count))


@kernel
def _sift(
    centres: Points,
    reaches: NDArray[np.int32],
    classes: NDArray[np.int32],
    offsets: NDArray[np.int64],
    members: NDArray[np.int32],
    points: Points,
    leaves: NDArray[np.int32],
    yardsticks: NDArray[np.int64],
    nearest: NDArray[np.int32],
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Where each point's list ends, and the lists, as distances with classes in the low bits.

    `nearest` is lowered where a centre is nearer than every anchor, as an added class's can be.
    """
    most = 0
    for leaf in leaves:
        most += offsets[leaf + 1] - offsets[leaf] if leaf >= 0 else 0
    ends, keys, filled = np.zeros(len(points) + 1, np.int64), np.empty(most, np.int64), 0
    near, away = np.empty(len(centres), np.int32), np.empty(len(centres), np.int64)
    for point, leaf in enumerate(leaves):
        if leaf >= 0:
            held, yardstick = members[offsets[leaf] : offsets[leaf + 1]], yardsticks[point]
            count = np.uint64(_screen(centres, reaches, held, points, point, yardstick, near))
            for at in range(count):
                centre = np.uint32(near[at])
                distance = np.int64(squared_distance(points, point, centres, centre))
                passes = distance * REACH_UNIT <= reaches[centre] * yardstick
                away[at] = distance << _CLASS_BITS | classes[centre] | -np.int64(not passes)
            passed = np.uint64(filled)
            for at in range(count):
                keys[passed] = away[at]
                passed += np.uint64(away[at] >= 0)
            filled = _least_of_each(keys, filled, int(np.int64(passed)))
            _sort(keys, ends[point], filled)
            if filled > ends[point]:
                nearest[point] = min(nearest[point], keys[ends[point]] >> _CLASS_BITS)
        ends[point + 1] = filled
    return ends, keys[:filled]
