"""Blemishes in grey: they are made on the bilevel image, and then seen through the blur."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from defect_model.atlas import NARROW_VARIANCE
from defect_model.blemishes import Box, blemish, ink_box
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
    changed = np.bitwise_xor(clean, ink.pixels, out=clean)
    _soften_all(
        changed, ink.pixels, ink.offsets, ink.widths, drawn["blur"].copy(), blackness.pixels
    )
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
def _any(pixels: Image, start: int, stop: int) -> bool:
    found = np.uint8(0)
    for i in range(np.uint64(start), np.uint64(stop)):
        found |= pixels[i]
    return bool(found)


@kernel(allocates=False)
def _note_changes(changed: Image, ink: Image, box: Box, margin: int, changes: Raster) -> None:
    """1 where ink came. -1 where it went and on the paper beside that, its grey fringe."""
    (height, width), (left, top, right, bottom) = ink.shape, box
    for y in range(top, bottom + 1):
        for x in range(left, right + 1):
            if changed[y, x] and ink[y, x]:
                changes[y - top + margin, x - left + margin] = 1
            elif changed[y, x]:
                for row in range(max(y - 1, 0), min(y + 2, height)):
                    for column in range(max(x - 1, 0), min(x + 2, width)):
                        if not ink[row, column]:
                            changes[row - top + margin, column - left + margin] = -1


@kernel(allocates=False)
def _apply(changes: Raster, left: int, top: int, levels: Image) -> None:
    """A change is a share of the way to black, or of the way to white."""
    for y in range(max(top, 0), min(top + changes.shape[0], levels.shape[0])):
        shares, row = changes[y - top], levels[y]
        for x in range(max(left, 0), min(left + len(shares), len(row))):
            level, share = np.float32(row[np.uint64(x)]), shares[np.uint64(x - left)]
            room = np.float32(255) - level if share > 0 else level
            row[np.uint64(x)] = np.int32(level + share * room + np.float32(0.5))


@kernel
def _soften_all(
    changed: Image,
    ink: Image,
    offsets: NDArray[np.int64],
    widths: NDArray[np.int64],
    sigmas: NDArray[np.float64],
    levels: Image,
) -> None:
    for index, width in enumerate(widths):
        start, stop, sigma = offsets[index], offsets[index + 1], sigmas[index]
        if not _any(changed, start, stop):
            continue
        radius = 1 if sigma**2 < NARROW_VARIANCE else math.ceil(BLUR_REACH * sigma)
        # The changes spread by the radius, and the blur needs as much paper beyond that.
        shape, margin = ((stop - start) // width, width), 2 * radius + 1
        marked = changed[start:stop].reshape(shape)
        left, top, right, bottom = box = ink_box(marked)
        changes = np.zeros(
            (bottom - top + 1 + 2 * margin, right - left + 1 + 2 * margin), np.float32
        )
        _note_changes(marked, ink[start:stop].reshape(shape), box, margin, changes)
        blurred = blur(changes, gaussian(sigma**2, radius))
        _apply(blurred, left - margin, top - margin, levels[start:stop].reshape(shape))
