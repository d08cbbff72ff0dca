"""Artwork blurred in advance at a ladder of sigmas, so that a scanned pixel is a single fetch."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from defect_model.fonts import Artwork
from glyphsieve_io.kernels import kernel

# Rungs are this far apart, whichever is more; an image takes the nearest.
RUNG_RATIO = 1.15
RUNG_STEP = 0.4
# A rung blurred this much (in its own texels) loses nothing when the next is stored at half size.
HALVING_SIGMA = 5.0
GAUSSIAN_REACH = 3.0
# Simard smooths with a 5x5 Gaussian before he differentiates.
TANGENT_SIGMA = 1.0
TANGENT_RADIUS = 2
# Artwork pixels are averages over a square, which is a blur of this variance already.
PIXEL_VARIANCE = 1 / 12
# A sampled Gaussian narrower than this has too little variance; three taps get it exactly.
NARROW_VARIANCE = 0.5
# A filter finishes this many texels at a time, so that its sums stay in the first-level cache.
STRETCH = 1024

# Lengths are in artwork pixels; `left` and `top` are measured from the artwork's centre.
RUNG = np.dtype(
    [
        ("start", np.int64),  # of its texels
        ("width", np.int64),  # in texels
        ("height", np.int64),
        ("left", np.float64),
        ("top", np.float64),
        ("texel", np.float64),  # the side of one
        ("sigma", np.float64),
        ("outline_unit", np.float64),  # the thickness tangent that an outline byte of 1 stands for
    ]
)
# One piece of artwork. Its centre is measured from the pen's origin.
PLATE = np.dtype(
    [
        ("width", np.float64),
        ("height", np.float64),
        ("centre_x", np.float64),
        ("centre_y", np.float64),
        ("pixels_per_em", np.float64),
    ]
)

Raster = NDArray[np.float32]


class Atlas(NamedTuple):
    """A texel's low byte is blackness and its high byte is the thickness tangent.

    Every rung has a border of zeros, so that a position outside it can be clamped.
    """

    texels: NDArray[np.uint16]
    plates: NDArray[np.void]
    rungs: NDArray[np.void]  # a row for each plate, by rising sigma


def build_atlas(artworks: Sequence[Artwork], least_sigma: float, most_sigma: float) -> Atlas:
    """Blur each artwork at every rung between two sigmas, given in artwork pixels."""
    sigmas = [least_sigma]
    while sigmas[-1] < most_sigma:
        sigmas.append(min(most_sigma, max(sigmas[-1] * RUNG_RATIO, sigmas[-1] + RUNG_STEP)))
    plates = np.zeros(len(artworks), PLATE)
    rungs = np.zeros((len(artworks), len(sigmas)), RUNG)
    texels: list[NDArray[np.uint16]] = []
    for index, art in enumerate(artworks):
        height, width = art.coverage.shape
        centre = (art.left + width / 2, art.top + height / 2)
        plates[index] = (width, height, *centre, art.pixels_per_em)
        texels += _climb(np.ascontiguousarray(art.coverage).copy(), np.array(sigmas), rungs[index])
    sizes = rungs["width"] * rungs["height"]
    rungs["start"] = np.cumsum(sizes).reshape(sizes.shape) - sizes
    return Atlas(np.concatenate(texels), plates, rungs)


@kernel
def _gaussian(variance: float, radius: int) -> Raster:
    if radius == 1:
        return np.array([variance / 2, 1 - variance, variance / 2], np.float32)
    taps = np.exp(-0.5 * np.arange(-radius, radius + 1) ** 2 / variance)
    normalised: Raster = (taps / taps.sum()).astype(np.float32)
    return normalised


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
    for start in range(0, len(result), STRETCH):
        a, target = source[start:], result[start : start + STRETCH]
        b, c, wa, wb, wc = a[stride:], a[2 * stride :], taps[0], taps[1], taps[2]
        for i in range(len(target)):
            target[i] = wa * a[i] + wb * b[i] + wc * c[i]
        for tap in range(3, len(taps), 4):
            _add_four_taps(a[tap * stride :], taps[tap:], stride, target)


@kernel
def _convolve(source: Raster, taps: Raster, stride: int) -> Raster:
    """Filter a flat image along one axis. It wraps at row ends, where there is only paper."""
    result = np.empty_like(source)
    reach = len(taps) // 2 * stride
    result[:reach], result[-reach:] = 0, 0
    _convolve_into(source, taps, stride, result[reach:-reach])
    return result


@kernel
def _blur(raster: Raster, taps: Raster) -> Raster:
    """Blur a raster that has a margin of paper at least as wide as the filter's radius."""
    across = _convolve(raster.ravel(), taps, 1)
    return _convolve(across, taps, raster.shape[1]).reshape(raster.shape)


