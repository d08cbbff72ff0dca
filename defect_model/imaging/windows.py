"""The part of the page that an image shows, for generated and real glyphs alike.

A window is a row of left, top, right and bottom. These are edges of pixels, need not be whole, and
may lie outside the image that they are measured in.
"""

import numpy as np
from numpy.typing import NDArray

from defect_model.blemishes import ink_box
from glyphsieve_io.bitmaps import Bitmaps, offsets_of
from glyphsieve_io.kernels import kernel
from glyphsieve_io.kernels.lanes import BLOCK, load, store
from glyphsieve_io.limits import check_limit

Windows = NDArray[np.float64]
Shape = tuple[int, int]  # height, width

# The share of a shape that a glyph's ink may span: 28 pixels of 32, which leaves its blur room.
FILL = 7 / 8
# A line of text in ems above and below its baseline: most accented capitals, and descenders.
ASCENT, DESCENT = 0.95, 0.3


def ink_windows(ink: Bitmaps) -> tuple[Windows, NDArray[np.bool_]]:
    """The window round each image's ink, and whether it is blank. A blank one gets all of it."""
    windows, blank = np.empty((len(ink), 4)), np.empty(len(ink), np.bool_)
    _find_ink(ink.pixels, ink.offsets, ink.widths, windows, blank)
    return windows, blank


def filled_by(inks: Windows, shape: Shape) -> Windows:
    """Windows in a shape's proportions, each with its ink in the middle and as large as may be."""
    sides = np.array(shape[::-1])
    middles, sizes = (inks[:, :2] + inks[:, 2:]) / 2, (inks[:, 2:] - inks[:, :2]) / sides
    halves = np.maximum(sizes[:, :1], sizes[:, 1:]) * sides / (2 * FILL)
    return np.hstack([middles - halves, middles + halves])


def on_a_line(
    inks: Windows, baselines: NDArray[np.float64], ems: NDArray[np.float64], shape: Shape
) -> Windows:
    """Windows in a shape's proportions and as high as a line, with the ink in the middle."""
    middles, halves = (
        (inks[:, 0] + inks[:, 2]) / 2,
        (ASCENT + DESCENT) * ems * shape[1] / shape[0] / 2,
    )
    edges = middles - halves, baselines - ASCENT * ems, middles + halves, baselines + DESCENT * ems
    return holding(np.stack(edges, axis=1), inks)


def holding(windows: Windows, inks: Windows) -> Windows:
    """The windows, enlarged in proportion and moved only as far as it takes to cut no ink off."""
    sizes = windows[:, 2:] - windows[:, :2]
    growth = np.maximum(((inks[:, 2:] - inks[:, :2]) / sizes).max(axis=1, keepdims=True), 1)
    corners = np.clip(
        windows[:, :2] - sizes * (growth - 1) / 2, inks[:, 2:] - sizes * growth, inks[:, :2]
    )
    return np.hstack([corners, corners + sizes * growth])


def cut(images: Bitmaps, windows: Windows, papers: NDArray[np.uint8]) -> tuple[Bitmaps, Windows]:
    """The whole pixels under each window, `papers` where there are none, and the window in them."""
    corners = np.floor(windows[:, :2]).astype(np.int64)
    widths, heights = (np.ceil(windows[:, 2:]).astype(np.int64) - corners).T.copy()
    largest = int((heights * widths).max(initial=0))
    check_limit("max_pixels", largest, "the number of pixels round a glyph in this shape")
    offsets = offsets_of(heights * widths)
    pixels = np.empty(offsets[-1], np.uint8)
    _cut_all(images.pixels, images.offsets, images.widths, corners, papers, pixels, offsets, widths)
    return Bitmaps(pixels, offsets, heights, widths), windows - np.hstack([corners, corners])


@kernel
def _find_ink(
    pixels: NDArray[np.uint8],
    offsets: NDArray[np.int64],
    widths: NDArray[np.int64],
    windows: Windows,
    blank: NDArray[np.bool_],
) -> None:
    for index, width in enumerate(widths):
        image = pixels[offsets[index] : offsets[index + 1]].reshape((-1, width))
        left, top, right, bottom = ink_box(image)
        blank[index] = right < left
        if blank[index]:
            right, bottom = width - 1, len(image) - 1
        windows[index, 0], windows[index, 1] = left, top
        windows[index, 2], windows[index, 3] = right + 1, bottom + 1


@kernel(inline=True)
def copy_row(
    source: NDArray[np.uint8], start: int, length: int, target: NDArray[np.uint8], to: int
) -> None:
    """For the rows of a glyph, which are too short for the compiler's own vectors."""
    if length < BLOCK:
        for x in range(length):
            target[np.uint64(to + x)] = source[np.uint64(start + x)]
    else:
        for x in range(0, length, BLOCK):
            at = min(x, length - BLOCK)
            store(target, to + at, load(source, start + at, BLOCK))


@kernel(allocates=False)
def _cut_all(
    pixels: NDArray[np.uint8],
    offsets: NDArray[np.int64],
    widths: NDArray[np.int64],
    corners: NDArray[np.int64],
    papers: NDArray[np.uint8],
    cut_pixels: NDArray[np.uint8],
    cut_offsets: NDArray[np.int64],
    cut_widths: NDArray[np.int64],
) -> None:
    for index, width in enumerate(widths):
        image = pixels[offsets[index] : offsets[index + 1]]
        piece, stride = cut_pixels[cut_offsets[index] : cut_offsets[index + 1]], cut_widths[index]
        left, top, paper = corners[index, 0], corners[index, 1], papers[index]
        for i in range(len(piece)):
            piece[i] = paper
        first, stop = max(left, 0), min(left + stride, width)
        for y in range(max(top, 0), min(top + len(piece) // stride, len(image) // width)):
            to = (y - top) * stride + first - left
            copy_row(image, y * width + first, stop - first, piece, to)
