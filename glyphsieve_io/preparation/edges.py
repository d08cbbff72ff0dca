"""Preparation, second half: where the edge of the ink lies, to a fraction of a pixel.

The grey along the edge of a small glyph holds most of its shape. Thresholded at its own size it
loses that, so it is enlarged first, to about the size of the glyphs that trees are built from.
Only the pixels near the ink count, and all beyond the image is paper, so margins change nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel
from glyphsieve_io.preparation.shades import WHITE, Grey

# Ink and paper are measured in the box of the pixels within this many eighths of the darkest,
# and in a rim round it.
BOX_EIGHTHS, RIM = 5, 2
# The two means settle within this many rounds.
ROUNDS = 4
# The edge lies this many sixteenths of the way from the mean ink to the mean paper. It is past
# half way since a broken stroke costs more than a thick one.
EDGE_SIXTEENTHS = 9
# The ink is enlarged by the largest whole factor that keeps it within this many pixels.
ENLARGED_SIDE, MOST_ZOOM = 56, 4
# With a pixel of paper on each side, enlarged too.
MOST_SIDE = ENLARGED_SIDE + 2 * MOST_ZOOM
TAPS, WEIGHT = 4, 64
U1, U2, U3 = np.uint64(1), np.uint64(2), np.uint64(3)


class Box(NamedTuple):
    top: int
    left: int
    height: int
    width: int


def _cubic_weights(zoom: int, phase: int) -> list[int]:
    """Keys's kernel with a = -3/4, which also undoes a little of the blur. They sum to WEIGHT."""
    offset, a = ((phase + 0.5) / zoom + 0.5) % 1, -0.75
    far = [round(WEIGHT * a * t * (1 - t) ** 2) for t in (offset, 1 - offset)]
    near = round(WEIGHT * ((a + 2) * offset**3 - (a + 3) * offset**2 + 1))
    return [far[0], near, WEIGHT - near - sum(far), far[1]]


#: For each zoom and each new pixel within an old one, the weights of the four nearest old pixels.
WEIGHTS = np.zeros((MOST_ZOOM + 1, MOST_ZOOM, TAPS), np.int16)
for _zoom in range(2, MOST_ZOOM + 1):
    WEIGHTS[_zoom, :_zoom] = [_cubic_weights(_zoom, _phase) for _phase in range(_zoom)]


@kernel(inline=True)
def _has_ink(image: Grey, box: tuple[int, int, int, int], limit: int) -> bool:
    top, bottom, left, right = box
    for y in range(np.uint64(top), np.uint64(bottom)):
        for x in range(np.uint64(left), np.uint64(right)):
            if image[y, x] <= limit:
                return True
    return False


@kernel
def ink_box(image: Grey, limit: int) -> Box:
    """The box of the pixels that are no lighter than `limit`. There must be one."""
    top, left, (bottom, right) = 0, 0, image.shape
    while not _has_ink(image, (top, top + 1, left, right), limit):
        top += 1
    while not _has_ink(image, (bottom - 1, bottom, left, right), limit):
        bottom -= 1
    while not _has_ink(image, (top, bottom, left, left + 1), limit):
        left += 1
    while not _has_ink(image, (top, bottom, right - 1, right), limit):
        right -= 1
    return Box(top, left, bottom - top, right - left)


@kernel(error_model="numpy")
def edge_shade(image: Grey, darkest: int, lightest: int, counts: NDArray[np.int64]) -> int:
    """The lightest shade that is ink, from Ridler and Calvard's two means. `counts` is scratch."""
    box = ink_box(image, darkest + (lightest - darkest) * BOX_EIGHTHS // 8)
    top, bottom = max(box.top - RIM, 0), min(box.top + box.height + RIM, image.shape[0])
    left, right = max(box.left - RIM, 0), min(box.left + box.width + RIM, image.shape[1])
    counts[:] = 0
    for y in range(np.uint64(top), np.uint64(bottom)):
        for x in range(np.uint64(left), np.uint64(right)):
            counts[image[y, x]] += 1
    area = (box.height + 2 * RIM) * (box.width + 2 * RIM)
    counts[lightest] += area - (bottom - top) * (right - left)
    _, total = _up_to(counts, WHITE)
    split, ink, paper = (darkest + lightest) // 2, darkest, lightest
    for _ in range(ROUNDS):
        inked, ink_total = _up_to(counts, split)
        ink, paper = ink_total // inked, (total - ink_total) // max(area - inked, 1)
        split = (ink + paper) // 2
    return ink + (paper - ink) * EDGE_SIXTEENTHS // 16


@kernel(inline=True)
def _up_to(counts: NDArray[np.int64], limit: int) -> tuple[int, int]:
    """The number of pixels up to a shade, and the sum of their shades."""
    count = total = 0
    for shade in range(limit + 1):
        count += counts[shade]
        total += count
    return count, (limit + 1) * count - total


@kernel
def zoom_of(box: Box) -> int:
    return min(max(ENLARGED_SIDE // max(box.height, box.width), 1), MOST_ZOOM)


@kernel
def enlarge(image: Grey, box: Box, paper: int, edge: int, ink: Grey) -> None:
    """Fill `ink` with the box and a pixel round it: enlarged, and 1 for shades up to `edge`."""
    zoom, reach = zoom_of(box), 1 + TAPS // 2
    height, width = box.height + 2 * reach, box.width + 2 * reach
    line = np.empty(width, np.int16)
    wide = np.zeros((height, MOST_SIDE), np.int16)
    first, last = max(reach - box.left, 0), min(width, image.shape[1] + reach - box.left)
    for y in range(height):
        line[:] = paper
        source = box.top - reach + y
        if 0 <= source < image.shape[0]:
            for x in range(first, last):
                line[np.uint64(x)] = image[source, np.uint64(box.left - reach + x)]
        for phase in range(zoom):
            a, b, c, d = WEIGHTS[zoom, phase]
            start = np.uint64(2 * phase + 1 >= zoom)
            for x in range(np.uint64(box.width + 2)):
                at = x + start
                wide[y, x * np.uint64(zoom) + np.uint64(phase)] = (
                    a * line[at] + b * line[at + U1] + c * line[at + U2] + d * line[at + U3]
                )
    limit, i32 = np.int32((edge + 1) * WEIGHT**2), np.int32
    row = np.empty(MOST_SIDE, np.uint8)
    for old in range(box.height + 2):
        for phase in range(zoom):
            a, b, c, d = WEIGHTS[zoom, phase]
            y = old + (2 * phase + 1 >= zoom)
            for x in range(MOST_SIDE):
                shade = (
                    a * wide[y, x] + b * wide[y + 1, x] + c * wide[y + 2, x] + d * wide[y + 3, x]
                )
                row[x] = i32(shade) < limit
            for x in range(ink.shape[1]):
                ink[old * zoom + phase, x] = row[x]
