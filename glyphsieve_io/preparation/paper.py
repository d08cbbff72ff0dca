"""Paper that is grainy or unevenly lit. The border of an image shows which it is."""

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel
from glyphsieve_io.preparation.pixels import WHITE, Lines, Pixels, extremes, int64

# Paper is grainy if most steps along the top and the bottom exceed this fraction of the range.
GRAIN_PARTS = 16
# In a smaller image those steps could be the strokes of a tight crop, and smoothing costs shape.
MIN_GRAINY_SIDE = 16
# Light is uneven if the corners differ by this fraction of the range, and the border passes from
# one shade to the other in steps of at most this fraction, never straying further beyond them.
# Ink that reaches the border is steeper, or darker between the corners.
UNEVEN_PARTS = 4
# Grain alone can make a step or a stray of so many levels.
GRAIN_JOLT = 14
# The corners must also differ by so many levels, in an image with room for a margin.
MIN_UNEVEN_SPREAD, MIN_UNEVEN_SIDE = 12, 5
# If every corner is darker than this, the image is a tight crop of ink and not paper in shadow.
DARKEST_PAPER = 64
# Evened paper gets this shade, which leaves room for light ink as well as dark.
EVEN_PAPER = 160
# The light is taken as even within each of at most so many bands.
BANDS = 64


@kernel(allocates=False)
def smooth_grain(pixels: Pixels, rows: Lines, columns: Lines) -> tuple[int, int]:
    """Smooth an image if its paper is grainy. Returns its darkest and its lightest shade."""
    darkest, lightest = extremes(pixels)
    if not _is_grainy(pixels, rows, lightest - darkest):
        return darkest, lightest
    _smooth(pixels, rows)
    _smooth(pixels, columns)
    return extremes(pixels)


@kernel(allocates=False)
def _is_grainy(pixels: Pixels, rows: Lines, contrast: int) -> bool:
    if min(rows.number, rows.length) < MIN_GRAINY_SIDE:
        return False
    steep = 0
    for row in (pixels[: rows.length], pixels[len(pixels) - rows.length :]):
        after = row[1:]
        for x in range(len(after)):
            steep += GRAIN_PARTS * abs(int64(after[x]) - int64(row[x])) > contrast
    return steep >= rows.length


@kernel(allocates=False)
def _smooth(pixels: Pixels, lines: Lines) -> None:
    """Weigh each pixel and its two neighbours 1, 2, 1. A line's end stands for what is beyond."""
    for line in range(lines.number):
        at = line * lines.apart
        before = pixels[at]
        for place in range(lines.length):
            here = pixels[at]
            after = pixels[at + lines.step] if place + 1 < lines.length else here
            pixels[at] = (before + 2 * here + after + 2) >> 2
            before, at = here, at + lines.step


@kernel(allocates=False)
def is_unevenly_lit(pixels: Pixels, rows: Lines, columns: Lines, contrast: int) -> bool:
    corners = pixels[0], pixels[rows.length - 1], pixels[len(pixels) - rows.length], pixels[-1]
    dim, bright = int64(min(corners)), int64(max(corners))
    spread = bright - dim
    if UNEVEN_PARTS * spread < contrast or spread < MIN_UNEVEN_SPREAD or bright < DARKEST_PAPER:
        return False
    jolt = max(_jolt(pixels, rows, dim, bright), _jolt(pixels, columns, dim, bright))
    is_gentle = jolt <= max(spread // UNEVEN_PARTS, GRAIN_JOLT)
    return is_gentle and min(rows.number, rows.length) >= MIN_UNEVEN_SIDE


@kernel(allocates=False)
def _jolt(pixels: Pixels, lines: Lines, dim: int, bright: int) -> int:
    """Along the first and the last line, the largest step or stray from between two shades."""
    jolt = int64(0)
    for first in (int64(0), (lines.number - 1) * lines.apart):
        for at in range(first, first + (lines.length - 1) * lines.step, lines.step):
            shade = int64(pixels[at])
            jolt = max(jolt, abs(pixels[at + lines.step] - shade), dim - shade, shade - bright)
    return jolt


@kernel(allocates=False)
def _rise(pixels: Pixels, lines: Lines) -> int:
    """The last pixel of each line less its first, summed."""
    rise = 0
    for line in range(lines.number):
        first = line * lines.apart
        rise += int64(pixels[first + (lines.length - 1) * lines.step]) - int64(pixels[first])
    return rise


@kernel(allocates=False, error_model="numpy")
def even_out(pixels: Pixels, rows: Lines, columns: Lines, scratch: NDArray[np.int64]) -> None:
    """Divide by the paper's shade, in bands that lie across the light. `scratch` holds 2 BANDS.

    The two rises sum the whole image's gradient, so they point across any straight shadow. Each
    band meets the border, which gives its paper.
    """
    across, down = _rise(pixels, rows), _rise(pixels, columns)
    right, bottom = rows.length - 1, rows.number - 1
    first = min(across, 0) * right + min(down, 0) * bottom
    span = abs(across) * right + abs(down) * bottom
    breadth = max(abs(across), abs(down), span // BANDS + 1)
    for i in range(2 * BANDS):
        scratch[i] = 0
    counts, totals = scratch[:BANDS], scratch[BANDS:]
    for y in range(bottom + 1):
        for x in range(0, right + 1, right if 0 < y < bottom else 1):
            band = (across * x + down * y - first) // breadth
            counts[band] += 1
            totals[band] += pixels[y * rows.length + x]
    for y in range(bottom + 1):
        for x in range(right + 1):
            band, at = (across * x + down * y - first) // breadth, y * rows.length + x
            pixels[at] = min(EVEN_PAPER * pixels[at] * counts[band] // max(totals[band], 1), WHITE)
