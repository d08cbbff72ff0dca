"""What the steps of preparation share: a flat image, its lines, and sums over its pixels.

The loops run over whole slices and narrow their integers, so that the compiler vectorises them.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel

Pixels = NDArray[np.uint8]  # one image, row by row

#: Widens a byte, or keeps a constant from getting a kernel of its own. To a kernel that is an int.
int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]

WHITE = 255
# 32 bits hold the sum of so many pixels.
_CHUNK = 1 << 23


class Lines(NamedTuple):
    """The rows or the columns of an image: pixel j of line i is at i * apart + j * step."""

    number: int
    length: int
    apart: int
    step: int


@kernel(allocates=False)
def lines_of(pixels: Pixels, width: int) -> tuple[Lines, Lines]:
    """The rows and the columns."""
    height = len(pixels) // width
    return Lines(height, width, width, int64(1)), Lines(width, height, int64(1), width)


@kernel(allocates=False)
def extremes(pixels: Pixels) -> tuple[int, int]:
    darkest, lightest = np.uint8(WHITE), np.uint8(0)
    for i in range(len(pixels)):
        darkest, lightest = min(darkest, pixels[i]), max(lightest, pixels[i])
    return int64(darkest), int64(lightest)


@kernel(allocates=False)
def up_to(pixels: Pixels, limit: int) -> tuple[int, int]:
    """The number of pixels that are no lighter than a shade, and the sum of their shades."""
    count, total, shade = 0, 0, np.uint8(limit)
    for start in range(0, len(pixels), _CHUNK):
        chunk, chunk_count, chunk_total = pixels[start : start + _CHUNK], np.int32(0), np.int32(0)
        for i in range(len(chunk)):
            chunk_count = np.int32(chunk_count + (chunk[i] <= shade))
            chunk_total = np.int32(chunk_total + (chunk[i] if chunk[i] <= shade else np.uint8(0)))
        count, total = count + int64(chunk_count), total + int64(chunk_total)
    return count, total
