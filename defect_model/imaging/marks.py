"""Blemishes in grey: they are made on the bilevel image, and then seen through the blur."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from defect_model.atlas import NARROW_VARIANCE
from defect_model.blemishes import blemish
from defect_model.filters import Raster, blur, gaussian
from defect_model.imaging.blackness import BLUR_REACH
from glyphsieve_io.bitmaps import Bitmaps
from glyphsieve_io.kernels import kernel

Image = NDArray[np.uint8]


def mark(
    blackness: Bitmaps,
    drawn: NDArray[np.void],
    ems: NDArray[np.float64],
    seeds: NDArray[np.float64],
) -> Bitmaps:
    """Blemish the blackness in place. Returns the ink that a threshold would find, noise apart."""
    clean = np.empty_like(blackness.pixels)
    _threshold(blackness.pixels, blackness.offsets, drawn["threshold"].copy(), clean)
    ink = replace(blackness, pixels=clean.copy())
    blemish(ink, drawn, ems, seeds)
    _soften_all(clean, ink.pixels, ink.offsets, ink.widths, drawn["blur"].copy(), blackness.pixels)
    return ink


@kernel(allocates=False)
def _threshold(
    pixels: Image, offsets: NDArray[np.int64], thresholds: NDArray[np.float64], ink: Image
) -> None:
    for index, threshold in enumerate(thresholds):
        levels, target = pixels[offsets[index] : offsets[index + 1]], ink[offsets[index] :]
        least = np.uint8(math.ceil(255 * threshold))
        for i in range(len(levels)):
            target[i] = levels[i] >= least


@kernel(allocates=False)
def _differ(before: Image, after: Image, start: int, stop: int) -> bool:
    found = np.uint8(0)
    for i in range(np.uint64(start), np.uint64(stop)):
        found |= before[i] ^ after[i]
    return bool(found)


@kernel(allocates=False)
def _note_changes(before: Image, after: Image, width: int, margin: int, changes: Raster) -> None:
    """1 where ink came. -1 where it went and on the paper beside that, its grey fringe."""
    height = len(before) // width
    for at in range(len(before)):
        if after[at] == before[at]:
            continue
        y, x = divmod(at, width)
        if after[at]:
            changes[y + margin, x + margin] = 1
            continue
        for row in range(max(y - 1, 0), min(y + 2, height)):
            for column in range(max(x - 1, 0), min(x + 2, width)):
                if not after[row * width + column]:
                    changes[row + margin, column + margin] = -1


@kernel(allocates=False)
def _apply(changes: Raster, width: int, margin: int, levels: Image) -> None:
    """A change is a share of the way to black, or of the way to white."""
    for y in range(len(levels) // width):
        shares, row = changes[y + margin][margin:], levels[y * width :]
        for x in range(width):
            level = np.float32(row[x])
            room = np.float32(255) - level if shares[x] > 0 else level
            row[x] = np.int32(level + shares[x] * room + np.float32(0.5))


@kernel
def _soften_all(
    before: Image,
    after: Image,
    offsets: NDArray[np.int64],
    widths: NDArray[np.int64],
    sigmas: NDArray[np.float64],
    levels: Image,
) -> None:
    for index, width in enumerate(widths):
        start, stop, sigma = offsets[index], offsets[index + 1], sigmas[index]
        if not _differ(before, after, start, stop):
            continue
        radius = 1 if sigma**2 < NARROW_VARIANCE else math.ceil(BLUR_REACH * sigma)
        changes = np.zeros(((stop - start) // width + 2 * radius, width + 2 * radius), np.float32)
        _note_changes(before[start:stop], after[start:stop], width, radius, changes)
        _apply(blur(changes, gaussian(sigma**2, radius)), width, radius, levels[start:stop])
