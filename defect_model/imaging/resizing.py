"""Windows of images brought to one shape, by the filter that Pillow calls bilinear.

It is a triangle that widens as the image shrinks, so that a hairline fades and never vanishes.
"""

import math

import numpy as np
from numpy.typing import NDArray

from defect_model.imaging.windows import Shape, Windows
from glyphsieve_io.bitmaps import MID_GREY, Bitmaps
from glyphsieve_io.kernels import kernel

# Taps are applied this many at a time, which is all of them unless an image shrinks by a third.
GROUP = 3
# Rows are mixed in whole runs of this many pixels, so that no loop ends with a slow remainder.
RUN = 16

f32, i32, u64 = np.float32, np.int32, np.uint64
Floats = NDArray[np.float32]
Pixels = NDArray[np.uint8]
# For each target pixel along one axis: its first source pixel, and a column of weights.
Filter = tuple[NDArray[np.int32], Floats]


def resize(images: Bitmaps, windows: Windows, shape: Shape, *, grey: bool) -> Pixels:
    """Each image's window, which lies inside it. Without `grey`, the result is bilevel again."""
    (height, width), result = shape, np.empty((len(images), *shape), np.uint8)
    steps = (windows[:, 2:] - windows[:, :2]) / (width, height)
    taps = math.ceil(2 * steps.max(initial=1) / GROUP) * GROUP
    widest = images.widths.max(initial=0) + RUN
    # The last taps may lie past an image. They read what an earlier one left, at no weight.
    source = np.zeros((images.heights.max(initial=0) + taps) * widest, f32)
    rows = np.zeros(height * widest + taps, f32)
    filters = [(np.empty(side, i32), np.empty((taps + 2, side), f32)) for side in shape]
    arrays = images.pixels, images.offsets, images.widths
    _resize_all(*arrays, windows, filters[0], filters[1], source, rows, result)
    return result if grey else (result >= MID_GREY) * np.uint8(255)


@kernel(error_model="numpy")
def _design(low: float, high: float, sources: int, designed: Filter) -> int:
    """Fill in the filter for the stretch `low` to `high` of some pixels. Returns its taps."""
    firsts, weights = designed
    lags, totals = weights[-1], weights[-2]
    step = f32((high - low) / len(firsts))
    reach, start = max(step, f32(1)), f32(low) + step / f32(2) - f32(0.5)
    taps = -(-math.ceil(2 * reach) // GROUP) * GROUP
    for i in range(len(firsts)):
        centre = start + step * f32(i32(i))
        first = max(np.floor(centre - reach) + f32(1), f32(0))
        firsts[i], lags[i], totals[i] = i32(first), first - centre, 0
    for tap in range(taps):
        row, end = weights[tap], i32(sources - tap)
        for i in range(len(firsts)):
            row[i] = max(reach - abs(lags[i] + f32(tap)), f32(0)) * f32(firsts[i] < end)
            totals[i] += row[i]
    for tap in range(taps):
        row = weights[tap]
        for i in range(len(firsts)):
            row[i] /= totals[i]
    return taps


@kernel
def _down(source: Floats, width: int, down: Filter, taps: int, rows: Floats) -> None:
    """Mix the source's rows into one for each row of the result."""
    (firsts, weights), whole = down, (width + RUN - 1) // RUN * RUN
    for y, first in enumerate(firsts):
        row = rows[u64(y * width) :]
        for tap in range(0, taps, GROUP):
            a = source[u64((first + tap) * width) :]
            b, c = a[u64(width) :], a[u64(2 * width) :]
            wa, wb, wc = weights[tap, y], weights[tap + 1, y], weights[tap + 2, y]
            for x in range(whole):
                row[x] = (row[x] if tap else f32(0)) + wa * a[x] + wb * b[x] + wc * c[x]


@kernel
def _across(rows: Floats, width: int, across: Filter, taps: int, result: Pixels) -> None:
    firsts, weights = across
    for x, first in enumerate(firsts):
        wa, wb, wc = weights[0, x], weights[1, x], weights[2, x]
        for y in range(len(result)):
            at = u64(y * width + first)
            level = wa * rows[at] + wb * rows[at + u64(1)] + wc * rows[at + u64(2)]
            for tap in range(GROUP, taps):
                level += weights[tap, x] * rows[at + u64(tap)]
            result[y, u64(x)] = i32(level + f32(0.5))


@kernel(allocates=False)
def _resize_all(
    pixels: Pixels,
    offsets: NDArray[np.int64],
    widths: NDArray[np.int64],
    windows: Windows,
    down: Filter,
    across: Filter,
    source: Floats,
    rows: Floats,
    result: Pixels,
) -> None:
    for index, width in enumerate(widths):
        image, window = pixels[offsets[index] : offsets[index + 1]], windows[index]
        for i in range(len(image)):
            source[i] = image[i]
        _down(source, width, down, _design(window[1], window[3], len(image) // width, down), rows)
        _across(rows, width, across, _design(window[0], window[2], width, across), result[index])
