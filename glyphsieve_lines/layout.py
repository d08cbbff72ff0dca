"""Finding the lines of a sheet. Lengths are in the height of a typical letter, unless named."""

from typing import NamedTuple

import numpy as np

from glyphsieve_io.kernels import kernel
from glyphsieve_io.limits import check_limit
from glyphsieve_lines.blobs import (
    BOTTOM,
    LEFT,
    RIGHT,
    TOP,
    Blobs,
    Boxes,
    Floats,
    Indexes,
    Mask,
    group,
    heights,
    middles,
    widths,
)
from glyphsieve_lines.sheets import Sheet
from preclassifier.glyphs.cleanup import END, START, Y

_LOWEST_LETTER, _TALLEST_LETTER = 0.45, 7
_LONGEST_RUN = 5  # Longer than a double dash: a rule or an underline.
_SPECK_AREA = 0.003  # A sixth of the dot of a thin i.
_PICTURE_INK = 0.12  # Of its box. A frame has less.
_SLIVER = 0.15
_MOST_PICTURES = 100
# A chain's band follows its last few letters, and so bends with the page.
_FOLLOW = 0.25
_LEAST_OVERLAP, _MOST_GROWTH = 0.4, 2.4
# In heights of its band, from the middle: a line's letters lie within the core, and its dots and
# commas within the reach. A lost letter or a stop may lie this far beyond its ends.
_CORE, _REACH, _OVERHANG = 0.95, 1.25, 3
_CELLS_PER_LETTER = 5
_STRAY_CHAIN = 2
# A blob this many times as tall as its line's letters may join two lines. A wide one is an initial.
_BRIDGE, _INITIAL_WIDTH = 2.2, 2.5


class Lines(NamedTuple):
    """Blobs in reading order, and the line of each, counted from the top."""

    blobs: Blobs
    numbers: Indexes

    def main_line(self) -> "Lines":
        """Only the line with the most ink. The image of a line often shows its neighbours too."""
        own = np.flatnonzero(self.numbers == np.bincount(self.numbers, self.blobs.areas).argmax())
        return Lines(self.blobs.take(own), np.zeros(len(own), np.int64))


