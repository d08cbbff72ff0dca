"""What it costs to take a span for a sort. Lower is likelier, and costs add up along a line.

The cost of a shape is the logarithm of its distance, so one odd glyph cannot outweigh its
neighbours. It counts in proportion to the span's ink, so that any two ways to cut the same ink
are judged alike. The misfit of its size counts even for a speck, whose shape says little.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel
from glyphsieve_lines.blobs import Floats, Indexes
from glyphsieve_lines.lattice import Lattice
from glyphsieve_lines.sorts import HIGH, LOW, WIDTH, Sorts
from glyphsieve_lines.typecase import Typecase
from preclassifier.structure.anchors import squared_distance
from preclassifier.structure.planes import Points

#: The symbols that are kept for each span.
CHOICES = 5
_WIDEN = 1.0
_BEHIND = 0.5  # A sort that costs this much more than the best is no alternative.
_HOPELESS = 0.7  # The cost of a shape that no sort can be: twice the familiar distance.
_BLOCK = 2048  # spans

Numbers = NDArray[np.int32]
Size = tuple[float, float, float]


class Weights(NamedTuple):
    floor: float = 0.15  # Of the familiar distance. Nearer than this is hardly better.
    top: float = 0.17  # These three are the deviations of a size, in x-heights.
    bottom: float = 0.12
    width: float = 0.22
    most: float = 12.0  # The misfit of one side approaches this, as for an initial.
    misfit: float = 0.08
    misfit_by_ink: float = 0.03
    rarity: float = 0.8  # The ink, in letters, that a sort's own cost counts for at least.


WEIGHTS = Weights()
_UNKNOWN_MISFIT = 2.0


class Choices(NamedTuple):
    """For each span, the best sorts of distinct symbols, best first. -1 fills a short row."""

    sorts: Indexes
    costs: Floats
    distances: NDArray[np.int32]

    def copy(self) -> "Choices":
        return Choices(self.sorts.copy(), self.costs.copy(), self.distances.copy())


def choose(lattice: Lattice, case: Typecase) -> Choices:
    """Score each span against the classes in its shortlist, their twins and the extra sorts."""
    shape = len(lattice.firsts), CHOICES
    choices = Choices(np.full(shape, -1), np.full(shape, np.inf), np.zeros(shape, np.int32))
    sifted = case.sift(lattice.located, _WIDEN)
    lists = sifted.offsets, sifted.members, sifted.scores
    _offer(
        choices,
        lattice.sizes,
        lattice.weights,
        case.sorts,
        case.twins,
        lists,
        case.familiar,
        WEIGHTS,
    )
    offer(choices, lattice, case.sorts, len(case.sorts.costs) - len(case.extras.costs), case)
    return choices


def offer(choices: Choices, lattice: Lattice, sorts: Sorts, first: int, case: Typecase) -> None:
    """Let the sorts from `first` on compete for every span."""
    shapes = np.minimum((choices.costs[:, 0] + _BEHIND) / lattice.weights, _HOPELESS)
    reaches = case.familiar * (np.exp(shapes) - WEIGHTS.floor) * (lattice.located.leaves >= 0)
    for start in range(0, len(reaches), _BLOCK):
        rows = slice(start, start + _BLOCK)
        offsets, members, distances = _list_near(
            lattice.located.points[rows], sorts.centres[first:], reaches[rows]
        )
        own = Choices(choices.sorts[rows], choices.costs[rows], choices.distances[rows])
        sizes, inks, lists = (
            lattice.sizes[rows],
            lattice.weights[rows],
            (offsets, members + first, distances),
        )
        _offer(own, sizes, inks, sorts, case.twins, lists, case.familiar, WEIGHTS)


def symbol_costs(
    points: Points, sizes: Floats, sorts: Sorts, symbols: Indexes, familiar: int
) -> NDArray[np.float32]:
    """Glyphs x `symbols`, which rise: the cost of each one's best sort, for a letter's ink."""
    sorts = sorts.take(np.flatnonzero(np.isin(sorts.symbols, symbols)))
    costs = np.full((len(points), len(symbols)), np.inf, np.float32)
    _fill(costs, sizes, points, sorts, np.searchsorted(symbols, sorts.symbols), familiar, WEIGHTS)
    return costs


@kernel(inline=True, error_model="numpy")
def _bounded(deviations: float, most: float) -> float:
    square = deviations * deviations
    return square * most / (square + most)


@kernel(inline=True, error_model="numpy")
def _misfit(size: Size, expected: Size, weights: Weights) -> float:
    high, low, wide = expected
    # Faces agree on the x-height, and differ the more the further a letter reaches from it.
    above = (size[HIGH] - high) / (weights.top * (0.7 + 0.7 * abs(high - 1)))
    below = (size[LOW] - low) / (weights.bottom * (0.8 + abs(low)))
    across = (size[WIDTH] - wide) / (weights.width * (0.4 + 0.6 * wide))
    most = weights.most
    total = _bounded(above, most) + _bounded(below, most) + _bounded(across, most)
    return _UNKNOWN_MISFIT if math.isnan(high) else total


@kernel(inline=True)
def _size(sizes: Floats, row: int) -> Size:
    return sizes[row, HIGH], sizes[row, LOW], sizes[row, WIDTH]


@kernel(inline=True, error_model="numpy")
def _shape(distance: int, familiar: int, weights: Weights) -> float:
    return math.log(distance / familiar + weights.floor)


@kernel(error_model="numpy")
def _list_near(
    points: Points, centres: Points, reaches: Floats
) -> tuple[Indexes, Numbers, Numbers]:
    """The centres within each point's reach, in the form of shortlists, but unsorted."""
    offsets, filled = np.zeros(len(points) + 1, np.int64), 0
    members = np.empty(len(points) * len(centres) + 1, np.int32)
    distances = np.empty(len(members), np.int32)
    for point in range(len(points)):
        for centre in range(len(centres)):
            distance = squared_distance(points, point, centres, centre)
            members[filled], distances[filled] = centre, distance
            filled += distance < reaches[point]
        offsets[point + 1] = filled
    return offsets, members[:filled], distances[:filled]


