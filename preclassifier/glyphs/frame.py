"""A glyph's frame, set by its centroid and spread, and its ink resampled to a grid in that frame.

A stray pixel or a lost serif moves such a frame far less than it moves a bounding box.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel
from glyphsieve_io.kernels.lanes import Lanes, at_least, at_most, load, store
from preclassifier.glyphs.cleanup import END, START, Runs, Y

CELLS = 16
STEPS = 64  # positions within a cell
FINE = 256  # positions within a pixel
# The frame is 4.4 standard deviations across: a solid bar spans 3.5, and few glyphs more than 4.5.
FRAME_TENTHS = 44
# Each axis borrows this fraction of the other's variance, so an l is not stretched into a slab.
BORROWED = 32
# The area, in the product of the two deviations, is 12 for a solid bar. This makes that 240.
SOLIDITY_GAIN = 20
# From the centroid to each side of the box, in these parts of a deviation: a byte holds four.
EXTENT_GAIN = 64

_CELL_STARTS = np.arange(CELLS, dtype=np.int16) * STEPS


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
    """Where an edge between pixels lies, in steps from the frame's side, and within the frame."""
    position = ((pixel * FINE - centre) * zoom >> 24) + CELLS * STEPS // 2
    return min(max(position, 0), CELLS * STEPS)


@kernel(inline=True)
def _covered(position: int) -> Lanes:
    """The steps of each cell that lie before a position."""
    return at_most(at_least(position - load(_CELL_STARTS, 0, CELLS), 0), STEPS)


@kernel(inline=True)
def _add_edge(changes: NDArray[np.int16], stride: int, position: int, line: Lanes) -> None:
    """From this position downwards, the cells gain a line of ink."""
    at, below = (position >> 6) * stride, line * (position & STEPS - 1)
    store(changes, at, load(changes, at, CELLS) + line * STEPS - below)
    store(changes, at + stride, load(changes, at + stride, CELLS) + below)


@kernel(allocates=False, error_model="numpy")
def resample(runs: Runs, changes: NDArray[np.int16], stride: int) -> tuple[int, ...]:
    """Add to each row of cells what it has more than the row above. Returns the shape features.

    Summing `changes` downwards then gives each cell's exact covered area. Their rows are `stride`
    apart, and two lie below the frame.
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

    line = paper = _covered(0)
    for run in range(len(runs)):
        start, end = _in_frame(runs[run, START], x, x_zoom), _in_frame(runs[run, END], x, x_zoom)
        line, row = line + _covered(end) - _covered(start), runs[run, Y]
        if run + 1 == len(runs) or runs[run + 1, Y] != row:
            _add_edge(changes, stride, _in_frame(row, y, y_zoom), line)
            _add_edge(changes, stride, _in_frame(row + 1, y, y_zoom), paper - line)
            line = paper
    return (
        256 * sd_x // (sd_x + sd_y),
        128 + 128 * covariance // (sd_x * sd_y),
        SOLIDITY_GAIN * area * FINE**2 // (sd_x * sd_y),
        256 * (right - left) // (right - left + bottom - top),
        (x - left * FINE) * EXTENT_GAIN // sd_x,
        (right * FINE - x) * EXTENT_GAIN // sd_x,
        (y - top * FINE) * EXTENT_GAIN // sd_y,
        (bottom * FINE - y) * EXTENT_GAIN // sd_y,
    )
