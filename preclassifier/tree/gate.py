"""The gate: of the classes that a leaf holds, those near enough to a glyph, nearest first."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import offsets_of
from glyphsieve_io.kernels import kernel
from preclassifier.population.records import REACH_UNIT, Region
from preclassifier.structure.anchors import FARTHEST, SLACK, Anchors, squared_distance
from preclassifier.structure.planes import Points
from preclassifier.structure.structure import Located
from preclassifier.tree.shortlists import Sifted

_CLASS_BITS = 32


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


@kernel
def _sort(keys: NDArray[np.int64], start: int, end: int) -> None:
    """Shell's sort: as quick as insertion on a short list, and not quadratic on a long one."""
    gap = 1
    while 9 * gap < end - start:
        gap = 3 * gap + 1
    while gap:
        for next_one in range(start + gap, end):
            key, at = keys[next_one], next_one
            while at - gap >= start and keys[at - gap] > key:
                keys[at] = keys[at - gap]
                at -= gap
            keys[at] = key
        gap //= 3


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
    for point, leaf in enumerate(leaves):
        if leaf >= 0:
            last_class, yardstick = -1, yardsticks[point]
            for at in range(np.uint64(offsets[leaf]), np.uint64(offsets[leaf + 1])):
                centre = np.uint32(members[at])
                distance = np.int64(squared_distance(points, point, centres, centre))
                if distance * REACH_UNIT <= reaches[centre] * yardstick:
                    key = distance << _CLASS_BITS | classes[centre]
                    if classes[centre] == last_class:
                        keys[filled - 1] = min(keys[filled - 1], key)
                    else:
                        keys[filled], last_class = key, classes[centre]
                        filled += 1
                    nearest[point] = min(nearest[point], distance)
            _sort(keys, ends[point], filled)
        ends[point + 1] = filled
    return ends, keys[:filled]
