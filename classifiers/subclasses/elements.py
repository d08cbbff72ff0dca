"""The 196 directional element features: how much of the outline runs which way, and where.

The glyph is enlarged to 256 x 256 and outlined. An outline pixel is an element of each direction
in which it has a neighbour on the outline. Elements are counted in 7 x 7 half-overlapping zones of
64 x 64 pixels, with weights that fall from 4 at a zone's centre to 1 at its rim.
"""

import numpy as np
from numpy.typing import NDArray

from classifiers.batch import Batch
from classifiers.pixels import normalize
from glyphsieve_io.kernels import kernel

SIZE = 256
ZONES = 7
DIRECTIONS = ("horizontal", "vertical", "rising", "falling")
NAMES = tuple(
    f"{direction}[{row},{column}]"
    for direction in DIRECTIONS
    for row in range(ZONES)
    for column in range(ZONES)
)
# A feature is this times the square root of the count. The paper's range of 0 to 800 then fits in
# a byte, and a large count varies no more than a small one, which suits a Euclidean distance.
ROOT_SCALE = 8

# Enlarging a grey square smoothly leaves slopes as slopes, where a bitmap's would become stairs.
_ZOOM = 4
_SQUARE, _BORDER = SIZE // _ZOOM, 1
# The share of the darkest grey from which a pixel is ink. Below a half, faint strokes survive.
INK_SHARE = 0.35
_CELL = 8  # pixels in the side of a cell, over which every weight is constant
_CELLS = SIZE // _CELL
_ZONE_CELLS = 8


def _zone_weights() -> NDArray[np.float32]:
    """Cells x zones."""
    from_rim = np.minimum(np.arange(_ZONE_CELLS), np.arange(_ZONE_CELLS)[::-1]) + 1
    weights = np.zeros((_CELLS, _CELLS, ZONES, ZONES), np.float32)
    for row, column in np.ndindex(ZONES, ZONES):
        top, left = row * _ZONE_CELLS // 2, column * _ZONE_CELLS // 2
        zone = weights[top : top + _ZONE_CELLS, left : left + _ZONE_CELLS, row, column]
        zone[:] = np.minimum.outer(from_rim, from_rim)
    return weights.reshape(_CELLS**2, ZONES**2)


_WEIGHTS = _zone_weights()

Pixels = NDArray[np.uint8]


def directional_elements(batch: Batch) -> NDArray[np.uint8]:
    """A row of features for each image, in the order of `NAMES`."""
    return of_squares(normalize(batch, _SQUARE - 2 * _BORDER, _BORDER, deslant=False))


def of_squares(squares: Pixels) -> NDArray[np.uint8]:
    """The features of grey glyphs of 64 x 64 pixels."""
    # The sums are small whole numbers, so floating point gives them exactly.
    sums = _cell_counts(squares).reshape(-1, _CELLS**2) @ _WEIGHTS
    return np.asarray(np.minimum(ROOT_SCALE * np.sqrt(sums), 255), np.uint8).reshape(-1, len(NAMES))


@kernel
def _enlarge(square: Pixels, wide: NDArray[np.int16], ink: Pixels) -> None:
    """Interpolate, in eighths of a pixel each way, and threshold. `ink` has a rim of paper."""
    darkest = np.uint8(1)
    for y in range(_SQUARE):
        row, target = square[y], wide[y + 1]
        for x in range(_SQUARE):
            here, darkest = row[x], max(darkest, row[x])
            before, after = row[x - 1] if x else 0, row[x + 1] if x + 1 < _SQUARE else 0
            target[4 * x], target[4 * x + 1] = 3 * before + 5 * here, before + 7 * here
            target[4 * x + 2], target[4 * x + 3] = 7 * here + after, 5 * here + 3 * after
    least = np.int16(INK_SHARE * 64 * darkest)
    for y in range(SIZE):
        above, eighths = divmod(2 * y + 5, 8)
        upper, lower, target = wide[above], wide[above + 1], ink[y + 1, 1:]
        of_upper, of_lower = np.int16(8 - eighths), np.int16(eighths)
        for x in range(SIZE):
            target[x] = np.int16(of_upper * upper[x] + of_lower * lower[x]) > least


@kernel
def _outline(ink: Pixels, outline: Pixels) -> None:
    """The ink that has paper above, below or beside it."""
    for y in range(1, SIZE + 1):
        above, row, below, target = ink[y - 1], ink[y], ink[y + 1], outline[y]
        for x in range(SIZE):
            target[x + 1] = row[x + 1] & ~(row[x] & row[x + 2] & above[x + 1] & below[x + 1])


@kernel(inline=True)
def _add_elements(sums: Pixels, row: Pixels, one_side: Pixels, other_side: Pixels) -> None:
    for x in range(SIZE):
        sums[x] += row[x] & (one_side[x] | other_side[x])


@kernel
def _count(outline: Pixels, columns: Pixels, cells: NDArray[np.float32]) -> None:
    words = columns.view(np.uint64)
    for band in range(_CELLS):
        columns[:] = 0
        for y in range(band * _CELL + 1, (band + 1) * _CELL + 1):
            above, row, below = outline[y - 1], outline[y], outline[y + 1]
            _add_elements(columns[0], row[1:], row, row[2:])
            _add_elements(columns[1], row[1:], above[1:], below[1:])
            _add_elements(columns[2], row[1:], above[2:], below)
            _add_elements(columns[3], row[1:], above, below[2:])
        for direction in range(len(columns)):
            for cell in range(_CELLS):
                # The product's top byte is the sum of the word's eight bytes.
                total = words[direction, cell] * np.uint64(0x0101010101010101) >> np.uint64(56)
                cells[direction, band, cell] = np.int32(total)


@kernel
def _cell_counts(squares: Pixels) -> NDArray[np.float32]:
    """Glyphs x directions x rows x columns: the elements in each cell."""
    cells = np.empty((len(squares), len(DIRECTIONS), _CELLS, _CELLS), np.float32)
    wide = np.zeros((_SQUARE + 2, SIZE), np.int16)
    ink, outline = (
        np.zeros((SIZE + 2, SIZE + 2), np.uint8),
        np.zeros((SIZE + 2, SIZE + 2), np.uint8),
    )
    columns = np.empty((len(DIRECTIONS), SIZE), np.uint8)
    for index in range(len(squares)):
        _enlarge(squares[index], wide, ink)
        _outline(ink, outline)
        _count(outline, columns, cells[index])
    return cells
