"""Batches of bilevel images, the form in which generated and real glyphs meet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self, get_args

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io import InputError
from glyphsieve_io.kernels import kernel
from glyphsieve_io.preparation.edges import (
    MOST_SIDE,
    SCRATCH,
    Box,
    edge_shade,
    has_soft_edges,
    heighten,
    ink_box,
    widen,
    zoom_of,
)
from glyphsieve_io.preparation.paper import BANDS
from glyphsieve_io.preparation.shades import clear

Polarity = Literal["auto", "dark", "light"]

# Paper added round an image that is handed out, so that no reader can mistake its polarity.
MARGIN = 2
MID_GREY = 128

# The pixels, offsets and widths of a batch.
_Arrays = tuple[NDArray[np.uint8], NDArray[np.int64], NDArray[np.int64]]
# How far an image is taken. One kernel serves all three, as each would take seconds to compile.
_CLEARED, _AT_OWN_SIZE, _ENLARGED = range(3)
# What is noted of an image: the box, factor and shades to enlarge it by, and its polarity.
_TOP, _LEFT, _HEIGHT, _WIDTH, _ZOOM, _PAPER, _EDGE, _INVERTED = range(8)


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
        if isinstance(arrays, np.ndarray) and arrays.ndim == 3:
            heights, widths = (np.full(len(arrays), side, np.int64) for side in arrays.shape[1:])
            pixels = arrays.flatten().view(np.uint8)
        else:
            heights = np.fromiter(map(len, arrays), np.int64, len(arrays))
            widths = np.array([array.shape[1] for array in arrays], np.int64)
            # For many small arrays, this is several times as fast as np.concatenate.
            pixels = np.frombuffer(bytearray().join([each.tobytes() for each in arrays]), np.uint8)
        offsets = offsets_of(heights * widths)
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
    batch, plans = _prepared(greys, polarity, _AT_OWN_SIZE if own_size else _ENLARGED)
    zooms = plans[:, _ZOOM]
    if not zooms.any():
        return batch
    heights = np.where(zooms, (plans[:, _HEIGHT] + 2) * zooms, batch.heights)
    widths = np.where(zooms, (plans[:, _WIDTH] + 2) * zooms, batch.widths)
    offsets = offsets_of(heights * widths)
    inks = np.empty(offsets[-1] + MOST_SIDE, np.uint8)
    images = (batch.pixels, batch.offsets, batch.widths)
    _enlarge_all(images, plans, np.zeros(SCRATCH, np.int16), inks, offsets)
    return Bitmaps(inks[:-MOST_SIDE], offsets, heights, widths)


def cleared(greys: Sequence[NDArray[np.uint8]], polarity: Polarity = "auto") -> Bitmaps:
    """The images as `binarize` sees them before its threshold: dark ink on even, light paper."""
    return _prepared(greys, polarity, _CLEARED)[0]


def has_light_ink(greys: Sequence[NDArray[np.uint8]]) -> NDArray[np.bool_]:
    """For each image, whether the polarity "auto" takes its ink to be light."""
    return _prepared(greys, "auto", _CLEARED)[1][:, _INVERTED] > 0


def _prepared(
    greys: Sequence[NDArray[np.uint8]], polarity: Polarity, goal: int
) -> tuple[Bitmaps, NDArray[np.int64]]:
    if polarity not in get_args(Polarity):
        raise InputError(f"polarity is 'auto', 'dark' or 'light', not {polarity!r}")
    batch, code = Bitmaps.of(greys), get_args(Polarity).index(polarity)
    plans, scratch = np.zeros((len(batch), _INVERTED + 1), np.int64), np.empty(2 * BANDS, np.int64)
    _prepare_all((batch.pixels, batch.offsets, batch.widths), code, goal, scratch, plans)
    return batch, plans


@kernel(allocates=False)
def _prepare_all(
    images: _Arrays, polarity: int, goal: int, scratch: NDArray[np.int64], plans: NDArray[np.int64]
) -> None:
    """Work in place, but only leave a plan for each image that is to be enlarged."""
    pixels, offsets, widths = images
    for index in range(len(plans)):
        image, width, plan = (
            pixels[offsets[index] : offsets[index + 1]],
            widths[index],
            plans[index],
        )
        if not len(image):
            continue
        darkest, lightest, is_bilevel, plan[_INVERTED] = clear(image, width, polarity, scratch)
        if goal == _CLEARED:
            continue
        edge = (darkest + lightest) // 2
        if goal == _ENLARGED and not is_bilevel and has_soft_edges(image, darkest, lightest):
            edge = edge_shade(image, width, darkest, lightest)
            box = ink_box(image, width, edge)
            if zoom_of(box) > 1:
                plan[_TOP], plan[_LEFT], plan[_HEIGHT], plan[_WIDTH] = box
                plan[_ZOOM], plan[_PAPER], plan[_EDGE] = zoom_of(box), lightest, edge
                continue
        limit = np.uint8(edge)
        for i in range(len(image)):
            image[i] = image[i] <= limit


@kernel(allocates=False)
def _enlarge_all(
    images: _Arrays,
    plans: NDArray[np.int64],
    scratch: NDArray[np.int16],
    inks: NDArray[np.uint8],
    starts: NDArray[np.int64],
) -> None:
    pixels, offsets, widths = images
    for index in range(len(plans)):
        image, ink = pixels[offsets[index] : offsets[index + 1]], inks[starts[index] :]
        plan = plans[index]
        if plan[_ZOOM]:
            box = Box(plan[_TOP], plan[_LEFT], plan[_HEIGHT], plan[_WIDTH])
            widen(image, widths[index], box, plan[_PAPER], scratch)
            heighten(scratch, box, plan[_EDGE], ink)
        else:
            for i in range(len(image)):
                ink[i] = image[i]
