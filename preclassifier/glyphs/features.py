"""Features of a cleaned glyph: bytes that ignore its position and size.

The ink is resampled to a small grid in a frame set by its centroid and spread, which a stray
pixel or a lost serif moves far less than it moves a bounding box. Features are sums of that grid,
of its edges and of its shadows over overlapping zones. All arithmetic is on integers.

A block of glyphs is worked on together with the glyph as the innermost axis, so that every step
is one long loop that the compiler vectorises.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel
from preclassifier.glyphs.cleanup import END, START, Glyphs, Runs, Y

# Covers clean-up too. A tree routes rightly only with the version that it was built with.
FEATURES_VERSION = 1

CELLS = 16
SIDE = CELLS + 2  # with a border of paper
STEPS = 64  # positions within a cell
FINE = 256  # positions within a pixel
# The frame is 4.4 standard deviations across: a solid bar spans 3.5, and few glyphs more than 4.5.
FRAME_TENTHS = 44
# Each axis borrows this fraction of the other's variance, so an l is not stretched into a slab.
BORROWED = 32

# The first feature of each group.
INK_FINE, INK_COARSE, EDGES, SHADOWS, HOLES, SHAPE = 0, 64, 80, 208, 232, 248
FEATURE_COUNT = 256

# A pooled feature is the root of a sum times its gain / 256. Each gain is about the largest that
# leaves the roots of ordinary glyphs within a byte.
EDGE_GAIN, SHADOW_GAIN, HOLE_GAIN = 24, 128, 64
# The gain of ink is this over the glyph's total, which counts as at least eight full cells.
INK_GAIN, LEAST_INK = 1 << 21, 8 * 256
# The area, in the product of the two deviations, is 12 for a solid bar. This makes that 240.
SOLIDITY_GAIN = 20
# From the centroid to each side of the box, in these parts of a deviation: a byte holds four.
EXTENT_GAIN = 64

_BLOCK = 128
i16, i32 = np.int16, np.int32
Grid = NDArray[np.int16]  # flat: SIDE x SIDE x glyphs
Block = NDArray[np.uint8]  # features x glyphs
Zones = NDArray[np.int32]  # the weight of each of a side's cells in each zone


def _tents(count: int) -> Zones:
    """Overlapping triangular windows, evenly spaced over the frame, each peaking near 8."""
    centres = (np.arange(count) + 0.5) * CELLS / count
    distances = np.abs(np.arange(SIDE) - 0.5 - centres[:, None]) * count / CELLS
    return np.asarray(np.maximum(0, np.rint(8 * (1 - distances))), np.int32)


EIGHT_ZONES, SIX_ZONES, FOUR_ZONES = _tents(8), _tents(6), _tents(4)
WHOLE = np.ones((1, SIDE), np.int32)


def extract(glyphs: Glyphs) -> NDArray[np.uint8]:
    """A row of features for each glyph. An image with no runs has zeros."""
    rows = np.empty((len(glyphs.statuses), FEATURE_COUNT), np.uint8)
    _extract_all(glyphs.runs, glyphs.offsets, rows)
    return rows


@kernel(inline=True)
def _isqrt(value: int) -> int:
    return int(math.sqrt(value))  # exact below 2^52


class _Moments(NamedTuple):
    area: int  # in pixels
    x: int  # the centroid, in fine steps
    y: int
    var_x: int  # these three in the squares of fine steps
    var_y: int
    covariance: int


@kernel(error_model="numpy")
def _moments(runs: Runs, left: int, top: int) -> _Moments:
    """The moments of the ink, with (left, top) as the origin."""
    area = x1 = y1 = x2 = y2 = xy = 0
    for run in range(len(runs)):
        y, a, b = runs[run, Y] - top, runs[run, START] - left, runs[run, END] - left
        # Integrals over the run's rectangle: twice those of x and y, and 3 and 4 times the rest.
        area += b - a
        x1 += b * b - a * a
        y1 += (b - a) * (2 * y + 1)
        x2 += b * b * b - a * a * a
        y2 += (b - a) * (3 * y * (y + 1) + 1)
        xy += (b * b - a * a) * (2 * y + 1)
    x, y = _scaled(x1, 2 * area, FINE), _scaled(y1, 2 * area, FINE)
    var_x, var_y = _scaled(x2, 3 * area, FINE**2) - x * x, _scaled(y2, 3 * area, FINE**2) - y * y
    return _Moments(area, x, y, var_x, var_y, _scaled(xy, 4 * area, FINE**2) - x * y)


@kernel(inline=True)
def _scaled(numerator: int, denominator: int, scale: int) -> int:
    """numerator * scale // denominator, without overflow for a large glyph."""
    whole, rest = divmod(numerator, denominator)
    return whole * scale + rest * scale // denominator