@kernel
def _pad(raster: Raster, margin: int) -> Raster:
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
def _halve(raster: Raster) -> Raster:
    half = np.empty((raster.shape[0] // 2, raster.shape[1] // 2), np.float32)
    for y in range(half.shape[0]):
        upper, lower = raster[2 * y], raster[2 * y + 1]
        for x in range(half.shape[1]):
            half[y, x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] + lower[2 * x + 1]) / 4
    return half


@kernel
def _outline(ink: Raster) -> Raster:
    """Simard's thickness tangent Fx² + Fy², scaled so that it sums to 1 across an edge."""
    smooth = _blur(ink, _gaussian(TANGENT_SIGMA**2, TANGENT_RADIUS)).ravel()
    difference = np.array([-0.5, 0, 0.5], np.float32)
    fx, fy = _convolve(smooth, difference, 1), _convolve(smooth, difference, ink.shape[1])
    # Across an edge blurred by sigma, Fx² sums to 1 / (2 sqrt(pi) sigma). Central differences
    # add a variance of 1/3.
    scale = 2 * math.sqrt(math.pi * (TANGENT_SIGMA**2 + 1 / 3 + PIXEL_VARIANCE))
    return (np.float32(scale) * (fx * fx + fy * fy)).reshape(ink.shape)


@kernel
def _quantise(ink: Raster, outline: Raster, outline_unit: float) -> NDArray[np.uint16]:
    flat_ink, flat_outline = ink.ravel(), outline.ravel()
    texels = np.empty(ink.size, np.uint16)
    gain, half = np.float32(1 / outline_unit), np.float32(0.5)
    for i in range(ink.size):
        blackness = np.int32(flat_ink[i] * np.float32(255) + half)
        edge = np.int32(min(flat_outline[i] * gain + half, np.float32(255)))
        texels[i] = blackness | edge << 8
    grid = texels.reshape(ink.shape)
    grid[0], grid[-1], grid[:, 0], grid[:, -1] = 0, 0, 0, 0
    return texels


@kernel
def _climb(
    coverage: NDArray[np.uint8], sigmas: NDArray[np.float64], rungs: NDArray[np.void]
) -> list[NDArray[np.uint16]]:
    """Make each rung by blurring the one before it a little more. Fills in `rungs`."""
    first_margin = 2 * TANGENT_RADIUS
    ink = _pad(coverage * np.float32(1 / 255), first_margin)
    outline = _outline(ink)
    margin, texel, variance = float(first_margin), 1.0, PIXEL_VARIANCE
    texels = []
    for index, sigma in enumerate(sigmas):
        while variance < sigma**2:
            if variance >= (HALVING_SIGMA * texel) ** 2:
                ink, outline = _halve(ink), _halve(outline)
                variance += texel**2 / 4
                texel *= 2
            goal = min(sigma, 2 * HALVING_SIGMA * texel)
            extra = max(goal**2 - variance, 0.0) / texel**2
            radius = 1 if extra < NARROW_VARIANCE else math.ceil(GAUSSIAN_REACH * math.sqrt(extra))
            wanted = max(GAUSSIAN_REACH * goal, 2 * texel * radius) + first_margin
            more = max(0, math.ceil((wanted - margin) / texel))
            taps = _gaussian(extra, radius)
            ink, outline = _blur(_pad(ink, more), taps), _blur(_pad(outline, more), taps)
            margin += more * texel
            variance = max(variance, goal**2)
        # One blurred edge peaks at 0.4 / sigma; this leaves room for three that lie close.
        unit = 1.2 / max(sigma, TANGENT_SIGMA) / 255
        texels.append(_quantise(ink, outline, unit))
        rung = rungs[index]
        rung["height"], rung["width"] = ink.shape
        rung["left"] = -coverage.shape[1] / 2 - margin
        rung["top"] = -coverage.shape[0] / 2 - margin
        rung["texel"], rung["sigma"], rung["outline_unit"] = texel, sigma, unit
    return texels
