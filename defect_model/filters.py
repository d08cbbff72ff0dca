"""Gaussian blur and its kin, on rasters of blackness that have paper all round."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel

# A filter finishes this many texels at a time, so that its sums stay in the first-level cache.
BLOCK = 1024
# The stride along a row. For a plain 1, Numba would compile `convolve` a second time.
ACROSS: Any = np.int64(1)

Raster = NDArray[np.float32]


@kernel
def gaussian(variance: float, radius: int) -> Raster:
    taps = np.empty(2 * radius + 1, np.float32)
    if radius == 1:
        taps[0], taps[1], taps[2] = variance / 2, 1 - variance, variance / 2
        return taps
    total = 0.0
    for offset in range(-radius, radius + 1):
        total += math.exp(-0.5 * offset * offset / variance)
    for offset in range(-radius, radius + 1):
        taps[radius + offset] = math.exp(-0.5 * offset * offset / variance) / total
    return taps


@kernel(inline=True)
def _add_four_taps(source: Raster, taps: Raster, stride: int, target: Raster) -> None:
    """Or two, if no more are left. The order of the sum decides the last bit, so it is fixed."""
    a, b = source, source[stride:]
    if len(taps) < 4:
        wa, wb = taps[0], taps[1]
        for i in range(len(target)):
            target[i] = target[i] + wa * a[i] + wb * b[i]
    else:
        c, d = source[2 * stride :], source[3 * stride :]
        wa, wb, wc, wd = taps[0], taps[1], taps[2], taps[3]
        for i in range(len(target)):
            target[i] = target[i] + wa * a[i] + wb * b[i] + wc * c[i] + wd * d[i]


@kernel(allocates=False)
def _convolve_into(source: Raster, taps: Raster, stride: int, result: Raster) -> None:
    for start in range(0, len(result), BLOCK):
        a, target = source[start:], result[start : start + BLOCK]
        b, c, wa, wb, wc = a[stride:], a[2 * stride :], taps[0], taps[1], taps[2]
        for i in range(len(target)):
            target[i] = wa * a[i] + wb * b[i] + wc * c[i]
        for tap in range(3, len(taps), 4):
            _add_four_taps(a[tap * stride :], taps[tap:], stride, target)


@kernel
def convolve(source: Raster, taps: Raster, stride: int) -> Raster:
    """Filter a flat image along one axis. It wraps at row ends, where there is only paper."""
    result = np.empty_like(source)
    reach = len(taps) // 2 * stride
    result[:reach], result[-reach:] = 0, 0
    _convolve_into(source, taps, stride, result[reach:-reach])
    return result


@kernel
def blur(raster: Raster, taps: Raster) -> Raster:
    """Blur a raster that has a margin of paper at least as wide as the filter's radius."""
    across = convolve(raster.ravel(), taps, ACROSS)
    return convolve(across, taps, raster.shape[1]).reshape(raster.shape)


@kernel
def pad(raster: Raster, margin: int) -> Raster:
    if not margin:
        return raster
    height, width = raster.shape
    padded = np.zeros((height + 2 * margin, width + 2 * margin), np.float32)
    for y in range(height):
        source, target = raster[y], padded[y + margin, margin:]
        for x in range(width):
            target[x] = source[x]
    return padded


@kernel
def halve(raster: Raster) -> Raster:
    half = np.empty((raster.shape[0] // 2, raster.shape[1] // 2), np.float32)
    for y in range(half.shape[0]):
        upper, lower = raster[2 * y], raster[2 * y + 1]
        for x in range(half.shape[1]):
            half[y, x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1]) / 4
    return half
