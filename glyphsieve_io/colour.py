"""Colour to grey, without losing ink that differs from its paper only in hue."""

import numpy as np
from numpy.typing import NDArray
from PIL import Image

# Brightness is the sharper signal: JPEG keeps hue at half the resolution, and screens fringe black
# text with colour. So a primary takes its place only where it varies this many times as much.
HUE_ADVANTAGE = 3
# Ink this many levels from its paper is clear already, however large the patches of colour near it.
_CLEAR_SPAN = 96
_STRAY_PIXELS = 4
# The standard deviation below which a primary shows only noise.
_LEAST_SPREAD = 4
_LEVELS = np.arange(256, dtype=np.int64)
_WHITE = 255


def grey_of(rgb: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The brightness of an array of (height, width, 3), or else the primary that shows its ink.

    Which of two hues is the ink cannot be told by shade, so the one on the border is made light.
    """
    image = Image.fromarray(rgb)
    brightness = image.convert("L")
    shades = np.array(brightness.histogram())
    if _span(shades) >= _CLEAR_SPAN:
        return np.array(brightness)
    variances = [_variance(counts) for counts in np.reshape(image.histogram(), (3, -1))]
    least = max(HUE_ADVANTAGE**2 * _variance(shades), _LEAST_SPREAD**2)
    if max(variances) < least:
        return np.array(brightness)
    primary = np.array(rgb[..., variances.index(max(variances))])
    border = np.concatenate([primary[0], primary[-1], primary[:, 0], primary[:, -1]])
    border_is_dark = int(border.sum()) * primary.size < int(primary.sum()) * border.size
    return _WHITE - primary if border_is_dark else primary


def _span(counts: NDArray[np.int64]) -> int:
    """From the darkest to the lightest level of a histogram, but for a few stray pixels."""
    below = np.cumsum(counts)
    ends = np.searchsorted(below, [_STRAY_PIXELS + 1, below[-1] - _STRAY_PIXELS])
    return int(ends[1] - ends[0])


def _variance(counts: NDArray[np.int64]) -> int:
    """Of the levels with this histogram, rounded down."""
    size, total, squares = int(counts.sum()), int(counts @ _LEVELS), int(counts @ _LEVELS**2)
    return (size * squares - total**2) // size**2