def find_lines(sheet: Sheet) -> Lines:
    blobs = _without_artwork(sheet.blobs, sheet.size, len(sheet.grey))
    check_limit("max_page_blobs", len(blobs.areas), "the number of blobs of ink on the page")
    letters = np.flatnonzero(heights(blobs.boxes) >= _LOWEST_LETTER * sheet.size)
    if not len(letters):
        return Lines(blobs.take(letters), letters)
    boxes = blobs.boxes[letters[np.argsort(blobs.boxes[letters, LEFT], kind="stable")]]
    chains, centres, bands = _chain(boxes, sheet.slope)
    cell = max(1, int(sheet.size / _CELLS_PER_LETTER))
    territory = np.full([side // cell + 1 for side in sheet.grey.shape], -1, np.int64)
    strengths = np.bincount(chains, np.minimum(widths(boxes), heights(boxes)))
    order = np.lexsort((chains, -strengths[chains]))
    _claim(territory, cell, boxes[order], chains[order], centres[order], bands[order])
    band_of = np.bincount(chains, bands) / np.bincount(chains)
    blobs, lines = _shared_out(blobs, territory, cell, band_of)
    x, y = middles(blobs.boxes)
    lines = np.unique(lines, return_inverse=True)[1]
    levels = np.bincount(lines, (y - sheet.slope * x) * blobs.areas) / np.bincount(
        lines, blobs.areas
    )
    numbers = np.argsort(np.argsort(levels, kind="stable"))[lines]
    order = np.lexsort((x, numbers))
    return Lines(blobs.take(order), numbers[order])


def _without_artwork(blobs: Blobs, size: float, height: int) -> Blobs:
    """Drop specks, borders, frames, rules and pictures, with whatever lies inside a picture."""
    tall, wide = heights(blobs.boxes), widths(blobs.boxes)
    is_large = tall > _TALLEST_LETTER * size
    keep = ~is_large & (blobs.areas > _SPECK_AREA * size**2)
    # The image of a line often ends in the tips of the next line's letters.
    keep &= (blobs.boxes[:, BOTTOM] < height) | (tall > np.minimum(_SLIVER * size, wide / 2))
    x, y = middles(blobs.boxes)
    dense = is_large & (wide > _TALLEST_LETTER * size) & (blobs.areas > _PICTURE_INK * tall * wide)
    for blob in np.flatnonzero(dense)[:_MOST_PICTURES]:
        if _fills_its_middle(blobs, blob):
            left, top, right, bottom = blobs.boxes[blob]
            keep &= (x < left) | (x > right) | (y < top) | (y > bottom)
    owners = blobs.owners
    is_rule = blobs.runs[:, END] - blobs.runs[:, START] > _LONGEST_RUN * size
    # What is left of a thin rule once its long runs are gone would pass for dashes.
    keep[owners[is_rule & (tall[owners] < _LOWEST_LETTER * size)]] = False
    keep &= (wide <= _LONGEST_RUN * size) | (tall >= _LOWEST_LETTER * size)
    return group(blobs.runs, np.where(keep[owners] & ~is_rule, owners, -1))[0]


def _fills_its_middle(blobs: Blobs, blob: int) -> bool:
    """A scanner's black border is as dense as a picture, but is hollow."""
    left, top, right, bottom = blobs.boxes[blob]
    across, down = (right - left) // 3, (bottom - top) // 3
    runs = blobs.runs[blobs.offsets[blob] : blobs.offsets[blob + 1]]
    runs = runs[(runs[:, Y] >= top + down) & (runs[:, Y] < bottom - down)]
    ends = np.clip(runs[:, START : END + 1], left + across, right - across)
    return bool(np.diff(ends).sum() > _PICTURE_INK * across * down)


def _shared_out(
    blobs: Blobs, territory: Indexes, cell: int, bands: Floats
) -> tuple[Blobs, Indexes]:
    """Give each blob to the line on whose ground it lies, and split those that join two lines."""
    x, y = (np.asarray(each // cell, np.int64) for each in middles(blobs.boxes))
    home = territory[y, x]
    tall, wide = heights(blobs.boxes), widths(blobs.boxes)
    upper = territory[(blobs.boxes[:, TOP] + tall // 6) // cell, x]
    lower = territory[(blobs.boxes[:, BOTTOM] - 1 - tall // 6) // cell, x]
    spans: Mask = (
        (upper != lower) & (np.minimum(upper, lower) >= 0) & (tall > _BRIDGE * bands[upper])
    )
    is_initial = spans & (wide > _INITIAL_WIDTH * bands[upper]) & (wide > tall / 2)
    home[is_initial] = upper[is_initial]
    owners = blobs.owners
    lines = home[owners]
    split = np.flatnonzero((spans & ~is_initial)[owners])
    bridges = owners[split]
    is_lower = territory[blobs.runs[split, Y] // cell, x[bridges]] == lower[bridges]
    is_lower |= blobs.runs[split, Y] >= blobs.boxes[bridges, BOTTOM] - tall[bridges] // 6
    lines[split] = np.where(is_lower, lower[bridges], upper[bridges])
    labels = 2 * owners
    labels[split] += is_lower
    line_of = np.empty(2 * len(home), np.int64)
    line_of[labels] = lines
    shared, used = group(blobs.runs, np.where(lines < 0, -1, labels))
    return shared, line_of[used]


@kernel
def _chain(boxes: Boxes, slope: float) -> tuple[Indexes, Floats, Floats]:
    """Link letters from left to right. Returns each one's chain, and the middle and height of the
    chain's band there."""
    count = len(boxes)
    chains, centres, bands = np.empty(count, np.int64), np.empty(count), np.empty(count)
    tops, bottoms, lengths, started = np.empty(count), np.empty(count), np.zeros(count), 0
    for letter in range(count):
        rise = slope * (boxes[letter, LEFT] + boxes[letter, RIGHT]) / 2
        top, bottom = boxes[letter, TOP] - rise, boxes[letter, BOTTOM] - rise
        best, best_fit = started, 0.0
        for chain in range(started):
            band = bottoms[chain] - tops[chain]
            shared = min(bottom, bottoms[chain]) - max(top, tops[chain])
            if shared < _LEAST_OVERLAP * min(band, bottom - top):
                continue
            if max(band, bottom - top) > _MOST_GROWTH * min(band, bottom - top):
                continue
            # A chain that has proved itself wins over one that a quote or a stain began.
            trust = 1 - 0.5 / lengths[chain]
            fit = trust * shared / (band + bottom - top - shared)
            if fit > best_fit:
                best, best_fit = chain, fit
        if best == started:
            tops[best], bottoms[best] = top, bottom
            started += 1
        lengths[best] += 1
        pull = max(_FOLLOW, 1 / lengths[best])
        tops[best] += pull * (top - tops[best])
        bottoms[best] += pull * (bottom - bottoms[best])
        chains[letter], bands[letter] = best, bottoms[best] - tops[best]
        centres[letter] = (tops[best] + bottoms[best]) / 2 + rise
    return chains, centres, bands


@kernel
def _claim(
    territory: Indexes, cell: int, boxes: Boxes, chains: Indexes, centres: Floats, bands: Floats
) -> None:
    """Give each cell to the nearest line. The chains come strongest first, and one that lies on
    a line's ground is part of that line."""
    nearness = np.full(territory.shape, _REACH)
    rows, columns = territory.shape
    first = 0
    while first < len(chains):
        end, on_ground, host, band = first, 0, -1, 0.0
        while end < len(chains) and chains[end] == chains[first]:
            band += bands[end]
            end += 1
        band /= end - first
        for letter in range(first, end):
            row = (boxes[letter, TOP] + boxes[letter, BOTTOM]) // 2 // cell
            column = (boxes[letter, LEFT] + boxes[letter, RIGHT]) // 2 // cell
            if nearness[row, column] < (_REACH if end - first <= _STRAY_CHAIN else _CORE):
                on_ground, host = on_ground + 1, territory[row, column]
        is_guest = 3 * on_ground >= end - first
        for letter in range(first, end):
            left = boxes[letter, LEFT] - (_OVERHANG * band if letter == first else 0.0)
            right = boxes[letter + 1, LEFT] if letter + 1 < end else boxes[letter, RIGHT]
            beyond = _OVERHANG * band if letter + 1 == end else 0.0
            # The band a little further on has seen letters from both sides of this one.
            centre = (centres[letter] + centres[min(letter + 2, end - 1)]) / 2
            above, below = centre - _REACH * band, centre + _REACH * band
            for row in range(max(0, int(above / cell)), min(rows, int(below / cell) + 1)):
                away = abs((row + 0.5) * cell - centre) / band
                last = min(columns - 1, int((right + beyond) / cell))
                for column in range(max(0, int(left / cell)), last + 1):
                    if is_guest and territory[row, column] < 0 and away < _CORE:
                        territory[row, column] = host
                    elif not is_guest and away < nearness[row, column]:
                        territory[row, column], nearness[row, column] = chains[first], away
        first = end
