"""Artwork blurred in advance at a ladder of sigmas, so that a scanned pixel is a single fetch."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from defect_model.filters import ACROSS, Raster, blur, convolve, gaussian, halve, pad
from defect_model.fonts import Artwork
from glyphsieve_io.kernels import kernel

# Rungs are this far apart, whichever is more; an image takes the nearest.
RUNG_RATIO = 1.15
RUNG_STEP = 0.4
# A rung blurred this much (in its own texels) loses nothing when the next is stored at half size.
HALVING_SIGMA = 5.0
# The same for a rung that is read by blending the four texels round a spot, and that blend's blur.
BLENDED_HALVING_SIGMA = 1.5
BLENDING_VARIANCE = 1 / 6
GAUSSIAN_REACH = 3.0
# Simard smooths with a 5x5 Gaussian before he differentiates.
TANGENT_SIGMA = 1.0
TANGENT_RADIUS = 2
# Artwork pixels are averages over a square, which is a blur of this variance already.
PIXEL_VARIANCE = 1 / 12
# A sampled Gaussian narrower than this has too little variance; three taps get it exactly.
NARROW_VARIANCE = 0.5
_DIFFERENCE = np.array([-0.5, 0, 0.5], np.float32)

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


class Atlas(NamedTuple):
    """A texel's low byte is blackness and its high byte is the thickness tangent.

    Every rung has a border of zeros, so that a position outside it can be clamped.
    """

    texels: NDArray[np.uint16]
    plates: NDArray[np.void]
    rungs: NDArray[np.void]  # a row for each plate, by rising sigma


def build_atlas(
    artworks: Sequence[Artwork], least_sigma: float, most_sigma: float, *, blended: bool = False
) -> Atlas:
    """Blur each artwork at every rung between two sigmas, given in artwork pixels.

    A `blended` atlas is to be read between its texels. It is stored more coarsely, and a rung's
    sigma includes the blur of that reading.
    """
    reading = BLENDING_VARIANCE if blended else 0.0
    halving = BLENDED_HALVING_SIGMA if blended else HALVING_SIGMA
    sigmas = _ladder(*(math.sqrt(max(s * s - reading, 0.0)) for s in (least_sigma, most_sigma)))
    plates = np.zeros(len(artworks), PLATE)
    rungs = np.zeros((len(artworks), len(sigmas)), RUNG)
    texels = bytearray()  # It grows in place, where joining a list would need twice the memory.
    for index, art in enumerate(artworks):
        height, width = art.coverage.shape
        centre = (art.left + width / 2, art.top + height / 2)
        plates[index] = (width, height, *centre, art.pixels_per_em)
        coverage = np.multiply(art.coverage, np.float32(1 / 255), order="C")
        for rung in _climb(coverage, sigmas, halving, rungs[index]):
            texels += rung.data
    sizes = rungs["width"] * rungs["height"]
    rungs["start"] = np.cumsum(sizes).reshape(sizes.shape) - sizes
    if blended:
        stored = np.maximum(rungs["sigma"] ** 2, PIXEL_VARIANCE)
        rungs["sigma"] = np.sqrt(stored + reading * rungs["texel"] ** 2)
        # At a rung's last row, blending reads the row below and gives it no weight.
        texels += np.zeros(rungs["width"].max() + 1, np.uint16).data
    return Atlas(np.frombuffer(texels, np.uint16), plates, rungs)


def _ladder(least: float, most: float) -> NDArray[np.float64]:
    sigmas = [least]
    while sigmas[-1] < most:
        sigmas.append(min(most, max(sigmas[-1] * RUNG_RATIO, sigmas[-1] + RUNG_STEP)))
    return np.array(sigmas)


@kernel
def _outline(ink: Raster) -> Raster:
    """Simard's thickness tangent Fx² + Fy², scaled so that it sums to 1 across an edge."""
    outline = blur(ink, gaussian(TANGENT_SIGMA**2, TANGENT_RADIUS))
    flat, difference = outline.ravel(), _DIFFERENCE.copy()
    fx, fy = convolve(flat, difference, ACROSS), convolve(flat, difference, ink.shape[1])
    # Across an edge blurred by sigma, Fx² sums to 1 / (2 sqrt(pi) sigma). Central differences
    # add a variance of 1/3.
    scale = 2 * math.sqrt(math.pi * (TANGENT_SIGMA**2 + 1 / 3 + PIXEL_VARIANCE))
    for i in range(len(flat)):
        flat[i] = np.float32(scale) * (fx[i] * fx[i] + fy[i] * fy[i])
    return outline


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
    coverage: Raster,
    sigmas: NDArray[np.float64],
    halving: float,
    rungs: NDArray[np.void],
) -> list[NDArray[np.uint16]]:
    """Make each rung by blurring the one before it a little more. Fills in `rungs`."""
    first_margin = 2 * TANGENT_RADIUS
    ink = pad(coverage, first_margin)
    outline = _outline(ink)
    margin, texel, variance = float(first_margin), 1.0, PIXEL_VARIANCE
    texels = []
    for index, sigma in enumerate(sigmas):
        while variance < sigma**2:
            if variance >= (halving * texel) ** 2:
                ink, outline = halve(ink), halve(outline)
                variance += texel**2 / 4
                texel *= 2
            goal = min(sigma, 2 * halving * texel)
            extra = max(goal**2 - variance, 0.0) / texel**2
            radius = 1 if extra < NARROW_VARIANCE else math.ceil(GAUSSIAN_REACH * math.sqrt(extra))
            wanted = max(GAUSSIAN_REACH * goal, 2 * texel * radius) + first_margin
            more = max(0, math.ceil((wanted - margin) / texel))
            taps = gaussian(extra, radius)
            ink, outline = blur(pad(ink, more), taps), blur(pad(outline, more), taps)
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
