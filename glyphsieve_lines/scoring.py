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
from glyphsieve_lines.typecase import Lists, Numbers, Typecase
from preclassifier.structure.anchors import FARTHEST, SLACK, squared_distance
from preclassifier.structure.planes import Points

#: The symbols that are kept for each span.
CHOICES = 5

Size = tuple[float, float, float]


class Weights(NamedTuple):
    floor: float = 0.15  # Of the familiar distance. Nearer than this is hardly better.
    top: float = 0.17  # These three are the deviations of a size, in x-heights.
    bottom: float = 0.12
    width: float = 0.22
    most: float = 12.0  # The misfit of one side approaches this, as for an initial.
    misfit: float = 0.1
    misfit_by_ink: float = 0.03
    behind: float = 0.4  # A sort that costs this much more than the best is no alternative.
    reach: float = 1.8  # Nor is one that is so many times as far as the nearest.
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
    """Score each span against the usual classes of its leaf, their twins and the extra sorts."""
    shape = len(lattice.firsts), CHOICES
    choices = Choices(np.full(shape, -1), np.full(shape, np.inf), np.zeros(shape, np.int32))
    for lists in (case.usual_leaves, case.leaves.everywhere(case.extras)):
        offer(choices, lattice, np.arange(shape[0]), case.sorts, lists, case)
    return choices


def offer(
    choices: Choices, lattice: Lattice, rows: Indexes, sorts: Sorts, lists: Lists, case: Typecase
) -> None:
    """Let the listed sorts compete for some spans. `sorts` begins with those of the case."""
    sorts = sorts._replace(costs=sorts.costs + case.rarities[sorts.symbols])
    # Spans of one leaf follow each other, so that its sorts stay in the processor's cache.
    order = rows[np.argsort(lattice.located.leaves[rows])]
    spans = *lattice.located, lattice.sizes, lattice.weights, order
    scratch = np.empty(int((lists.ends - lists.starts).max()), np.int32)
    _offer(choices, spans, sorts, case.twins, lists, case.familiar, WEIGHTS, scratch)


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


@kernel(allocates=False, error_model="numpy")
def _offer(
    choices: Choices,
    spans: tuple[Points, Numbers, Floats, Floats, Indexes],
    sorts: Sorts,
    twins: Indexes,
    lists: Lists,
    familiar: int,
    weights: Weights,
    distances: Numbers,
) -> None:
    """Insert each listed sort, and its twin, among the span's choices if it is good enough."""
    costs = choices.costs
    points, leaves, sizes, inks, order = spans
    symbols, centres, expected, rarities = sorts
    starts, ends, members = lists
    for span in order:
        if leaves[span] < 0:
            continue
        listed, nearest = members[starts[leaves[span]] : ends[leaves[span]]], FARTHEST
        for at in range(len(listed)):
            distances[at] = squared_distance(points, span, centres, listed[at])
            nearest = min(nearest, distances[at])
        ink, size = inks[span], _size(sizes, span)
        by_misfit, by_rarity = (
            weights.misfit + ink * weights.misfit_by_ink,
            max(ink, weights.rarity),
        )
        bar = min(costs[span, CHOICES - 1], costs[span, 0] + weights.behind)
        # The nearest go first, and set a bar that spares most of the others a look.
        low, farthest = 0, int(weights.reach * (nearest + SLACK))
        for high in (min(nearest + nearest // 8 + 1, farthest), farthest):
            reach = int(min(high, familiar * (math.exp(bar / ink) - weights.floor)))
            for place in range(len(listed) if reach > max(low, nearest) else 0):
                distance, own = distances[place], listed[place]
                if distance >= reach or distance < low:
                    continue
                shape = ink * _shape(distance, familiar, weights)
                for is_twin in range(1 + (own < len(twins) and twins[own] >= 0)):
                    sort = twins[own] if is_twin else own
                    cost = shape + by_rarity * rarities[sort]
                    if cost < bar:
                        cost += by_misfit * _misfit(size, _size(expected, sort), weights)
                    if cost < bar:
                        _insert(choices, span, symbols, sort, cost, distance)
                        bar = min(costs[span, CHOICES - 1], costs[span, 0] + weights.behind)
            low = high


@kernel
def _insert(
    choices: Choices, span: int, symbols: Indexes, sort: int, cost: float, distance: int
) -> None:
    """It takes the place of its symbol's sort if it is cheaper, or else the last place."""
    (held, costs, distances), place = choices, 0
    while place < CHOICES - 1 and held[span, place] >= 0:
        if symbols[held[span, place]] == symbols[sort]:
            break
        place += 1
    if cost < costs[span, place]:
        while place and costs[span, place - 1] > cost:
            held[span, place], costs[span, place] = held[span, place - 1], costs[span, place - 1]
            distances[span, place] = distances[span, place - 1]
            place -= 1
        held[span, place], costs[span, place], distances[span, place] = sort, cost, distance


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
