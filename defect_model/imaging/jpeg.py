"""JPEG's loss without its file: each block's cosine transform is rounded, and undone.

Encoding and decoding with Pillow gives nearly the same pixels, at many times the cost of drawing.
"""

import numpy as np
from numpy.typing import NDArray

from defect_model.imaging.tones import LOSSLESS
from glyphsieve_io.bitmaps import Bitmaps
from glyphsieve_io.kernels import kernel

# The uniform numbers that an image takes: where the grid of blocks lies, across and down.
RANDOM_COLUMNS = 2
SIDE = 8
# Blocks are transformed this many at a time, side by side in memory, so that the loops vectorise.
ABREAST = 32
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
_COSINES = np.cos(np.pi * np.outer(np.arange(SIDE), np.arange(SIDE) + 0.5) / SIDE)
FORWARD = (_COSINES / np.linalg.norm(_COSINES, axis=1, keepdims=True)).astype(np.float32)
BACKWARD = FORWARD.T.copy()

f32, u64 = np.float32, np.uint64
Pixels = NDArray[np.uint8]
Blocks = NDArray[np.float32]  # (SIDE, SIDE, ABREAST)


def compress(images: Bitmaps, qualities: NDArray[np.float64], random: NDArray[np.float64]) -> None:
    """Give each image, in place, the loss of its quality."""
    if (qualities < LOSSLESS).any():
        _compress_all(images.pixels, images.offsets, images.widths, qualities.copy(), random)


@kernel(allocates=False)
def _transform(matrix: NDArray[np.float32], source: Blocks, target: Blocks) -> None:
    """Multiply each block's rows by the matrix, and transpose it. Twice makes a whole transform."""
    for k in range(SIDE):
        m0, m1, m2, m3, m4, m5, m6, m7 = matrix[k]
        for i in range(SIDE):
            s, t = source[i], target[k, i]
            for n in range(len(t)):
                first = m0 * s[0, n] + m1 * s[1, n] + m2 * s[2, n] + m3 * s[3, n]
                t[n] = first + (m4 * s[4, n] + m5 * s[5, n] + m6 * s[6, n] + m7 * s[7, n])


@kernel(allocates=False, error_model="numpy")
def _lose(blocks: Blocks, spare: Blocks, quality: int) -> None:
    _transform(FORWARD, blocks, spare)
    _transform(FORWARD, spare, blocks)
    percent = 5000 // quality if quality < 50 else 200 - 2 * quality  # libjpeg's scale
    for y in range(SIDE):
        for x in range(SIDE):
            step = f32(min(max((STEPS[y, x] * percent + 50) // 100, 1), 255))
            values, per_step = blocks[y, x], f32(1) / step
            for n in range(len(values)):
                values[n] = np.floor(values[n] * per_step + f32(0.5)) * step
    _transform(BACKWARD, blocks, spare)
    _transform(BACKWARD, spare, blocks)


@kernel(inline=True)
def _load(image: Pixels, left: int, top: int, blocks: Blocks, n: int) -> None:
    """Beyond its edges the image repeats them, as an encoder has it."""
    height, width = image.shape
    for y in range(SIDE):
        row = u64(min(max(top + y, 0), height - 1))
        for x in range(SIDE):
            blocks[y, x, n] = np.int32(image[row, u64(min(max(left + x, 0), width - 1))]) - MIDDLE


@kernel(inline=True)
def _store(image: Pixels, left: int, top: int, blocks: Blocks, n: int) -> None:
    for y in range(max(-top, 0), min(len(image) - top, SIDE)):
        for x in range(max(-left, 0), min(image.shape[1] - left, SIDE)):
            level = np.int32(blocks[u64(y), u64(x), n] + f32(MIDDLE + 0.5))
            image[u64(top + y), u64(left + x)] = min(max(level, np.int32(0)), np.int32(255))


@kernel(allocates=False, error_model="numpy")
def _compress(image: Pixels, quality: int, corner: tuple[int, int], space: Blocks) -> None:
    """`corner` is that of the first block, at or above and left of the image's own."""
    (left, top), blocks = corner, space[0]
    columns, rows = -((left - image.shape[1]) // SIDE), -((top - len(image)) // SIDE)
    for first in range(0, rows * columns, ABREAST):
        numbers = range(first, min(first + ABREAST, rows * columns))
        for n, number in enumerate(numbers):
            _load(image, left + number % columns * SIDE, top + number // columns * SIDE, blocks, n)
        _lose(blocks, space[1], quality)
        for n, number in enumerate(numbers):
            _store(image, left + number % columns * SIDE, top + number // columns * SIDE, blocks, n)


@kernel
def _compress_all(
    pixels: Pixels,
    offsets: NDArray[np.int64],
    widths: NDArray[np.int64],
    qualities: NDArray[np.float64],
    random: NDArray[np.float64],
) -> None:
    space = np.zeros((2, SIDE, SIDE, ABREAST), f32)
    for index, width in enumerate(widths):
        if qualities[index] < LOSSLESS:
            image = pixels[offsets[index] : offsets[index + 1]].reshape((-1, width))
            corner = -int(random[index, 0] * SIDE), -int(random[index, 1] * SIDE)
            _compress(image, int(qualities[index]), corner, space)
