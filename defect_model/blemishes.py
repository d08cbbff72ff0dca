"""What happens to a glyph on a real page: cracks, specks, a neighbour's ink, a box cut short."""

import math

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import Bitmaps
from glyphsieve_io.kernels import kernel

# Sizes in ems, as (least, most). Each blemish is an ellipse with these half-axes.
CRACK_LENGTH = (0.04, 0.09)
CRACK_WIDTH = (0.012, 0.035)
SPECK_RADIUS = (0.015, 0.045)
SLIVER_DEPTH = (0.02, 0.09)
SLIVER_HEIGHT = (0.025, 0.14)
# A sliver keeps this many pixels clear of the glyph's own ink, or the two would be one glyph.
SLIVER_CLEARANCE = 1
# A box narrower than this many pixels is not trimmed, since a stroke would go with the edge.
MIN_TRIMMED_SIDE = 4

# Knuth's 64-bit linear congruential generator; only its high bits are used.
_MULTIPLIER = np.uint64(6364136223846793005)
_INCREMENT = np.uint64(1442695040888963407)

Image = NDArray[np.uint8]
State = NDArray[np.uint64]  # the generator's, in an array so that a call can advance it
Box = tuple[int, int, int, int]  # left, top, right, bottom; all inclusive


def blemish(
    images: Bitmaps, drawn: NDArray[np.void], ems: NDArray[np.float64], seeds: NDArray[np.float64]
) -> None:
    """Blemish each image in place. `ems` are in pixels, and `seeds` are uniform numbers."""
    _blemish_all(images.pixels, images.offsets, images.widths, drawn, ems.copy(), seeds.copy())


@kernel(allocates=False)
def _uniform(state: State, low: float, high: float) -> float:
    state[0] = state[0] * _MULTIPLIER + _INCREMENT
    return low + (high - low) * float(state[0] >> np.uint64(32)) / 2**32


@kernel(allocates=False)
def _poisson(state: State, mean: float) -> int:
    product = _uniform(state, 0.0, 1.0)
    if product < 1 - 2 * mean:  # and so under exp(-mean), which is slow to work out
        return 0
    count, floor = 0, math.exp(-mean)
    while product > floor:
        count += 1
        product *= _uniform(state, 0.0, 1.0)
    return count


@kernel
def _has_ink(image: Image, box: Box) -> bool:
    """The box may reach outside the image."""
    left, top, right, bottom = box
    ink = np.uint8(0)
    for y in range(max(top, 0), min(bottom + 1, image.shape[0])):
        for x in range(max(left, 0), min(right + 1, image.shape[1])):
            ink |= image[np.uint64(y), np.uint64(x)]
    return bool(ink)


@kernel(inline=True)
def _column_has_ink(image: Image, x: int, top: int, bottom: int) -> bool:
    ink = np.uint8(0)
    for y in range(top, bottom + 1):
        ink |= image[np.uint64(y), np.uint64(x)]
    return bool(ink)


@kernel(allocates=False, error_model="numpy")
def ink_box(image: Image) -> Box:
    """The box round the ink. With no ink, its right is less than its left."""
    flat, width, first, last = image.flat, image.shape[1], 0, image.size - 1
    while first <= last and not flat[np.uint64(first)]:
        first += 1
    if first > last:
        return 0, 0, -1, -1
    while not flat[np.uint64(last)]:
        last -= 1
    left, top, right, bottom = 0, first // width, width - 1, last // width
    while not _column_has_ink(image, left, top, bottom):
        left += 1
    while not _column_has_ink(image, right, top, bottom):
        right -= 1
    return left, top, right, bottom


