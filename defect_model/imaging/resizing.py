"""Windows of images brought to one shape, by the filter that Pillow calls bilinear.

It is a triangle that widens as the image shrinks, so that a hairline fades and never vanishes.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from defect_model.imaging.windows import Shape, Windows
from glyphsieve_io.bitmaps import MID_GREY, Bitmaps
from glyphsieve_io.kernels import kernel
from glyphsieve_io.kernels.lanes import BLOCK, load, real, store, transpose

# Taps are applied this many at a time, which is all of them unless an image shrinks by a third.
GROUP = 3

f32, i32, u64 = np.float32, np.int32, np.uint64
Floats = NDArray[np.float32]
Pixels = NDArray[np.uint8]
# For each target pixel along one axis: its first source pixel, and a column of weights.
Filter = tuple[NDArray[np.int32], Floats]


def resize(images: Bitmaps, windows: Windows, shape: Shape, *, grey: bool) -> Pixels:
    """Each image's window, which lies inside it. Without `grey`, the result is bilevel again."""
    steps = (windows[:, 2:] - windows[:, :2]) / shape[::-1]
    taps = math.ceil(2 * steps.max(initial=1) / GROUP) * GROUP
    height, width = (-(-side // BLOCK) * BLOCK for side in shape)
    widest = int(images.widths.max(initial=0))
    # Blocks and taps may reach past an image. What they read there has no weight, or is not kept.
    pixels = np.concatenate([images.pixels, np.zeros(taps * widest + BLOCK, np.uint8)])
    turned, block = np.zeros((widest + BLOCK + taps) * height, f32), np.empty(BLOCK**2, f32)
    down, across = ((np.zeros(n, i32), np.zeros((taps + 2, n), f32)) for n in (height, width))
    padded = np.empty((len(images), height, width), np.uint8)
    arrays = pixels, images.offsets, images.widths
    _resize_all(*arrays, windows, shape, down, across, turned, block, padded)
    result = np.ascontiguousarray(padded[:, : shape[0], : shape[1]])
    return result if grey else (result >= MID_GREY) * np.uint8(255)


@kernel(error_model="numpy")
def _design(low: float, high: float, sources: int, targets: int, designed: Filter) -> int:
    """Fill in the filter for the stretch `low` to `high` of some pixels. Returns its taps."""
    firsts, weights = designed
    lags, totals = weights[-1], weights[-2]
    step = f32((high - low) / targets)
    reach, start = max(step, f32(1)), f32(low) + step / f32(2) - f32(0.5)
    taps = -(-math.ceil(2 * reach) // GROUP) * GROUP
    for i in range(targets):
        centre = start + step * f32(i32(i))
        first = max(np.floor(centre - reach) + f32(1), f32(0))
        firsts[i], lags[i], totals[i] = i32(first), first - centre, 0
    for tap in range(taps):
        row, end = weights[tap], i32(sources - tap)
        for i in range(targets):
            row[i] = max(reach - abs(lags[i] + f32(tap)), f32(0)) * f32(firsts[i] < end)
            totals[i] += row[i]
    for tap in range(taps):
        row = weights[tap]
        for i in range(targets):
            row[i] /= totals[i]
    return taps


@kernel(allocates=False)
def _mix_and_turn(
    source: NDArray[Any], width: int, mix: Filter, taps: int, block: Floats, target: NDArray[Any]
) -> None:
    """Make each column of the target from some rows of the source. Twice resizes both ways."""
    firsts, weights = mix
    for top in range(0, len(firsts), BLOCK):
        for left in range(0, width, BLOCK):
            for tap in range(0, taps, GROUP):
                wa, wb, wc = weights[u64(tap)], weights[u64(tap + 1)], weights[u64(tap + 2)]
                for row in range(BLOCK):
                    y = u64(top + row)
                    at = (firsts[y] + tap) * width + left
                    mixed = (
                        wa[y] * real(load(source, at, BLOCK))
                        + wb[y] * real(load(source, at + width, BLOCK))
                        + wc[y] * real(load(source, at + 2 * width, BLOCK))
                    )
                    if tap:
                        mixed = mixed + load(block, row * BLOCK, BLOCK)
                    store(block, row * BLOCK, mixed)
            transpose(block)
            for row in range(BLOCK):
                store(target, (left + row) * len(firsts) + top, load(block, row * BLOCK, BLOCK))


@kernel(allocates=False)
def _resize_all(
    pixels: Pixels,
    offsets: NDArray[np.int64],
    widths: NDArray[np.int64],
    windows: Windows,
    shape: Shape,
    down: Filter,
    across: Filter,
    turned: Floats,
    block: Floats,
    result: Pixels,
) -> None:
    for index, width in enumerate(widths):
        height, window = (offsets[index + 1] - offsets[index]) // width, windows[index]
        taps = _design(window[1], window[3], height, shape[0], down)
        _mix_and_turn(pixels[offsets[index] :], width, down, taps, block, turned)
        taps = _design(window[0], window[2], width, shape[1], across)
        _mix_and_turn(turned, result.shape[1], across, taps, block, result[index])
