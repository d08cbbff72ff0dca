"""Features of a cleaned glyph: bytes that ignore its position and size.

They are sums of its grid, of the grid's edges and of its shadows over overlapping zones. Every
step is exact. Sixteen glyphs are worked on together, one in each lane, which keeps a grid of them
in the first-level cache.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel
from glyphsieve_io.kernels.lanes import (
    Lanes,
    at_least,
    at_most,
    load,
    real,
    root,
    store,
    transpose,
    whole,
)
from glyphsieve_io.kernels.memory import aligned_empty
from glyphsieve_io.preparation.pixels import int64
from preclassifier.glyphs.cleanup import Glyphs, Runs
from preclassifier.glyphs.frame import CELLS, resample

# Covers clean-up too. A tree routes rightly only with the version that it was built with.
FEATURES_VERSION = 1

# The first feature of each group.
INK_FINE, INK_COARSE, EDGES, SHADOWS, HOLES, SHAPE = 0, 64, 80, 208, 232, 248
FEATURE_COUNT = 256

# A pooled feature is the root of a sum times its gain / 256. Each gain is about the largest that
# leaves the roots of ordinary glyphs within a byte.
EDGE_GAIN, SHADOW_GAIN, HOLE_GAIN = 24, 128, 64
# The gain of ink is this over the glyph's total, which counts as at least eight full cells.
INK_GAIN, LEAST_INK = 1 << 21, 8 * 256

# A plane is flat: rows of cells, in each of which every glyph has a lane.
Plane = NDArray[np.int16]
_LANES = 16
_ROW = CELLS * _LANES
_PLANE = CELLS * _ROW
# So many of a row's numbers fill half of the registers.
_HALF = _ROW // 2

# A zone's first cell, the one after its last, and then a weight for each of a side's cells.
Zones = NDArray[np.int16]
_FIRST, _END, _WEIGHTS = range(3)


def _zones(weights: NDArray[np.floating]) -> Zones:
    spans = [(cells[0], cells[-1] + 1) for cells in map(np.flatnonzero, weights)]
    return np.hstack([spans, weights]).astype(np.int16)


def _tents(count: int) -> Zones:
    """Overlapping triangular windows, evenly spaced over the frame, each peaking near 8."""
    centres = (np.arange(count) + 0.5) * CELLS / count
    distances = np.abs(np.arange(CELLS) + 0.5 - centres[:, None]) * count / CELLS
    return _zones(np.maximum(0, np.rint(8 * (1 - distances))))


EIGHT_ZONES, SIX_ZONES, FOUR_ZONES = _tents(8), _tents(6), _tents(4)
WHOLE = _zones(np.ones((1, CELLS)))


class _Work(NamedTuple):
    grid: Plane  # with a row of paper above it, and two below
    planes: NDArray[np.int16]  # four of them, for whatever a step needs
    band: NDArray[np.float32]  # one row
    gains: NDArray[np.int32]  # one for each glyph
    features: Plane  # with a feature in place of each cell


def extract(glyphs: Glyphs) -> NDArray[np.uint8]:
    """A row of features for each glyph. An image with no runs has zeros."""
    count = len(glyphs.statuses)
    rows = np.empty((-(-count // _LANES) * _LANES, FEATURE_COUNT), np.uint8)
    shorts = aligned_empty((6 * _PLANE + 5 * _ROW,), np.int16)
    _extract_all(glyphs.runs, glyphs.offsets, shorts, np.empty(_LANES, np.int32), rows)
    return rows[:count]


@kernel(allocates=False)
def _pool(plane: Plane, rows: Zones, columns: Zones, work: _Work, feature: int) -> None:
    """Write, zone by zone, the square root of a weighted sum times each glyph's gain / 256."""
    band, gains = work.band, load(work.gains, 0, _LANES)
    for row in range(len(rows)):
        for half in range(0, _ROW, _HALF):
            total = load(plane, 0, _HALF) * 0
            for y in range(np.uint64(rows[row, _FIRST]), np.uint64(rows[row, _END])):
                weight = rows[row, np.uint64(_WEIGHTS) + y]
                total = total + weight * load(plane, y * _ROW + half, _HALF)
            # A cell is at most 1,024 and a zone's weights sum to 32, which needs all 16 bits.
            store(band, half, real(whole(total) & 0xFFFF))
        for column in range(len(columns)):
            zone = real(gains * 0)  # Whole numbers below 2^24 are exact in it.
            for x in range(np.uint64(columns[column, _FIRST]), np.uint64(columns[column, _END])):
                weight = columns[column, np.uint64(_WEIGHTS) + x]
                zone = zone + weight * load(band, x * _LANES, _LANES)
            square = at_most(whole(zone) * gains >> 8, 255 * 255)
            store(work.features, feature * _LANES, whole(root(real(square))))
            feature += 1


@kernel(allocates=False)
def _fill_grid(runs: Runs, offsets: NDArray[np.int64], work: _Work) -> None:
    """Resample some glyphs, to a coverage from 0 to 256, and note their shape features."""
    grid = work.grid
    grid[:], work.features[SHAPE * _LANES :] = 0, 0
    # Until it is transposed, a row holds the cells of one glyph after those of another.
    for glyph in range(len(offsets) - 1):
        own = runs[offsets[glyph] : offsets[glyph + 1]]
        if len(own):
            shape = resample(own, grid[_ROW + glyph * CELLS :], _ROW)
            for index in range(len(shape)):
                work.features[(SHAPE + index) * _LANES + glyph] = min(max(shape[index], 0), 255)
    for half in range(0, _ROW, _HALF):
        areas = load(grid, 0, _HALF)
        for at in range(_ROW + half, len(grid), _ROW):
            areas = areas + load(grid, at, _HALF)
            store(grid, at, areas >> 4)
    for at in range(_ROW, _ROW + _PLANE, _ROW):
        transpose(grid[at:])


