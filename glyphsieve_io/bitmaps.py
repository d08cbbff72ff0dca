"""Batches of bilevel images, the form in which generated and real glyphs meet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self, get_args

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io import InputError
from glyphsieve_io.kernels import kernel

Polarity = Literal["auto", "dark", "light"]

# Paper added round an image that is handed out, so that no reader can mistake its polarity.
MARGIN = 2
# An image with less range than this is all paper or all ink.
MIN_CONTRAST = 48
MID_GREY = 128
# An inverted glyph needs room for a dark border and a shape; a full stop with a pinhole has none.
MIN_INVERTED_SIDE = 5
MIN_INVERTED_INK = 4

_AUTO, _DARK, _LIGHT = range(3)


@dataclass(frozen=True)
class Bitmaps:
    """Image i is `pixels[offsets[i]:offsets[i + 1]]`, row by row; 1 is ink and 0 is paper."""

    pixels: NDArray[np.uint8]
    offsets: NDArray[np.int64]
    heights: NDArray[np.int64]
    widths: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.heights)

    def __getitem__(self, index: int) -> NDArray[np.uint8]:
        index = range(len(self))[index]
        flat = self.pixels[self.offsets[index] : self.offsets[index + 1]]
        return flat.reshape(self.heights[index], self.widths[index])

    def image(self, index: int) -> NDArray[np.uint8]:
        """One image in grey levels: 0 ink, 255 paper, with a margin of paper."""
        ink = self[index]
        grey = np.full((ink.shape[0] + 2 * MARGIN, ink.shape[1] + 2 * MARGIN), 255, np.uint8)
        grey[MARGIN:-MARGIN, MARGIN:-MARGIN] -= ink * np.uint8(255)
        return grey

    @classmethod
    def of(cls, arrays: Sequence[NDArray[np.uint8]]) -> Self:
        """Copy 2-D arrays of bytes, as they are, into one batch."""
        heights = np.fromiter(map(len, arrays), np.int64, len(arrays))
        widths = np.array([array.shape[1] for array in arrays], np.int64)
        offsets = offsets_of(heights * widths)
        # For many small arrays, this is several times as fast as np.concatenate.
        pixels = np.frombuffer(bytearray().join([array.tobytes() for array in arrays]), np.uint8)
        if len(pixels) != offsets[-1]:
            raise TypeError("a batch is made of 2-D arrays with one byte for each pixel")
        return cls(pixels, offsets, heights, widths)


def offsets_of(sizes: NDArray[np.integer] | Sequence[int]) -> NDArray[np.int64]:
    """Where each of some consecutive pieces starts, and where the last one ends."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def binarize(greys: Sequence[NDArray[np.uint8]], polarity: Polarity = "auto") -> Bitmaps:
    """Threshold each grey image half way between its darkest and its lightest pixel.

    `polarity` is the ink's shade. "auto" takes it as dark, unless the whole border is dark and
    surrounds something light.
    """
    if polarity not in get_args(Polarity):
        raise InputError(f"polarity is 'auto', 'dark' or 'light', not {polarity!r}")
    batch = Bitmaps.of(greys)
    _threshold(batch.pixels, batch.offsets, batch.widths, get_args(Polarity).index(polarity))
    return batch


@kernel
def _is_inverted(dark: NDArray[np.uint8], width: int) -> bool:
    height = dark.size // width
    if min(height, width) < MIN_INVERTED_SIDE:
        return False
    for x in range(width):
        if not (dark[x] and dark[dark.size - 1 - x]):
            return False
    for y in range(height):
        if not (dark[y * width] and dark[y * width + width - 1]):
            return False
    return bool(dark.size - dark.sum() >= MIN_INVERTED_INK)


@kernel
def _threshold(
    pixels: NDArray[np.uint8], offsets: NDArray[np.int64], widths: NDArray[np.int64], polarity: int
) -> None:
    for index in range(len(widths)):
        image = pixels[offsets[index] : offsets[index + 1]]
        darkest, lightest = np.uint8(255), np.uint8(0)
        for i in range(image.size):
            darkest, lightest = min(darkest, image[i]), max(lightest, image[i])
        twice_middle = np.int32(darkest) + np.int32(lightest)
        if image.size == 0 or np.int32(lightest) - np.int32(darkest) < MIN_CONTRAST:
            image[:] = (twice_middle < 2 * MID_GREY) != (polarity == _LIGHT)
            continue
        middle = np.uint8(twice_middle // 2)
        for i in range(image.size):
            image[i] = image[i] <= middle
        if polarity == _LIGHT or (polarity == _AUTO and _is_inverted(image, widths[index])):
            for i in range(image.size):
                image[i] ^= 1
