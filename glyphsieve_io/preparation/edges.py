"""Preparation, second half: where the edge of the ink lies, to a fraction of a pixel.

The grey along the edge of a small glyph holds most of its shape. Thresholded at its own size it
loses that, so it is enlarged first, to about the size of the glyphs that trees are built from.
Only the pixels near the ink count, and all beyond the image is paper, so margins change nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel
from glyphsieve_io.preparation.pixels import Lines, Pixels, int64, lines_of, up_to

Shorts = NDArray[np.int16]
i16 = np.int16

# Edges are soft if there is a pixel in the middle half of the range for every so many below it.
# A bilevel scan that was saved as JPEG has fewer, and its grey says nothing of its shape.
SOFT_RATIO = 32
# Ink and paper are measured in the box of the pixels within this many eighths of the darkest,
# and in a rim round it.
BOX_EIGHTHS, RIM = 5, 2
# The two means settle within this many rounds.
ROUNDS = 4
# The edge lies this many 32nds of the way from the mean ink to the mean paper. It is past half
# way since a broken stroke costs more than a thick one.
EDGE_PARTS = 17
# The ink is enlarged by the largest whole factor that keeps it within this many pixels.
ENLARGED_SIDE, MOST_ZOOM = 56, 4
# With a pixel of paper on each side, enlarged too.
MOST_SIDE = ENLARGED_SIDE + 2 * MOST_ZOOM
# A new pixel is a sum over so many old ones each way, whose weights add up to 1 << WEIGHT_BITS.
# Shades are counted from LEVEL_ZERO, and then every sum fits in 16 bits.
TAPS, WEIGHT_BITS, LEVEL_ZERO = 4, 5, 128
#: For each zoom from 2, and each new pixel within an old one. These are Mitchell and Netravali's
#: cubics, with (B, C) = (0, 0.75), (-0.5, 1) and (-1.2, 1.35): the smaller the glyph, the more of
#: its strokes and counters blur has taken, and the more it is sharpened.
WEIGHTS = (
    ((-1, 8, 28, -3), (-3, 28, 8, -1)),
    ((-2, 11, 29, -6), (-3, 38, -3, 0), (-6, 29, 11, -2)),
    ((-4, 13, 31, -8), (-1, -2, 43, -8), (-8, 43, -2, -1), (-8, 31, 13, -4)),
)
# The old pixels that count reach this far beyond the box.
_REACH = 1 + TAPS // 2
_OLD_SIDE = ENLARGED_SIDE // 2 + 2 * _REACH
_LINE = MOST_SIDE + 2 * TAPS * MOST_ZOOM
#: The numbers that `enlarge` needs to work in.
SCRATCH = _LINE + _OLD_SIDE * MOST_SIDE

# The same weights by zoom, tap and new pixel, so that a whole row is one vector operation.
_WEIGHTS = np.array([np.resize(each, (MOST_SIDE, TAPS)).T for each in WEIGHTS], i16)


class Box(NamedTuple):
    top: int
    left: int
    height: int
    width: int


@kernel(allocates=False)
def has_soft_edges(pixels: Pixels, darkest: int, lightest: int) -> bool:
    quarter = (lightest - darkest) // 4
    dark = up_to(pixels, darkest + quarter)[0]
    between = up_to(pixels, max(lightest - quarter - 1, darkest))[0] - dark
    return SOFT_RATIO * between >= dark


@kernel(allocates=False)
def _has_ink(pixels: Pixels, lines: Lines, line: int, limit: int) -> bool:
    for place in range(lines.length):
        if pixels[np.uint64(line * lines.apart + place * lines.step)] <= limit:
            return True
    return False


@kernel(allocates=False)
def _inked_lines(pixels: Pixels, lines: Lines, limit: int) -> tuple[int, int]:
    """The first line with ink, and how many there are from it to the last."""
    first, last = int64(0), lines.number - 1
    while not _has_ink(pixels, lines, first, limit):
        first += 1
    while not _has_ink(pixels, lines, last, limit):
        last -= 1
    return first, last + 1 - first


@kernel(allocates=False)
def ink_box(pixels: Pixels, width: int, limit: int) -> Box:
    """The box of the pixels that are no lighter than `limit`. There must be one."""
    rows, columns = lines_of(pixels, width)
    top, height = _inked_lines(pixels, rows, limit)
    left, breadth = _inked_lines(pixels, columns, limit)
    return Box(top, left, height, breadth)


@kernel(allocates=False, error_model="numpy")
def edge_shade(pixels: Pixels, width: int, darkest: int, lightest: int) -> int:
    """The lightest shade that is ink, from Ridler and Calvard's two means."""
    palest = darkest + (lightest - darkest) * BOX_EIGHTHS // 8
    box = ink_box(pixels, width, palest)
    top, bottom = max(box.top - RIM, 0), min(box.top + box.height + RIM, len(pixels) // width)
    left, right = max(box.left - RIM, 0), min(box.left + box.width + RIM, width)
    area, band = (
        (box.height + 2 * RIM) * (box.width + 2 * RIM),
        pixels[top * width : bottom * width],
    )
    # The band's sum, less its ends, and with paper where the rim leaves the image.
    total = up_to(band, lightest)[1] + lightest * (area - (bottom - top) * (right - left))
    for start in range(0, len(band), width):
        for x in range(left):
            total -= band[start + x]
        for x in range(right, width):
            total -= band[start + x]
    split, ink, paper = (darkest + lightest) // 2, darkest, lightest
    for _ in range(ROUNDS):
        inked, ink_total = up_to(band, split)
        ink, paper = ink_total // inked, (total - ink_total) // (area - inked)
        last, split = split, min((ink + paper) // 2, palest)
        if split == last:
            break
    return ink + (paper - ink) * EDGE_PARTS // 32


@kernel(allocates=False, error_model="numpy")
def zoom_of(box: Box) -> int:
    return min(max(ENLARGED_SIDE // max(box.height, box.width), 1), MOST_ZOOM)


@kernel(allocates=False)
def widen(pixels: Pixels, width: int, box: Box, paper: int, scratch: Shorts) -> None:
    """Enlarge the rows in and near the box, into `scratch`."""
    zoom = zoom_of(box)
    weights, line = _WEIGHTS[zoom - 2], scratch[:_LINE]
    # Each old pixel is repeated, so the taps of new pixel x lie `zoom` apart from one place on.
    first = (zoom + 1) // 2
    a, b = line[first:], line[first + zoom :]
    c, d = line[first + 2 * zoom :], line[first + 3 * zoom :]
    for row in range(box.height + 2 * _REACH):
        start = (box.top - _REACH + row) * width
        is_inside = 0 <= start < len(pixels)
        for column in range(box.width + 2 * _REACH):
            x, shade = box.left - _REACH + column, paper
            if is_inside and 0 <= x < width:
                shade = pixels[np.uint64(start + x)]
            for copy in range(MOST_ZOOM):
                line[np.uint64(column * zoom + copy)] = shade - LEVEL_ZERO
        wide = scratch[_LINE + row * MOST_SIDE :]
        for x in range(MOST_SIDE):
            near = weights[1, x] * b[x] + weights[2, x] * c[x]
            wide[x] = i16(near + weights[0, x] * a[x] + weights[3, x] * d[x]) >> WEIGHT_BITS


@kernel(allocates=False)
def heighten(scratch: Shorts, box: Box, edge: int, ink: Pixels) -> None:
    """Enlarge the columns of what `widen` left, into 1 up to the shade `edge` and 0 beyond it.

    Each row is written MOST_SIDE long, over the start of the next, so `ink` needs that much spare.
    """
    zoom = zoom_of(box)
    weights, limit = _WEIGHTS[zoom - 2], i16(edge + 1 - LEVEL_ZERO << WEIGHT_BITS)
    for old in range(box.height + 2):
        for phase in range(zoom):
            a, b, c, d = weights[0, phase], weights[1, phase], weights[2, phase], weights[3, phase]
            wide = scratch[_LINE + (old + (2 * phase + 1 >= zoom)) * MOST_SIDE :]
            row = ink[(old * zoom + phase) * (box.width + 2) * zoom :]
            for x in range(MOST_SIDE):
                near = b * wide[x + MOST_SIDE] + c * wide[x + 2 * MOST_SIDE]
                row[x] = i16(near + a * wide[x] + d * wide[x + 3 * MOST_SIDE]) < limit
