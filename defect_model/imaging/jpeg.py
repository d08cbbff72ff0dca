"""JPEG's loss without its file: each block's cosine transform is rounded, and undone.

Encoding and decoding with Pillow gives nearly the same pixels, at many times the cost of drawing.
"""

import numpy as np
from numpy.typing import NDArray

from defect_model.imaging.tones import LOSSLESS
from defect_model.imaging.windows import copy_row
from glyphsieve_io.bitmaps import Bitmaps
from glyphsieve_io.kernels import kernel
from glyphsieve_io.kernels.lanes import BLOCK, floor, load, real, store, transpose

# The uniform numbers that an image takes: where the grid of blocks lies, across and down.
RANDOM_COLUMNS = 2
MIDDLE = 128

# The step for each frequency at quality 50: the luminance table that libjpeg starts from.
STEPS = np.array(
    [
        [16, 11, 10, 16, 24, 40, 51, 61],
        [12, 12, 14, 19, 26, 58, 60, 55],
        [14, 13, 16, 24, 40, 57, 69, 56],
        [14, 17, 22, 29, 51, 87, 80, 62],
        [18, 22, 37, 56, 68, 109, 103, 77],
        [24, 35, 55, 64, 81, 104, 113, 92],
        [49, 64, 78, 87, 103, 121, 120, 101],
        [72, 92, 95, 98, 112, 100, 103, 99],
    ]
)
_COSINES = np.cos(np.pi * np.outer(np.arange(BLOCK), np.arange(BLOCK) + 0.5) / BLOCK)
FORWARD = (_COSINES / np.linalg.norm(_COSINES, axis=1, keepdims=True)).astype(np.float32)
BACKWARD = FORWARD.T.copy()

f32, u64 = np.float32, np.uint64
Pixels = NDArray[np.uint8]
Floats = NDArray[np.float32]
AREA = BLOCK**2


def compress(images: Bitmaps, qualities: NDArray[np.float64], random: NDArray[np.float64]) -> None:
    """Give each image, in place, the loss of its quality."""
    if (qualities < LOSSLESS).any():
        page = np.empty(
            ((images.heights + 2 * BLOCK) * (images.widths + 2 * BLOCK)).max(), np.uint8
        )
        arrays = images.pixels, images.offsets, images.heights, images.widths
        _compress_all(*arrays, qualities.copy(), random, page, np.empty((3, AREA), f32))


@kernel(inline=True)
def _multiply(matrix: Floats, block: Floats) -> None:
    """The block becomes the matrix times the block."""
    a, b = load(block, 0, BLOCK), load(block, BLOCK, BLOCK)
    c, d = load(block, 2 * BLOCK, BLOCK), load(block, 3 * BLOCK, BLOCK)
    e, f = load(block, 4 * BLOCK, BLOCK), load(block, 5 * BLOCK, BLOCK)
    g, h = load(block, 6 * BLOCK, BLOCK), load(block, 7 * BLOCK, BLOCK)
    for row in range(BLOCK):
        m = matrix[row]
        first = (m[0] * a + m[1] * b) + (m[2] * c + m[3] * d)
        store(block, row * BLOCK, first + ((m[4] * e + m[5] * f) + (m[6] * g + m[7] * h)))


@kernel(allocates=False)
def _transform(matrix: Floats, block: Floats) -> None:
    """Along both axes. It leaves the block transposed."""
    _multiply(matrix, block)
    transpose(block)
    _multiply(matrix, block)


@kernel(allocates=False, error_model="numpy")
def _set_steps(quality: int, steps: Floats, inverses: Floats) -> None:
    """Transposed, as a transformed block is."""
    percent = 5000 // quality if quality < 50 else 200 - 2 * quality  # libjpeg's scale
    for y in range(BLOCK):
        for x in range(BLOCK):
            steps[x * BLOCK + y] = min(max((STEPS[y, x] * percent + 50) // 100, 1), 255)
    for i in range(AREA):
        inverses[i] = f32(1) / steps[i]


@kernel(allocates=False)
def _lose(page: Pixels, corner: int, stride: int, space: Floats) -> None:
    """One block, in place."""
    block, steps, inverses = space[0], space[1], space[2]
    for row in range(BLOCK):
        store(block, row * BLOCK, real(load(page, corner + row * stride, BLOCK)) - MIDDLE)
    _transform(FORWARD, block)
    for at in range(0, AREA, BLOCK):
        rounded = floor(load(block, at, BLOCK) * load(inverses, at, BLOCK) + 0.5)
        store(block, at, rounded * load(steps, at, BLOCK))
    _transform(BACKWARD, block)
    for row in range(BLOCK):
        store(page, corner + row * stride, load(block, row * BLOCK, BLOCK) + MIDDLE)


@kernel(allocates=False)
def _compress(
    image: Pixels, size: tuple[int, int], inset: tuple[int, int], page: Pixels, space: Floats
) -> None:
    """The image lies `inset` down and across on a page of whole blocks, and repeats its edges."""
    (height, width), (top, left) = size, inset
    rows, stride = -(-(top + height) // BLOCK) * BLOCK, width + 2 * BLOCK
    for y in range(rows):
        start = min(max(y - top, 0), height - 1) * width
        for x in range(BLOCK):
            page[u64(y * stride + x)] = image[u64(start)]
        for x in range(BLOCK):
            page[u64(y * stride + left + width + x)] = image[u64(start + width - 1)]
        copy_row(image, start, width, page, y * stride + left)
    for y in range(0, rows, BLOCK):
        for x in range(0, left + width, BLOCK):
            _lose(page, y * stride + x, stride, space)
    for y in range(height):
        copy_row(page, (top + y) * stride + left, width, image, y * width)


@kernel(allocates=False)
def _compress_all(
    pixels: Pixels,
    offsets: NDArray[np.int64],
    heights: NDArray[np.int64],
    widths: NDArray[np.int64],
    qualities: NDArray[np.float64],
    random: NDArray[np.float64],
    page: Pixels,
    space: Floats,
) -> None:
    for index, quality in enumerate(qualities):
        if quality < LOSSLESS:
            _set_steps(int(quality), space[1], space[2])
            inset = int(random[index, 1] * BLOCK), int(random[index, 0] * BLOCK)
            _compress(pixels[offsets[index] :], (heights[index], widths[index]), inset, page, space)
