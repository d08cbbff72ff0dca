"""The gate: of the classes that a leaf holds, those near enough to a glyph, nearest first."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import offsets_of
from glyphsieve_io.kernels import kernel, trailing_zeros
from glyphsieve_io.kernels.memory import aligned
from preclassifier.population.records import REACH_UNIT, Region
from preclassifier.structure.anchors import (
    FARTHEST,
    HEAD,
    SLACK,
    Anchors,
    city_distance,
    squared_distance,
)
from preclassifier.structure.planes import Points
from preclassifier.structure.structure import Located
from preclassifier.tree.shortlists import Sifted

_CLASS_BITS = 32
_NO_KEY = np.iinfo(np.int64).max
_ZERO, _ONE, _WORD = np.uint64(0), np.uint64(1), np.uint64(64)
# Up to this many keys, counting the smaller ones is quicker than a sort that guesses branches.
_FEW_KEYS = 48


class _Table(NamedTuple):
    """A gate laid out for `_sift`: each leaf's members stand by falling reach."""

    centres: Points
    heads: Points  # apart from the centres, so that more of them stay in the cache
    reaches: NDArray[np.int32]
    classes: NDArray[np.int32]
    offsets: NDArray[np.int64]
    members: NDArray[np.uint32]


class Gate:
    """Leaf l is held by the centres `members[offsets[l]:offsets[l + 1]]`, in order of class."""

    def __init__(self, anchors: Anchors, regions: Sequence[Region], owners: Sequence[int]) -> None:
        """`owners` has the class number of each region."""
        self.anchors, self._class_count = anchors, max(owners) + 1
        self.centres: Points = aligned(np.concatenate([each.centres for each in regions]))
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

    @cached_property
    def _table(self) -> _Table:
        leaves = np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))
        order = np.argsort(leaves << 32 | ~self.reaches.view("u4")[self.members], kind="stable")
        heads, members = aligned(self.centres[:, :HEAD]), self.members[order].view(np.uint32)
        return _Table(self.centres, heads, self.reaches, self.classes, self.offsets, members)

    def sift(self, glyphs: Located, widen: float) -> Sifted:
        nearest, (points, leaves) = self.anchors.nearest(*glyphs), glyphs
        parts = math.ceil(min(widen, FARTHEST) * REACH_UNIT)
        yardsticks = np.minimum((nearest + SLACK) * np.int64(parts) // REACH_UNIT, FARTHEST)
        held = (self.offsets[leaves.clip(0) + 1] - self.offsets[leaves.clip(0)]) * (leaves >= 0)
        most, heads = held.max(initial=0), np.ascontiguousarray(points[:, :HEAD])
        scratch = np.empty(most, "u4"), np.empty(most, "i8"), np.full(self._class_count, _NO_KEY)
        offsets, keys = np.zeros(len(leaves) + 1, np.int64), np.empty(held.sum(), np.int64)
        _sift(self._table, (heads, points, leaves, yardsticks), scratch, offsets, keys)
        keys = keys[: offsets[-1]]
        members, scores = keys.astype(np.int32), (keys >> _CLASS_BITS).astype(np.int32)
        # An added class's centre can be nearer than every anchor.
        listed = np.flatnonzero(offsets[1:] > offsets[:-1])
        nearest[listed] = np.minimum(nearest[listed], scores[offsets[listed]])
        unfamiliar = (leaves >= 0) & (nearest > self.anchors.familiar[0])
        return Sifted(leaves, offsets, members, scores, unfamiliar)


@kernel(allocates=False)
def _sort(keys: NDArray[np.int64], ordered: NDArray[np.int64]) -> None:
    """Sort keys that all differ into `ordered`: a few by their ranks, and more by Shell's way."""
    count = np.uint64(len(keys))
    if count <= _FEW_KEYS:
        for at in range(count):
            key, rank = keys[at], _ZERO
            for other in range(count):
                rank += np.uint64(keys[other] < key)
            ordered[rank] = key
        return
    gap = _ONE
    while np.uint64(9) * gap < count:
        gap = np.uint64(3) * gap + _ONE
    for at in range(count):
        ordered[at] = keys[at]
    while gap:
        for at in range(gap, count):
            key, place = ordered[at], np.uint64(at)
            while place >= gap and ordered[place - gap] > key:
                ordered[place] = ordered[place - gap]
                place -= gap
            ordered[place] = key
        gap //= np.uint64(3)


@kernel(allocates=False)
def _screen(
    table: _Table, leaf: int, heads: Points, point: int, yardstick: int, near: NDArray[np.uint32]
) -> np.uint64:
    """Put in `near` the centres of a leaf whose heads could pass, and count them: one in eight.

    The answers are gathered as bits. A branch on each would often be guessed wrong, and a store to
    a place that depends on one would hold up the loads behind it.
    """
    members, end, count = table.members, np.uint64(table.offsets[leaf + 1]), _ZERO
    for first in range(np.uint64(table.offsets[leaf]), end, _WORD):
        most = table.reaches[members[first]] * yardstick // (REACH_UNIT // HEAD)
        too_far, bits, after = np.uint32(math.sqrt(most) + 1), _ZERO, min(first + _WORD, end)
        for at in range(first, after):
            city = np.uint32(city_distance(heads, point, table.heads, members[at]))
            bits += bits + np.uint64(city < too_far)
        while bits:
            near[count] = members[after - _ONE - trailing_zeros(bits)]
            bits, count = bits & bits - _ONE, count + _ONE
    return count


@kernel(allocates=False)
def _passing(
    table: _Table,
    near: NDArray[np.uint32],
    points: Points,
    point: int,
    yardstick: int,
    keys: NDArray[np.int64],
) -> np.uint64:
    """Write the keys of those centres that pass, and count them."""
    for at in range(len(near)):
        centre = near[at]
        distance = np.int64(squared_distance(points, point, table.centres, centre))
        passes = distance * REACH_UNIT <= table.reaches[centre] * yardstick
        keys[at] = distance << _CLASS_BITS | table.classes[centre] | -np.int64(not passes)
    count = _ZERO
    for at in range(len(near)):
        keys[count] = keys[at]
        count += np.uint64(keys[at] >= 0)
    return count


@kernel(allocates=False)
def _least_of_each(keys: NDArray[np.int64], least: NDArray[np.int64]) -> np.uint64:
    """Keep each class's least key, and count them. `least` is all `_NO_KEY` before and after."""
    for at in range(len(keys)):
        least[np.uint32(keys[at])] = min(least[np.uint32(keys[at])], keys[at])
    count = _ZERO
    for at in range(len(keys)):
        owner = np.uint32(keys[at])
        key, least[owner] = least[owner], _NO_KEY
        keys[count] = key
        count += np.uint64(key != _NO_KEY)
    return count


@kernel(allocates=False)
def _sift(
    table: _Table,
    glyphs: tuple[Points, Points, NDArray[np.int32], NDArray[np.int64]],
    scratch: tuple[NDArray[np.uint32], NDArray[np.int64], NDArray[np.int64]],
    ends: NDArray[np.int64],
    lists: NDArray[np.int64],
) -> None:
    """Write each glyph's list, and where it ends. A key is a distance with a class below it."""
    (heads, points, leaves, yardsticks), (near, keys, least) = glyphs, scratch
    for point in range(len(leaves)):
        count, leaf, yardstick = _ZERO, leaves[point], yardsticks[point]
        if leaf >= 0:
            count = _screen(table, leaf, heads, point, yardstick, near)
            count = _passing(table, near[:count], points, point, yardstick, keys)
            count = _least_of_each(keys[:count], least)
            _sort(keys[:count], lists[ends[point] :])
        ends[point + 1] = ends[point] + np.int64(count)
