"""The baseline and the x-height under each blob, from the shapes that the tree knows."""

from typing import NamedTuple

import numpy as np

from glyphsieve_lines.blobs import BOTTOM, Floats, Indexes, Mask, heights, middles, weighted_median
from glyphsieve_lines.layout import Lines
from glyphsieve_lines.sheets import Sheet
from glyphsieve_lines.sorts import HIGH, LOW
from glyphsieve_lines.typecase import Typecase

# Their shape does not tell their case or their height.
_NO_WITNESS = frozenset("cosuvwxzpCOSUVWXZP0lI1iıİjJ|!оОсСхХжЖзЗиИкКмМнНпПтТшШвВгГлЛяЯ")
# The x-height is read off a small letter directly, and off a tall one through a face's proportions.
_SMALL_LETTER, _SMALL_LETTER_WEIGHT = 1.15, 4
_PAGE_WEIGHT = 2.5  # The page's x-height counts as this many tall letters of a line.
_X_HEIGHT_OF_LETTER = 0.8  # Where no shape is known.
_RARE = 0.4  # Such a symbol, as ² or ª, is more often a piece of another.
_NEIGHBOURS = 13
_LEVEL = 0.12  # Feet that differ by fewer x-heights stand on one baseline.
_DESCENDER = -0.2


class Gauge(NamedTuple):
    """For each blob, in pixels."""

    baselines: Floats
    x_heights: Floats


def gauge(sheet: Sheet, lines: Lines, case: Typecase, nearest: Indexes, known: Mask) -> Gauge:
    """`nearest` has each blob's nearest sort, which counts only where it is `known`."""
    boxes, numbers = lines.blobs.boxes, lines.numbers
    sizes, tall = case.sorts.sizes[nearest], heights(boxes)
    expected = sizes[:, HIGH] - sizes[:, LOW]
    is_letter = case.is_letter[case.sorts.symbols[nearest]]
    is_plain = np.array([name not in _NO_WITNESS for name in case.names])
    is_letter &= known & (expected > 0.8) & (tall > 0.4 * sheet.size)
    is_plain &= case.rarities < _RARE
    tells = is_letter & is_plain[case.sorts.symbols[nearest]]
    weights = np.where(expected < _SMALL_LETTER, _SMALL_LETTER_WEIGHT, 1.0) * tells
    weights += 0.1 * is_letter
    votes = tall / np.where(is_letter, expected, 1)
    x_heights = _x_heights(votes, weights, numbers, _X_HEIGHT_OF_LETTER * sheet.size)

    hangs = is_letter & (sizes[:, LOW] < _DESCENDER) & (tall > 1.2 * x_heights)
    x = middles(boxes)[0]
    feet = boxes[:, BOTTOM] - sheet.slope * x + np.where(hangs, sizes[:, LOW] * votes, 0)
    stands = tall > 0.7 * x_heights
    stands |= np.bincount(numbers, stands)[numbers] == 0
    return Gauge(_baselines(feet, stands, numbers, x_heights) + sheet.slope * x, x_heights)


def _x_heights(votes: Floats, weights: Floats, numbers: Indexes, guess: float) -> Floats:
    page = weighted_median(votes, weights) if weights.any() else guess
    count = numbers[-1] + 1
    votes = np.concatenate([votes, np.full(count, page)])
    weights = np.concatenate([weights, np.full(count, _PAGE_WEIGHT)])
    lines = np.concatenate([numbers, np.arange(count)])
    order = np.lexsort((votes, lines))
    each = np.bincount(lines, weights)
    halves = np.searchsorted(np.cumsum(weights[order]), np.cumsum(each) - each / 2)
    return np.maximum(votes[order[halves]], 1)[numbers]


def _baselines(feet: Floats, stands: Mask, numbers: Indexes, x_heights: Floats) -> Floats:
    """The level on which most of the nearest letters stand, so that a bent line is followed."""
    letters = np.flatnonzero(stands)
    first = np.searchsorted(numbers[letters], numbers[letters], "left")
    end = np.searchsorted(numbers[letters], numbers[letters], "right")
    start = np.maximum(
        first, np.minimum(np.arange(len(letters)) - _NEIGHBOURS // 2, end - _NEIGHBOURS)
    )
    window = start[:, None] + np.arange(_NEIGHBOURS)
    inside = window < end[:, None]
    near = np.where(inside, feet[letters][np.minimum(window, len(letters) - 1)], np.nan)
    near = np.sort(near / x_heights[letters, None], axis=1).astype(np.float32)
    agree = np.abs(near[:, :, None] - near[:, None, :]) <= _LEVEL
    level = agree[np.arange(len(letters)), agree.sum(axis=2).argmax(axis=1)]
    levels = np.where(level, near, 0).sum(axis=1) / level.sum(axis=1) * x_heights[letters]
    lowest = np.searchsorted(numbers[letters], numbers, "left")
    found: Floats = levels[np.maximum(np.cumsum(stands) - 1, lowest)]
    return found
