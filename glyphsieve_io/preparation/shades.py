"""Preparation, first half: one glyph of any shades becomes clear, dark ink on even paper."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel
from glyphsieve_io.preparation.dots import fuse_dots

Grey = NDArray[np.uint8]  # rows x columns, contiguous

AUTO, DARK, LIGHT = range(3)
WHITE, MID_GREY = 255, 128

# An image with less range than this is faint, or else flat: all paper or all ink.
MIN_CONTRAST = 48
# Faint ink has so many pixels, lies so many levels from its paper, and stands clear of the grain.
# The halves of normal noise are 2.7 of their own deviations apart, and those of a ramp √12.
FAINT_PIXELS, FAINT_CONTRAST, FAINT_SQUARED_DEVIATIONS = 8, 12, 13
# An inverted glyph needs room for a dark border and a shape; a full stop with a pinhole has none.
MIN_INVERTED_SIDE, MIN_INVERTED_INK = 5, 4
# Light is uneven if the corners differ by this fraction of the range, and the border passes from
# one shade to the other in steps of at most this fraction. Ink that reaches the border is steeper.
UNEVEN_PARTS = 4
# If every corner is darker than this, the image is a tight crop of ink and not paper in shadow.
DARKEST_PAPER = 64
# Evened paper gets this shade, which leaves room for light ink as well as dark.
EVEN_PAPER = 160


class Shades(NamedTuple):
    darkest: int
    lightest: int
    is_bilevel: bool
    was_inverted: bool


@kernel
def clear(image: Grey, polarity: int) -> Shades:
    """Mend an image in place. A clear, evenly lit glyph with dark ink is left as it is."""
    pixels = image.reshape(-1)
    darkest, lightest = _extremes(pixels)
    is_bilevel = _has_only(pixels, darkest, lightest)
    if darkest == 0 and lightest == 1:  # a mask
        darkest, lightest = _stretch(pixels, darkest, lightest)
    if polarity == LIGHT:
        darkest, lightest = _invert(pixels, darkest, lightest)
    if not is_bilevel and _is_unevenly_lit(image, lightest - darkest):
        _even_light(image)
        darkest, lightest = _extremes(pixels)
    if lightest - darkest < MIN_CONTRAST:
        if not _has_faint_ink(pixels, (darkest + lightest) // 2):
            pixels[:] = 0 if darkest + lightest < 2 * MID_GREY else WHITE
            return Shades(0, WHITE, True, polarity == LIGHT)
        darkest, lightest = _stretch(pixels, darkest, lightest)
    is_inverted = polarity == AUTO and _is_inverted(image, (darkest + lightest) // 2)
    if is_inverted:
        darkest, lightest = _invert(pixels, darkest, lightest)
    if not is_bilevel:
        fuse_dots(image, (darkest + lightest) // 2)
    return Shades(darkest, lightest, is_bilevel, is_inverted or polarity == LIGHT)


@kernel(inline=True)
def _extremes(pixels: NDArray[np.uint8]) -> tuple[int, int]:
    darkest, lightest = np.uint8(WHITE), np.uint8(0)
    for i in range(len(pixels)):
        darkest, lightest = min(darkest, pixels[i]), max(lightest, pixels[i])
    return int(np.int64(darkest)), int(np.int64(lightest))


@kernel(inline=True)
def _has_only(pixels: NDArray[np.uint8], darkest: int, lightest: int) -> bool:
    low, high, furthest = np.uint8(darkest), np.uint8(lightest), np.uint8(0)
    for i in range(len(pixels)):
        furthest = max(furthest, min(np.uint8(pixels[i] - low), np.uint8(high - pixels[i])))
    return bool(furthest == 0)


@kernel
def _stretch(pixels: NDArray[np.uint8], darkest: int, lightest: int) -> tuple[int, int]:
    for i in range(len(pixels)):
        pixels[i] = (pixels[i] - darkest) * WHITE // (lightest - darkest)
    return 0, WHITE


@kernel
def _invert(pixels: NDArray[np.uint8], darkest: int, lightest: int) -> tuple[int, int]:
    for i in range(len(pixels)):
        pixels[i] ^= WHITE
    return WHITE - lightest, WHITE - darkest


@kernel(inline=True)
def _is_unevenly_lit(image: Grey, contrast: int) -> bool:
    corners = image[0, 0], image[0, -1], image[-1, 0], image[-1, -1]
    spread = np.int64(max(corners)) - np.int64(min(corners))
    if UNEVEN_PARTS * spread < contrast or spread < FAINT_CONTRAST or max(corners) < DARKEST_PAPER:
        return False
    steepest = max(_step(image[0]), _step(image[-1]), _step(image[:, 0]), _step(image[:, -1]))
    return bool(min(image.shape) >= MIN_INVERTED_SIDE and UNEVEN_PARTS * steepest <= spread)


@kernel
def _step(line: NDArray[np.uint8]) -> np.int64:
    steepest = np.int64(0)
    for i in range(1, len(line)):
        steepest = max(steepest, abs(np.int64(line[i]) - np.int64(line[i - 1])))
    return steepest


@kernel
def _even_light(image: Grey) -> None:
    """Divide by the paper's shade, which is blended inwards from the border: a Coons patch."""
    bottom, right = image.shape[0] - 1, image.shape[1] - 1
    for y in range(1, bottom):
        # How far each end of this row is from the blend of the corners above and below it.
        west = bottom * image[y, 0] - (bottom - y) * image[0, 0] - y * image[bottom, 0]
        east = bottom * image[y, right] - (bottom - y) * image[0, right] - y * image[bottom, right]
        for x in range(1, right):
            down = (bottom - y) * image[0, x] + y * image[bottom, x]
            paper = (right * down + (right - x) * west + x * east) // (bottom * right)
            image[y, x] = min(EVEN_PAPER * image[y, x] // max(paper, 1), WHITE)
    image[0] = image[-1] = image[:, 0] = image[:, -1] = EVEN_PAPER


@kernel
def _has_faint_ink(pixels: NDArray[np.uint8], middle: int) -> bool:
    counts, totals = np.zeros(2, np.int64), np.zeros(2, np.int64)
    for shade in pixels:
        counts[int(shade > middle)] += 1
        totals[int(shade > middle)] += shade
    if counts.min() < FAINT_PIXELS:
        return False
    means, scatter = (2 * totals + counts) // (2 * counts), 0
    for shade in pixels:
        scatter += (shade - means[int(shade > middle)]) ** 2
    apart = means[1] - means[0]
    stands_clear = apart**2 * len(pixels) >= FAINT_SQUARED_DEVIATIONS * scatter
    return bool(apart >= FAINT_CONTRAST and stands_clear)


@kernel(inline=True)
def _is_inverted(image: Grey, middle: int) -> bool:
    """Whether the whole border is dark, and surrounds something light."""
    if image[0, 0] > middle or min(image.shape) < MIN_INVERTED_SIDE:
        return False
    border = max(image[0].max(), image[-1].max(), image[:, 0].max(), image[:, -1].max())
    return bool(border <= middle and np.count_nonzero(image > middle) >= MIN_INVERTED_INK)
