"""Cutting glyphs out of the user's own pixels, without the ink of their neighbours."""

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import Bitmaps, offsets_of
from glyphsieve_io.kernels import kernel
from glyphsieve_lines.blobs import (
    BOTTOM,
    LEFT,
    TOP,
    Blobs,
    Boxes,
    Floats,
    Grey,
    Indexes,
    heights,
    widths,
)
from glyphsieve_lines.sheets import Sheet
from preclassifier.glyphs.cleanup import END, START, Runs, Y

Owners = NDArray[np.int32]
PAPER, OTHER_INK = -1, -2
# In pixels: the paper round a glyph's box, and how far the grey edge of its ink reaches.
_MARGIN = _HALO = 2


def owners_of(sheet: Sheet, fragments: Blobs, firsts: Indexes, ends: Indexes) -> Owners:
    """For each pixel of the sheet, the range of fragments that it is in, PAPER or OTHER_INK."""
    owners = np.full(sheet.grey.shape, PAPER, np.int32)
    _paint(owners, sheet.blobs.runs, np.full(len(sheet.blobs.runs), OTHER_INK))
    glyphs = np.searchsorted(ends, fragments.owners, "right")
    is_inside = np.append(firsts, len(fragments.areas))[glyphs] <= fragments.owners
    _paint(owners, fragments.runs, np.where(is_inside, glyphs, OTHER_INK))
    return owners


def crop(grey: Grey, sheet: Sheet, owners: Owners, glyphs: Indexes, boxes: Boxes) -> list[Grey]:
    """`boxes` are those of these glyphs in `grey`, the image that the sheet was made of."""
    boxes = boxes + _MARGIN * np.array([-1, -1, 1, 1])
    offsets = offsets_of(heights(boxes) * widths(boxes))
    batch = Bitmaps(np.empty(offsets[-1], np.uint8), offsets, heights(boxes), widths(boxes))
    to_sheet = np.linalg.inv(sheet.to_page).astype(np.float64)
    _crop(np.ascontiguousarray(grey), owners, to_sheet, glyphs, boxes, offsets, batch.pixels)
    return [batch[index] for index in range(len(batch))]


@kernel
def _paint(owners: Owners, runs: Runs, values: Indexes) -> None:
    for run in range(len(runs)):
        for x in range(runs[run, START], runs[run, END]):
            owners[runs[run, Y], x] = values[run]


@kernel
def _crop(
    grey: Grey,
    owners: Owners,
    to_sheet: Floats,
    glyphs: Indexes,
    boxes: Boxes,
    offsets: Indexes,
    pixels: Grey,
) -> None:
    """A pixel is kept if the nearest ink is the glyph's own. The rest get its paper's shade."""
    for index, glyph in enumerate(glyphs):
        out, top, left = pixels[offsets[index] :], boxes[index, TOP], boxes[index, LEFT]
        height = boxes[index, BOTTOM] - top
        width = (offsets[index + 1] - offsets[index]) // height
        own, other = np.full((height, width), 99), np.full((height, width), 99)
        shades, lightest = np.zeros(256, np.int64), 0
        for y in range(max(0, -top), min(height, grey.shape[0] - top)):
            for x in range(max(0, -left), min(width, grey.shape[1] - left)):
                across, down = left + x + 0.5, top + y + 0.5
                u = int(to_sheet[0, 0] * across + to_sheet[0, 1] * down + to_sheet[0, 2])
                v = int(to_sheet[1, 0] * across + to_sheet[1, 1] * down + to_sheet[1, 2])
                owner = owners[min(max(v, 0), len(owners) - 1), min(max(u, 0), owners.shape[1] - 1)]
                shade = out[y * width + x] = grey[top + y, left + x]
                lightest = max(lightest, shade)
                if owner == PAPER:
                    shades[shade] += 1
                else:
                    _spread(own if owner == glyph else other, y, x)
        paper, lighter = lightest if shades[lightest] else 255, shades[lightest]
        while 3 * lighter < shades.sum():
            paper -= 1
            lighter += shades[paper]
        for y in range(height):
            for x in range(width):
                is_inside = 0 <= top + y < grey.shape[0] and 0 <= left + x < grey.shape[1]
                if not is_inside or own[y, x] >= other[y, x]:
                    out[y * width + x] = paper


@kernel
def _spread(squares: Indexes, y: int, x: int) -> None:
    """Lower the squared distances round a pixel of ink."""
    for near_y in range(max(0, y - _HALO), min(len(squares), y + _HALO + 1)):
        for near_x in range(max(0, x - _HALO), min(squares.shape[1], x + _HALO + 1)):
            square = (near_y - y) ** 2 + (near_x - x) ** 2
            squares[near_y, near_x] = min(squares[near_y, near_x], square)
