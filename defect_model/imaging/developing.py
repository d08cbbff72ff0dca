"""From blackness to the grey that a scanner stores: noise, then a threshold or tones and light."""

import math

import numpy as np
from numpy.typing import NDArray

from defect_model.placement import Record
from defect_model.randomness import normal_table
from defect_model.scanner import SPAN, Floats, Pair, normals
from glyphsieve_io.bitmaps import Bitmaps
from glyphsieve_io.kernels import kernel

# The uniform numbers that an image takes: two for its noise, and the direction of its shadow.
RANDOM_COLUMNS = 3

f32 = np.float32
Pixels = NDArray[np.uint8]


def develop(
    images: Bitmaps,
    drawn: NDArray[np.void],
    toned: NDArray[np.void],
    random: NDArray[np.float64],
    *,
    grey: bool,
) -> None:
    """Turn blackness into grey levels in place. Without `grey`, they are 0 for ink and 255."""
    arrays = images.pixels, images.offsets, images.widths
    _develop_all(*arrays, drawn, toned, random, normal_table(), grey)


@kernel
def _sense(pixels: Pixels, p: Record, tones: Record, noises: Pair, grey: bool) -> None:
    sensitivity, (noise_a, noise_b) = f32(255 * p.sensitivity / math.sqrt(2)), noises
    threshold = f32(255 * p.threshold)
    paper, contrast = f32(tones.paper + 0.5), f32((tones.ink - tones.paper) / 255)
    for i in range(len(pixels)):
        blackness = f32(pixels[i]) + sensitivity * (noise_a[i] + noise_b[i])
        level = min(max(paper + contrast * blackness, f32(0)), f32(255))
        pixels[i] = np.int32(level if grey else f32(255 * (blackness < threshold)))


@kernel(error_model="numpy")
def _shade(pixels: Pixels, width: int, shadow: float, angle: float) -> None:
    """Dim the image evenly along a direction: not at all at one corner, by `shadow` at another."""
    height, cos, sin = len(pixels) // width, math.cos(angle), math.sin(angle)
    slope = shadow / (abs(cos) * width + abs(sin) * height)
    for y in range(height):
        row, by_x = pixels[y * width :], f32(slope * cos)
        light = f32(1 - shadow / 2 + slope * (sin * (2 * y + 1 - height) + cos * (1 - width)) / 2)
        for x in range(width):
            row[x] = np.int32(f32(row[x]) * (light + by_x * f32(np.int32(x))) + f32(0.5))


@kernel(allocates=False)
def _develop_all(
    pixels: Pixels,
    offsets: NDArray[np.int64],
    widths: NDArray[np.int64],
    drawn: NDArray[np.void],
    toned: NDArray[np.void],
    random: NDArray[np.float64],
    table: Floats,
    grey: bool,
) -> None:
    for index, width in enumerate(widths):
        image, tones, r = pixels[offsets[index] : offsets[index + 1]], toned[index], random[index]
        for span, first in enumerate(range(0, len(image), SPAN)):
            noises = normals(table, r[0], span), normals(table, r[1], span)
            _sense(image[first : first + SPAN], drawn[index], tones, noises, grey)
        if tones["shadow"]:
            _shade(image, width, tones["shadow"], 2 * math.pi * r[2])
