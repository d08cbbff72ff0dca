"""Preparation, first half: one glyph of any shades becomes clear, dark ink on even paper."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel
from glyphsieve_io.preparation.dots import fuse_dots
from glyphsieve_io.preparation.paper import even_out, is_unevenly_lit, smooth_grain
from glyphsieve_io.preparation.pixels import WHITE, Lines, Pixels, extremes, int64, lines_of, up_to

AUTO, DARK, LIGHT = range(3)

# An image with less range than this is faint, or else flat: all paper or all ink.
MIN_CONTRAST = 48
# Faint ink has so many pixels, lies so many levels from its paper, and stands clear of the grain.
# The halves of normal noise are 2.7 of their own deviations apart, and those of a ramp √12.
FAINT_PIXELS, FAINT_CONTRAST, FAINT_SQUARED_DEVIATIONS = 8, 12, 13
# An inverted glyph needs room for a dark border and a shape; a full stop with a pinhole has none.
MIN_INVERTED_SIDE, MIN_INVERTED_INK = 5, 4
# The darker half of the range is only a spot if so many times its pixels are paler ink, which lies
# so many levels below the mean. The halo of a blurred full stop is smaller.
SPOT_RATIO, PALE_CONTRAST = 12, 24


class Shades(NamedTuple):
    darkest: int
    lightest: int
    is_bilevel: bool
    was_inverted: bool


@kernel(allocates=False)
def clear(pixels: Pixels, width: int, polarity: int, scratch: NDArray[np.int64]) -> Shades:
    """Mend an image in place. A clear, evenly lit glyph with dark ink is left as it is."""
    rows, columns = lines_of(pixels, width)
    darkest, lightest = extremes(pixels)
    is_bilevel, was_inverted = _has_only(pixels, darkest, lightest), polarity == LIGHT
    if was_inverted:
        darkest, lightest = _invert(pixels, darkest, lightest)
    if not is_bilevel:
        darkest, lightest = smooth_grain(pixels, rows, columns)
    could_be_all_ink = darkest + lightest <= WHITE and lightest - darkest < MIN_CONTRAST
    if not is_bilevel and is_unevenly_lit(pixels, rows, columns, lightest - darkest):
        even_out(pixels, rows, columns, scratch)
        darkest, lightest = smooth_grain(pixels, rows, columns)
    if lightest - darkest < MIN_CONTRAST:
        if not _has_faint_ink(pixels, (darkest + lightest) // 2):
            for i in range(len(pixels)):
                pixels[i] = 0 if could_be_all_ink else WHITE
            return Shades(0, WHITE, True, was_inverted)
        darkest, lightest = _stretch(pixels, darkest, lightest)
    if polarity == AUTO and _is_inverted(pixels, rows, (darkest + lightest) // 2):
        darkest, lightest = _invert(pixels, darkest, lightest)
        was_inverted = True
    if not is_bilevel:
        darkest = _fade_spot(pixels, darkest, lightest)
        fuse_dots(pixels, rows, columns, (darkest + lightest) // 2)
        darkest, lightest = extremes(pixels)
    return Shades(darkest, lightest, is_bilevel, was_inverted)


@kernel(allocates=False)
def _has_only(pixels: Pixels, darkest: int, lightest: int) -> bool:
    low, high, furthest = np.uint8(darkest), np.uint8(lightest), np.uint8(0)
    for i in range(len(pixels)):
        furthest = max(furthest, min(np.uint8(pixels[i] - low), np.uint8(high - pixels[i])))
    return bool(furthest == 0)


@kernel(allocates=False, error_model="numpy")
def _stretch(pixels: Pixels, darkest: int, lightest: int) -> tuple[int, int]:
    for i in range(len(pixels)):
        pixels[i] = (pixels[i] - darkest) * WHITE // (lightest - darkest)
    return 0, WHITE


@kernel(allocates=False)
def _invert(pixels: Pixels, darkest: int, lightest: int) -> tuple[int, int]:
    for i in range(len(pixels)):
        pixels[i] ^= WHITE
    return WHITE - lightest, WHITE - darkest


@kernel(allocates=False, error_model="numpy")
def _has_faint_ink(pixels: Pixels, middle: int) -> bool:
    inked, ink_total = up_to(pixels, middle)
    bare, paper_total = len(pixels) - inked, up_to(pixels, int64(WHITE))[1] - ink_total
    if min(inked, bare) < FAINT_PIXELS:
        return False
    ink, paper = (2 * ink_total + inked) // (2 * inked), (2 * paper_total + bare) // (2 * bare)
    scatter = 0
    for i in range(len(pixels)):
        off = pixels[i] - (ink if pixels[i] <= middle else paper)
        scatter += off * off
    apart = paper - ink
    stands_clear = apart * apart * len(pixels) >= FAINT_SQUARED_DEVIATIONS * scatter
    return apart >= FAINT_CONTRAST and stands_clear


@kernel(allocates=False)
def _is_inverted(pixels: Pixels, rows: Lines, middle: int) -> bool:
    """Whether the whole border is dark, and surrounds something light."""
    if min(rows.number, rows.length) < MIN_INVERTED_SIDE:
        return False
    for x in range(rows.length):
        if max(pixels[x], pixels[len(pixels) - 1 - x]) > middle:
            return False
    for start in range(0, len(pixels), rows.length):
        if max(pixels[start], pixels[start + rows.length - 1]) > middle:
            return False
    return len(pixels) - up_to(pixels, middle)[0] >= MIN_INVERTED_INK


@kernel(allocates=False, error_model="numpy")
def _fade_spot(pixels: Pixels, darkest: int, lightest: int) -> int:
    """Give a spot that is much darker than the ink the ink's shade. Returns the new darkest."""
    spot = up_to(pixels, (darkest + lightest) // 2)[0]
    if SPOT_RATIO * spot > len(pixels):
        return darkest
    # Grain reaches as far below the mean as above it.
    mean = up_to(pixels, lightest)[1] // len(pixels)
    inked, total = up_to(pixels, max(mean - max(lightest - mean, PALE_CONTRAST), 0))
    if inked < SPOT_RATIO * spot:
        return darkest
    for i in range(len(pixels)):
        pixels[i] = max(pixels[i], total // inked)
    return total // inked