@kernel(inline=True)
def _in_frame(pixel: int, centre: int, zoom: int) -> int:
    """Where an edge between pixels lies, in steps from the frame's side."""
    return ((pixel * FINE - centre) * zoom >> 24) + CELLS * STEPS // 2


@kernel(inline=True)
def _split(position: int) -> tuple[int, int]:
    """The cell, counting the border, and the steps into it of a position clamped to the frame."""
    position = min(max(position, 0), CELLS * STEPS)
    return (position >> 6) + 1, position & STEPS - 1


@kernel(error_model="numpy")
def _splat(runs: Runs, corners: Grid, block: Block, glyph: int) -> None:
    """Note a glyph's shape features, and spread the corners of its runs over the cells.

    Summing the corners across and then down gives each cell's exact covered area.
    """
    left, right = runs[0, START], runs[0, END]
    for run in range(len(runs)):
        left, right = min(left, runs[run, START]), max(right, runs[run, END])
    top, bottom = runs[0, Y], runs[-1, Y] + 1
    area, x, y, var_x, var_y, covariance = _moments(runs, left, top)
    x, y = x + left * FINE, y + top * FINE
    sd_x, sd_y = _isqrt(var_x + var_y // BORROWED), _isqrt(var_y + var_x // BORROWED)
    x_zoom = (10 * CELLS * STEPS << 24) // (FRAME_TENTHS * sd_x)
    y_zoom = (10 * CELLS * STEPS << 24) // (FRAME_TENTHS * sd_y)

    shape = (
        256 * sd_x // (sd_x + sd_y),
        128 + 128 * covariance // (sd_x * sd_y),
        SOLIDITY_GAIN * area * FINE**2 // (sd_x * sd_y),
        256 * (right - left) // (right - left + bottom - top),
        (x - left * FINE) * EXTENT_GAIN // sd_x,
        (right * FINE - x) * EXTENT_GAIN // sd_x,
        (y - top * FINE) * EXTENT_GAIN // sd_y,
        (bottom * FINE - y) * EXTENT_GAIN // sd_y,
    )
    for index in range(len(shape)):
        block[SHAPE + index, glyph] = min(max(shape[index], 0), 255)

    across = np.uint64(block.shape[1])
    down = np.uint64(SIDE) * across
    for run in range(len(runs)):
        columns = (
            _split(_in_frame(runs[run, START], x, x_zoom)),
            _split(_in_frame(runs[run, END], x, x_zoom)),
        )
        for y_side in range(2):
            row, v = _split(_in_frame(runs[run, Y] + y_side, y, y_zoom))
            for x_side in range(2):
                column, u = columns[x_side]
                sign = 1 if x_side == y_side else -1
                at = np.uint64(row * SIDE + column) * across + np.uint64(glyph)
                corners[at] += sign * (STEPS - u) * (STEPS - v)
                corners[at + across] += sign * u * (STEPS - v)
                corners[at + down] += sign * (STEPS - u) * v
                corners[at + down + across] += sign * u * v


@kernel(inline=True)
def _add(total: NDArray[np.integer], part: NDArray[np.integer], weight: int) -> None:
    for i in range(len(total)):
        total[i] += i32(weight) * part[i]


@kernel
def _integrate(grid: Grid, count: int) -> None:
    """Turn corners into coverage, from 0 to 256."""
    for stride in (count, SIDE * count):
        for start in range(stride, SIDE * SIDE * count, stride):
            _add(grid[start : start + stride], grid[start - stride : start], 1)
    for i in range(len(grid)):
        grid[i] >>= 4


@kernel
def _pool(grid: Grid, rows: Zones, columns: Zones, gains: NDArray[np.int32], out: Block) -> None:
    """Write, zone by zone, the square root of a weighted sum times each glyph's gain / 256."""
    count = len(gains)
    # A grid is at most 1,024 and a zone's weights sum to 32, so 16 bits hold a band.
    band, zone = np.empty(CELLS * count, np.uint16), np.empty(count, i32)
    for row in range(len(rows)):
        band[:] = 0
        for y in range(1, SIDE - 1):
            if rows[row, y]:
                _add(band, grid[(y * SIDE + 1) * count :], rows[row, y])
        for column in range(len(columns)):
            zone[:] = 0
            for x in range(1, SIDE - 1):
                if columns[column, x]:
                    _add(zone, band[(x - 1) * count :], columns[column, x])
            feature = out[row * len(columns) + column]
            for i in range(count):
                square = min(i32(i32(zone[i] * gains[i]) >> 8), i32(255 * 255))
                feature[i] = i32(np.sqrt(np.float32(square)))


@kernel
def _ink_features(grid: Grid, block: Block) -> None:
    """Each zone's share of the ink, which changes little with the weight of the strokes."""
    count = block.shape[1]
    ink = np.zeros(count, i32)
    for cell in range(SIDE * SIDE):
        _add(ink, grid[cell * count :], 1)
    gains = (INK_GAIN // np.maximum(ink, LEAST_INK)).astype(i32)
    _pool(grid, EIGHT_ZONES, EIGHT_ZONES, gains, block[INK_FINE:])
    _pool(grid, FOUR_ZONES, FOUR_ZONES, (gains // 2).astype(i32), block[INK_COARSE:])


@kernel
def _sobel(grid: Grid, along: int, beside: int) -> Grid:
    gradient = np.zeros(len(grid), i16)
    reach = along + beside
    steps = np.empty(len(grid) - 2 * along, i16)
    ahead = grid[2 * along :]
    for i in range(len(steps)):
        steps[i] = ahead[i] - grid[i]
    inner, middle, last = gradient[reach:], steps[beside:], steps[2 * beside :]
    for i in range(len(grid) - 2 * reach):
        inner[i] = steps[i] + 2 * middle[i] + last[i]
    return gradient


@kernel
def _edge_features(grid: Grid, block: Block) -> None:
    """Each gradient is shared between the two nearest of eight directions."""
    count = block.shape[1]
    gx, gy = _sobel(grid, count, SIDE * count), _sobel(grid, SIDE * count, count)
    straight, slanting = np.empty(len(grid), i16), np.empty(len(grid), i16)
    gains = np.full(count, EDGE_GAIN, i32)
    for quarter in range(4):
        for i in range(len(grid)):
            x, y = gx[i], gy[i]
            straight[i] = max(i16(x - max(y, i16(-y))), i16(0))
            slanting[i] = max(min(x, y), i16(0))
            gx[i], gy[i] = y, -x
        _pool(straight, FOUR_ZONES, FOUR_ZONES, gains, block[EDGES + 32 * quarter :])
        _pool(slanting, FOUR_ZONES, FOUR_ZONES, gains, block[EDGES + 32 * quarter + 16 :])


@kernel(inline=True)
def _darken(shadow: Grid, before: Grid, ink: Grid) -> None:
    for i in range(len(shadow)):
        shadow[i] = max(before[i], min(i16(2 * ink[i]), i16(256)))


@kernel
def _shadow_features(grid: Grid, block: Block) -> None:
    """The shadow that the ink casts when lit from each side, and the paper that no light reaches.

    A cell half covered is opaque, so that a thin stroke casts as much shadow as a thick one.
    """
    count = block.shape[1]
    line = SIDE * count
    shadow, holes = np.empty(len(grid), i16), np.full(len(grid), 256, i16)
    gains = np.full(count, SHADOW_GAIN, i32)
    for side in range(4):
        shadow[:] = 0
        backwards = side % 2
        stride, lanes = (count, SIDE) if side < 2 else (line, 1)
        for lane in range(lanes):
            for step in range(1, SIDE - 1):
                at = lane * line + (SIDE - 1 - step if backwards else step) * stride
                before = at + stride if backwards else at - stride
                _darken(shadow[at : at + stride], shadow[before:], grid[at:])
        rows, columns = (SIX_ZONES, WHOLE) if side < 2 else (WHOLE, SIX_ZONES)
        _pool(shadow, rows, columns, gains, block[SHADOWS + 6 * side :])
        for i in range(len(grid)):
            holes[i] = min(holes[i], shadow[i])
    for i in range(len(grid)):
        holes[i] = max(i16(holes[i] - grid[i]), i16(0))
    _pool(holes, FOUR_ZONES, FOUR_ZONES, np.full(count, HOLE_GAIN, i32), block[HOLES:])


@kernel
def _extract_all(runs: Runs, offsets: NDArray[np.int64], rows: NDArray[np.uint8]) -> None:
    for first in range(0, len(rows), _BLOCK):
        count = min(_BLOCK, len(rows) - first)
        block = np.zeros((FEATURE_COUNT, count), np.uint8)
        # A corner on the frame's far side spills zeros past the border.
        corners = np.zeros((SIDE + 2) * SIDE * count, i16)
        for glyph in range(count):
            own = runs[offsets[first + glyph] : offsets[first + glyph + 1]]
            if len(own):
                _splat(own, corners, block, glyph)
        grid = corners[: SIDE * SIDE * count]
        _integrate(grid, count)
        _ink_features(grid, block)
        _edge_features(grid, block)
        _shadow_features(grid, block)
        for glyph in range(count):
            row = rows[first + glyph]
            for feature in range(FEATURE_COUNT):
                row[feature] = block[feature, glyph]