@kernel(error_model="numpy")
def _offer(
    choices: Choices,
    sizes: Floats,
    inks: Floats,
    sorts: Sorts,
    twins: Indexes,
    lists: tuple[Indexes, Numbers, Numbers],
    familiar: int,
    weights: Weights,
) -> None:
    """Insert each listed sort, and its twin, among the span's choices if it is good enough."""
    held, costs, held_distances = choices
    symbols, _, expected, rarities = sorts
    offsets, members, distances = lists
    for span in range(len(inks)):
        ink, size = inks[span], _size(sizes, span)
        by_misfit = weights.misfit + ink * weights.misfit_by_ink
        for at in range(offsets[span], offsets[span + 1]):
            sort, shape = int(members[at]), ink * _shape(distances[at], familiar, weights)
            while sort >= 0 and shape < min(costs[span, CHOICES - 1], costs[span, 0] + _BEHIND):
                cost = shape + max(ink, weights.rarity) * rarities[sort]
                cost += by_misfit * _misfit(size, _size(expected, sort), weights)
                place = 0
                while place < CHOICES - 1 and held[span, place] >= 0:
                    if symbols[held[span, place]] == symbols[sort]:
                        break
                    place += 1
                if cost < costs[span, place]:
                    while place and costs[span, place - 1] > cost:
                        held[span, place] = held[span, place - 1]
                        costs[span, place] = costs[span, place - 1]
                        held_distances[span, place] = held_distances[span, place - 1]
                        place -= 1
                    held[span, place], costs[span, place] = sort, cost
                    held_distances[span, place] = distances[at]
                sort = twins[sort] if sort < len(twins) else -1


@kernel(error_model="numpy")
def _fill(
    costs: NDArray[np.float32],
    sizes: Floats,
    points: Points,
    sorts: Sorts,
    columns: Indexes,
    familiar: int,
    weights: Weights,
) -> None:
    centres, expected, by_misfit = (
        sorts.centres,
        sorts.sizes,
        weights.misfit + weights.misfit_by_ink,
    )
    reaches = np.empty(costs.shape[1])
    for span in range(len(costs)):
        reaches[:] = np.inf
        for sort in range(len(columns)):
            distance, column = squared_distance(points, span, centres, sort), columns[sort]
            if distance < reaches[column]:
                cost = _shape(distance, familiar, weights) + sorts.costs[sort]
                cost += by_misfit * _misfit(_size(sizes, span), _size(expected, sort), weights)
                if cost < costs[span, column]:
                    costs[span, column] = cost
                    reaches[column] = familiar * (math.exp(cost) - weights.floor)
