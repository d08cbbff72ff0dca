"""The martingale, on a region that also prunes inside each leaf, by distance.

A sample's ratio to a centre is its squared distance from it, over a yardstick that grows with the
distance of the best match in its leaf. An odd glyph is far from every class, so its list grows
where a hard wall would drop the truth. The stretch, the margin and the floor buy room for real
scans, and the cap keeps lists short. The certificate rests on none of them.
"""

import math

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import offsets_of
from preclassifier.population.records import REACH_UNIT, Region
from preclassifier.population.rules.martingale import Martingale
from preclassifier.structure.anchors import SLACK, distances
from preclassifier.structure.planes import Points
from preclassifier.structure.structure import Located, Structure

# A style starts from enough samples to expect this many misses at the target, within this range.
START_MISSES, START_RANGE = 3, (300, 30_000)
# A centre holds the leaves that its samples reach when moved this many times as far from it.
STRETCHES = (2, 3, 4)
# Its reach starts at the second largest ratio times the margin, and a failure multiplies it by
# the margin at most.
MARGIN = 1.1
FLOOR = round(1.65 * REACH_UNIT)
# In a large alphabet, a blotted glyph is about as far from hundreds of symbols as from its own, and
# a clean one needs little room. So each doubling past this many symbols lowers the floor.
FEW_SYMBOLS, FALL_PER_DOUBLING, MOST_DOUBLINGS = 256, 22, 4
# New pages stray from deformed copies of old ones further than the copies show. A symbol with
# many styles is a common one, whose room mends the most misses, so each style adds this much.
ROOM_PER_STYLE = 10
# A thin face that breaks up would need a reach that puts it in nearly every list. So a sample
# past the cap gets an extra centre, which holds few leaves and has a short reach.
CAP = round(2.3 * REACH_UNIT)
EXTRA_REACH = round(1.2 * REACH_UNIT)
# The samples that a class needs, in those of a first run with no failure, measured at 1%.
_RUNS = 1.2


class Gated(Martingale):
    @property
    def start_samples(self) -> int:
        least, most = START_RANGE
        return min(max(math.ceil(START_MISSES / self.target), least), most)

    def expected_samples(self, failures: float) -> float:
        """The start has met most of what would fail, so the size of the tree hardly matters."""
        return _RUNS * next(self.run_lengths())


def floor_for(symbol_count: int) -> int:
    """The least reach of a class in a job of so many symbols."""
    doublings = min(math.log2(max(symbol_count / FEW_SYMBOLS, 1)), MOST_DOUBLINGS)
    return FLOOR - round(FALL_PER_DOUBLING * doublings)


class GrowingRegion:
    """A class's region while it is populated. It begins with one centre for each style."""

    def __init__(self, structure: Structure, centres: Points, symbol_count: int = 1) -> None:
        assert structure.anchors is not None
        self._structure, self._anchors = structure, structure.anchors
        self._styles, self._centres = len(centres), centres
        self._floor = floor_for(symbol_count) + ROOM_PER_STYLE * (len(centres) - 1)
        self._cap = max(CAP, self._floor)
        self._reaches = np.full(len(centres), self._floor, np.int64)
        self._holds = np.zeros((structure.leaf_count, len(centres)), np.bool_)

    @property
    def leaves(self) -> NDArray[np.intp]:
        return np.flatnonzero(self._holds.any(axis=1))

    def finished(self) -> Region:
        leaves = np.nonzero(self._holds.T)[1].astype(np.int32)
        offsets = offsets_of(self._holds.sum(axis=0))
        return Region(self._centres, self._reaches.astype(np.int32), offsets, leaves)

    def start(self, samples: Located) -> None:
        """Take in samples that the stopping rule will not see, with room to spare."""
        ratios = self._ratios(samples)
        styles, own = ratios.argmin(axis=1), ratios.min(axis=1)
        self._holds[samples.leaves, styles] = True
        centres = self._centres[styles].astype(np.float32)
        for stretch in STRETCHES:
            moved = np.clip(np.rint(centres + stretch * (samples.points - centres)), 0, 255)
            self._holds[self._structure.nodes.route(moved.astype(np.uint8)), styles] = True
        for style in np.unique(styles).tolist():
            second_largest = np.sort(own[styles == style])[-2:][0]
            self._reaches[style] = min(max(MARGIN * second_largest, self._floor), self._cap)
        for index in np.flatnonzero(own > self._cap).tolist():
            if self._reaches[styles[index]] == self._cap:
                self.admit(samples, index)

    def outside(self, samples: Located) -> NDArray[np.bool_]:
        return self._outside(self._ratios(samples), samples.leaves)

    def admit(self, samples: Located, index: int) -> bool:
        sample = samples.take(slice(index, index + 1))
        ratios, leaf = self._ratios(sample), sample.leaves[0]
        if not self._outside(ratios, sample.leaves)[0]:
            return False
        of_styles, of_extras = ratios[0, : self._styles], ratios[0, self._styles :]
        if self._styles:
            style = of_styles.argmin()
            self._holds[leaf, style] = True
            reach = self._reaches[style]
            self._reaches[style] = max(reach, min(of_styles[style], int(MARGIN * reach), self._cap))
            if of_styles[style] <= self._cap:
                return True
        if of_extras.min(initial=EXTRA_REACH + 1) <= EXTRA_REACH:
            self._holds[leaf, self._styles + of_extras.argmin()] = True
        else:
            self._add_extra(sample)
        return True

    def _ratios(self, samples: Located) -> NDArray[np.int64]:
        """Samples x centres: the least reach that would take the sample."""
        yardsticks = self._anchors.nearest(*samples)[:, None] + SLACK
        scaled = distances(samples.points, self._centres) * np.int64(REACH_UNIT)
        return -(-scaled // yardsticks)

    def _outside(self, ratios: NDArray[np.int64], leaves: NDArray[np.int32]) -> NDArray[np.bool_]:
        return np.asarray(~np.any((ratios <= self._reaches) & self._holds[leaves], axis=1))

    def _add_extra(self, sample: Located) -> None:
        self._centres = np.concatenate([self._centres, sample.points])
        self._reaches = np.append(self._reaches, EXTRA_REACH)
        holds = np.arange(len(self._holds))[:, None] == sample.leaves
        self._holds = np.concatenate([self._holds, holds], axis=1)