@kernel
def _paint(
    image: Image, centre: tuple[float, float], axes: tuple[float, float], angle: float, value: int
) -> None:
    """Fill an ellipse with ink (1) or paper (0)."""
    (cx, cy), reach, cos, sin = centre, max(axes), math.cos(angle), math.sin(angle)
    for y in range(max(0, int(cy - reach)), min(image.shape[0], int(cy + reach) + 2)):
        for x in range(max(0, int(cx - reach)), min(image.shape[1], int(cx + reach) + 2)):
            along = ((x - cx) * cos + (y - cy) * sin) / axes[0]
            across = ((y - cy) * cos - (x - cx) * sin) / axes[1]
            if along * along + across * across <= 1:
                image[y, x] = value


@kernel
def _crack(image: Image, em: float, state: State) -> None:
    flat, ink = image.ravel(), 0
    for position in range(len(flat)):
        ink += flat[position]
    skip = int(_uniform(state, 0.0, float(ink)))
    for position in range(len(flat)):
        skip -= flat[position]
        if skip < 0:
            y, x = divmod(position, image.shape[1])
            axes = (em * _uniform(state, *CRACK_LENGTH), em * _uniform(state, *CRACK_WIDTH))
            _paint(image, (float(x), float(y)), axes, _uniform(state, 0.0, math.pi), 0)
            return


@kernel
def _speck(image: Image, em: float, state: State) -> None:
    centre = (
        _uniform(state, 0.0, image.shape[1] - 1.0),
        _uniform(state, 0.0, image.shape[0] - 1.0),
    )
    axes = (em * _uniform(state, *SPECK_RADIUS), em * _uniform(state, *SPECK_RADIUS))
    _paint(image, centre, axes, 0.0, 1)


@kernel
def _sliver(image: Image, box: Box, on_right: bool, em: float, state: State) -> None:
    """Half an ellipse that comes in from a side, where the box is cut up to two pixels wide."""
    left, top, right, bottom = box
    slack = int(_uniform(state, 0.0, 3.0))
    side = min(right + slack, image.shape[1] - 1) if on_right else max(left - slack, 0)
    middle = _uniform(state, float(top), float(bottom))
    depth, half = em * _uniform(state, *SLIVER_DEPTH), em * _uniform(state, *SLIVER_HEIGHT)
    own, gap = image.copy(), SLIVER_CLEARANCE
    for y in range(max(top, math.ceil(middle - half)), min(bottom, int(middle + half)) + 1):
        length = math.ceil(depth * math.sqrt(max(0.0, 1 - ((y - middle) / half) ** 2)))
        for step in range(min(length, right - left + 1)):
            x = side - step if on_right else side + step
            if _has_ink(own, (x - gap, y - gap, x + gap, y + gap)):
                break
            image[y, x] = 1


@kernel
def _trim(image: Image, side: int) -> None:
    """Erase the outermost line of ink on one side; sides are numbered as in a `Box`."""
    box = ink_box(image)
    if side % 2 == 0 and box[2] - box[0] + 1 >= MIN_TRIMMED_SIDE:
        image[:, box[side]] = 0
    elif side % 2 == 1 and box[3] - box[1] + 1 >= MIN_TRIMMED_SIDE:
        image[box[side], :] = 0


@kernel
def _blemish_all(
    pixels: NDArray[np.uint8],
    offsets: NDArray[np.int64],
    widths: NDArray[np.int64],
    drawn: NDArray[np.void],
    ems: NDArray[np.float64],
    seeds: NDArray[np.float64],
) -> None:
    state = np.empty(1, np.uint64)
    for index in range(len(widths)):
        image = pixels[offsets[index] : offsets[index + 1]].reshape((-1, widths[index]))
        p, em = drawn[index], ems[index]
        state[0] = np.uint64(seeds[index] * 2**53)
        for _ in range(_poisson(state, p["breaks"])):
            _crack(image, em, state)
        for side in range(4):
            if _uniform(state, 0.0, 1.0) < p["trim"]:
                _trim(image, side)
        for on_right in (False, True):
            if _uniform(state, 0.0, 1.0) < p["slivers"]:
                _sliver(image, ink_box(image), on_right, em, state)
        for _ in range(_poisson(state, p["specks"])):
            _speck(image, em, state)