@kernel(allocates=False, error_model="numpy")
def _ink_features(work: _Work) -> None:
    """Each zone's share of the ink, which changes little with the weight of the strokes."""
    grid, gains = work.grid[_ROW:], work.gains
    ink = load(gains, 0, _LANES) * 0
    for row in range(0, _PLANE, _ROW):
        in_row = load(grid, row, _LANES)
        for x in range(1, CELLS):
            in_row = in_row + load(grid, row + x * _LANES, _LANES)
        ink = ink + whole(in_row)
    store(gains, 0, at_least(ink, LEAST_INK))
    for glyph in range(_LANES):
        gains[glyph] = np.uint32(INK_GAIN) // np.uint32(gains[glyph])
    _pool(grid, EIGHT_ZONES, EIGHT_ZONES, work, int64(INK_FINE))
    store(gains, 0, load(gains, 0, _LANES) >> 1)
    _pool(grid, FOUR_ZONES, FOUR_ZONES, work, int64(INK_COARSE))


@kernel(inline=True)
def _column(grid: Plane, at: int) -> tuple[Lanes, Lanes]:
    """Of three cells, each below the one before: their smoothed sum, and their rise."""
    top, bottom = load(grid, at, _LANES), load(grid, at + 2 * _ROW, _LANES)
    return top + 2 * load(grid, at + _ROW, _LANES) + bottom, bottom - top


@kernel(allocates=False)
def _sobel(grid: Plane, across: Plane, down: Plane) -> None:
    paper = load(grid, 0, _LANES)
    for row in range(0, _PLANE, _ROW):
        left, middle = (paper, paper), _column(grid, row)
        for x in range(CELLS):
            at = row + x * _LANES
            right = _column(grid, at + _LANES) if x + 1 < CELLS else (paper, paper)
            store(across, at, right[0] - left[0])
            store(down, at, left[1] + 2 * middle[1] + right[1])
            left, middle = middle, right


@kernel(allocates=False)
def _edge_features(work: _Work) -> None:
    """Each gradient is shared between the two nearest of eight directions."""
    across, down, plane = work.planes, work.planes[_PLANE:], work.planes[2 * _PLANE :]
    _sobel(work.grid, across, down)
    work.gains[:] = EDGE_GAIN
    for quarter in range(4):
        xs, ys = (down, across) if quarter % 2 else (across, down)
        x_sign, y_sign = (1, 1, -1, -1)[quarter], (1, -1, -1, 1)[quarter]
        for at in range(0, _PLANE, _LANES):
            x, y = x_sign * load(xs, at, _LANES), load(ys, at, _LANES)
            store(plane, at, at_least(x - at_least(y, 0 - y), 0))
            store(plane, at + _PLANE, at_least(at_most(x, y_sign * y), 0))
        for slant in range(2):
            first = EDGES + 32 * quarter + 16 * slant
            _pool(plane[slant * _PLANE :], FOUR_ZONES, FOUR_ZONES, work, first)


@kernel(allocates=False)
def _shadow_features(work: _Work) -> None:
    """The shadow that the ink casts when lit from each side, and the paper that no light reaches.

    A cell half covered is opaque, so that a thin stroke casts as much shadow as a thick one.
    """
    grid, shadow, holes = work.grid[_ROW:], work.planes, work.planes[_PLANE : 2 * _PLANE]
    holes[:], work.gains[:] = 256, SHADOW_GAIN
    for side in range(4):
        step, apart = (_LANES, _ROW) if side < 2 else (_ROW, _LANES)
        start, step = ((CELLS - 1) * step, -step) if side % 2 else (0, step)
        for ray in range(CELLS):
            dark = load(work.grid, 0, _LANES)
            for cell in range(CELLS):
                at = start + ray * apart + cell * step
                dark = at_least(dark, at_most(2 * load(grid, at, _LANES), 256))
                store(shadow, at, dark)
                store(holes, at, at_most(load(holes, at, _LANES), dark))
        rows, columns = (SIX_ZONES, WHOLE) if side < 2 else (WHOLE, SIX_ZONES)
        _pool(shadow, rows, columns, work, SHADOWS + 6 * side)
    for at in range(0, _PLANE, _LANES):
        store(holes, at, at_least(load(holes, at, _LANES) - load(grid, at, _LANES), 0))
    work.gains[:] = HOLE_GAIN
    _pool(holes, FOUR_ZONES, FOUR_ZONES, work, int64(HOLES))


@kernel(allocates=False)
def _extract_all(
    runs: Runs,
    offsets: NDArray[np.int64],
    shorts: NDArray[np.int16],
    gains: NDArray[np.int32],
    rows: NDArray[np.uint8],
) -> None:
    features, planes, rest = shorts[:_PLANE], shorts[_PLANE : 5 * _PLANE], shorts[5 * _PLANE :]
    band, grid = rest[: 2 * _ROW].view(np.float32), rest[2 * _ROW :]
    work = _Work(grid, planes, band, gains, features)
    for first in range(0, len(rows), _LANES):
        _fill_grid(runs, offsets[first : first + _LANES + 1], work)
        _ink_features(work)
        _edge_features(work)
        _shadow_features(work)
        for feature in range(0, FEATURE_COUNT, _LANES):
            square = features[feature * _LANES :]
            transpose(square)
            for glyph in range(_LANES):
                store(rows[first + glyph], feature, load(square, glyph * _LANES, _LANES))
