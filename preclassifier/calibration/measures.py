"""What a scanner does to a glyph, as numbers: its size, its weight and the state of its edges.

The tree's features are made to ignore just these things, so calibration has its own.
"""

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import Bitmaps
from preclassifier.glyphs.cleanup import Status, clean

Stack = NDArray[np.bool_]  # glyphs x rows x columns
Measures = NDArray[np.float64]  # glyphs x measures

_MARGIN = 3
_PIXEL_VARIANCE = 1 / 12


def measure(images: Bitmaps) -> tuple[Measures, NDArray[np.intp]]:
    """A row for each image that holds a glyph, after clean-up, and the indices of those images."""
    glyphs = clean(images)
    readable = np.flatnonzero(glyphs.statuses == Status.GLYPH)
    bitmaps = [glyphs.bitmap(index) for index in readable.tolist()]
    sides = np.array([bitmap.shape for bitmap in bitmaps], np.intp).reshape(-1, 2)
    ink = np.zeros((len(bitmaps), *(sides.max(0, initial=0) + 2 * _MARGIN)), np.bool_)
    for frame, bitmap in zip(ink, bitmaps, strict=True):
        frame[_MARGIN : _MARGIN + bitmap.shape[0], _MARGIN : _MARGIN + bitmap.shape[1]] = bitmap
    return np.column_stack([np.log(sides), *_moments(ink), *_edges(ink)]), readable


def _count(pixels: Stack) -> NDArray[np.float64]:
    return np.asarray(np.count_nonzero(pixels, axis=(1, 2)), np.float64)


def _moments(ink: Stack) -> list[NDArray[np.float64]]:
    """The logarithms of the area and of the variances, and the lean."""
    y, x = (np.arange(side, dtype=np.float64) for side in ink.shape[1:])
    area, by_row, by_column = _count(ink), ink.sum(2), ink.sum(1)
    mean_y, mean_x = by_row @ y / area, by_column @ x / area
    variance_y = by_row @ y**2 / area - mean_y**2 + _PIXEL_VARIANCE
    variance_x = by_column @ x**2 / area - mean_x**2 + _PIXEL_VARIANCE
    covariance = np.einsum("gyx,x->gy", ink, x) @ y / area - mean_x * mean_y
    return [np.log(area), np.log(variance_y), np.log(variance_x), covariance / variance_y]


def _edges(ink: Stack) -> list[NDArray[np.float64]]:
    """Blur shortens the outline, drops hairlines and fills corners. Noise frays the outline."""
    across, down = _count(ink[:, :, 1:] != ink[:, :, :-1]), _count(ink[:, 1:] != ink[:, :-1])
    inner, near = ink[:, 1:-1, 1:-1], _neighbours(ink)
    beside = (
        ink[:, 1:-1, 2:].view(np.uint8) + ink[:, 1:-1, :-2] + ink[:, 2:, 1:-1] + ink[:, :-2, 1:-1]
    )
    rims = [
        inner & (_neighbours(np.pad(near == 9, ((0, 0), (1, 1), (1, 1)))) == 0),  # thin strokes
        ~inner[:, 1:-1, 1:-1] & (_neighbours(near > 0) == 9),  # narrow gaps
        inner & (near <= 4),  # corners and tips
        ~inner & (near >= 5),  # notches
        inner & (beside <= 1),  # lone pixels on an edge
        ~inner & (beside >= 3),
    ]
    shares = [_count(rim) / (across + down) for rim in rims]
    return [np.log(across), np.log(down), *shares]


def _neighbours(ink: Stack) -> NDArray[np.uint8]:
    """The ink in the 3 x 3 square round each pixel that is not on the border."""
    counts = ink.view(np.uint8)
    counts = counts[:, 2:] + counts[:, 1:-1] + counts[:, :-2]
    return counts[:, :, 2:] + counts[:, :, 1:-1] + counts[:, :, :-2]
