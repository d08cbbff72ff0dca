"""Batches of bilevel images, the form in which generated and real glyphs meet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self, get_args

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io import InputError
from glyphsieve_io.kernels import kernel
from glyphsieve_io.preparation.edges import Box, edge_shade, enlarge, ink_box, zoom_of
from glyphsieve_io.preparation.shades import WHITE, clear

Polarity = Literal["auto", "dark", "light"]

# Paper added round an image that is handed out, so that no reader can mistake its polarity.
MARGIN = 2
MID_GREY = 128

# The fields of a batch, as kernels take them.
_Arrays = tuple[NDArray[np.uint8], NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]
# A plan to enlarge an image: the box of its ink, the shade of its paper, and that of its edge.
_PLAN_FIELDS = 6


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


def binarize(
    greys: Sequence[NDArray[np.uint8]], polarity: Polarity = "auto", *, own_size: bool = False
) -> Bitmaps:
    """Prepare images of single glyphs: ink and paper, from any shades.

    `polarity` is the ink's shade. "auto" takes it as dark, unless the whole border is dark and
    surrounds something light. A bilevel image keeps its pixels. A small grey glyph comes out
    cropped and enlarged, which keeps its shape. To measure it instead, ask for its `own_size`:
    every pixel then stays in place, and is ink if it is in the darker half of the range.
    """
    batch = Bitmaps.of(greys)
    images = (batch.pixels, batch.offsets, batch.heights, batch.widths)
    plans = np.zeros((len(batch), _PLAN_FIELDS), np.int64)
    heights, widths = batch.heights.copy(), batch.widths.copy()
    if not _threshold_all(images, _code(polarity), own_size, plans, (heights, widths)):
        return batch
    offsets = offsets_of(heights * widths)
    pixels = np.empty(offsets[-1], np.uint8)
    _enlarge_all(images, plans, (pixels, offsets, heights, widths))
    return Bitmaps(pixels, offsets, heights, widths)


def cleared(greys: Sequence[NDArray[np.uint8]], polarity: Polarity = "auto") -> Bitmaps:
    """The images as `binarize` sees them before its threshold: dark ink on even, light paper."""
    return _cleared(greys, polarity)[0]


def has_light_ink(greys: Sequence[NDArray[np.uint8]]) -> NDArray[np.bool_]:
    """For each image, whether the polarity "auto" takes its ink to be light."""
    return _cleared(greys, "auto")[1]


def _cleared(
    greys: Sequence[NDArray[np.uint8]], polarity: Polarity
) -> tuple[Bitmaps, NDArray[np.bool_]]:
    batch = Bitmaps.of(greys)
    images = (batch.pixels, batch.offsets, batch.heights, batch.widths)
    return batch, _clear_all(images, _code(polarity))


def _code(polarity: Polarity) -> int:
    if polarity not in get_args(Polarity):
        raise InputError(f"polarity is 'auto', 'dark' or 'light', not {polarity!r}")
    return get_args(Polarity).index(polarity)


@kernel(inline=True)
def _image(images: _Arrays, index: int) -> NDArray[np.uint8]:
    pixels, offsets, heights, widths = images
    return pixels[offsets[index] : offsets[index + 1]].reshape(heights[index], widths[index])


@kernel
def _clear_all(images: _Arrays, polarity: int) -> NDArray[np.bool_]:
    inverted = np.zeros(len(images[1]) - 1, np.bool_)
    for index in range(len(inverted)):
        inverted[index] = clear(_image(images, index), polarity).was_inverted
    return inverted


@kernel
def _threshold_all(
    images: _Arrays,
    polarity: int,
    own_size: bool,
    plans: NDArray[np.int64],
    sides: tuple[NDArray[np.int64], NDArray[np.int64]],
) -> bool:
    """Threshold in place, but leave a plan and new sides for each image that is to be enlarged."""
    counts, any_planned = np.empty(WHITE + 1, np.int64), False
    for index in range(len(plans)):
        image = _image(images, index)
        darkest, lightest, is_bilevel, _ = clear(image, polarity)
        edge = (darkest + lightest) // 2
        if not (is_bilevel or own_size):
            edge = edge_shade(image, darkest, lightest, counts)
            box = ink_box(image, edge)
            zoom = zoom_of(box)
            if zoom > 1:
                plans[index] = box.top, box.left, box.height, box.width, lightest, edge
                sides[0][index], sides[1][index] = (box.height + 2) * zoom, (box.width + 2) * zoom
                any_planned = True
                continue
        pixels, limit = image.reshape(-1), np.uint8(edge)
        for i in range(len(pixels)):
            pixels[i] = pixels[i] <= limit
    return any_planned


@kernel
def _enlarge_all(images: _Arrays, plans: NDArray[np.int64], inks: _Arrays) -> None:
    for index in range(len(plans)):
        image, ink = _image(images, index), _image(inks, index)
        top, left, height, width, paper, edge = plans[index]
        if height:
            enlarge(image, Box(top, left, height, width), paper, edge, ink)
        else:
            source, target = image.reshape(-1), ink.reshape(-1)
            for i in range(len(source)):
                target[i] = source[i]
