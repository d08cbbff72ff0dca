"""Glyphs as grey squares of one size: cleaned, deslanted, scaled to fit and centred."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from classifiers.batch import Batch
from glyphsieve_io.bitmaps import Bitmaps
from glyphsieve_io.kernels import kernel
from glyphsieve_io.preparation.shades import MIN_CONTRAST
from preclassifier.glyphs.cleanup import clean

# Handwriting leans less than 45 degrees. A stroke that leans more is a dash, and stays one.
MAX_SLANT = 1.0
# The share of the contrast, next to the paper's shade, that is taken for the paper's grain.
GRAIN = 0.1
# Round the ink: one pixel for its grey edge, and one of bare paper to interpolate towards.
_RIM = 2
_HALF_INK = 128

Ink = NDArray[np.float32]  # one glyph, from 0 for paper to 255
Runs = NDArray[np.int32]  # rows of (y, first x, last x + 1)


class _Frame(NamedTuple):
    """The square's centre is the ink's (x, y), and its pixels are `step` apart."""

    x: float
    y: float
    step: float
    slant: float


def normalize(batch: Batch, side: int, border: int, deslant: bool) -> NDArray[np.uint8]:
    """A square for each image, with 255 for ink.

    The glyph keeps its aspect and is `side` pixels long, and the square is `border` wider all
    round. The centre of mass lies as near the middle as it can without ink being cut off.
    """
    inks = Bitmaps.of(batch.greys)
    _darken(inks.pixels, inks.offsets)
    glyphs = clean(replace(inks, pixels=(inks.pixels >= _HALF_INK).view(np.uint8)))
    squares = np.zeros((len(batch), side + 2 * border, side + 2 * border), np.uint8)
    _normalize_all(
        (inks.pixels, inks.offsets, inks.widths),
        (glyphs.runs, glyphs.offsets),
        side,
        MAX_SLANT if deslant else 0.0,
        squares,
    )
    return squares


@kernel(fastmath=True)
def _darken(pixels: NDArray[np.uint8], offsets: NDArray[np.int64]) -> None:
    """Turn each grey image into ink: 0 for its paper, and 255 from its typical ink on.

    Typical is the mean of the ink, weighted by itself. Scaled to the darkest pixel, a thin pen
    stroke would fall apart wherever it is fainter than at its crossings.
    """
    for index in range(len(offsets) - 1):
        image = pixels[offsets[index] : offsets[index + 1]]
        darkest, lightest = np.uint8(255), np.uint8(0)
        for i in range(len(image)):
            darkest, lightest = min(darkest, image[i]), max(lightest, image[i])
        lightest = lightest if lightest - darkest >= MIN_CONTRAST else np.uint8(255)
        paper = np.int32(lightest - GRAIN * (lightest - darkest))
        total = squared = np.int64(0)
        for i in range(len(image)):
            image[i] = max(paper - np.int32(image[i]), np.int32(0))
            total, squared = total + np.int64(image[i]), squared + np.int64(image[i]) ** 2
        gain = np.float32(255 * total / max(squared, np.int64(1)))
        for i in range(len(image)):
            image[i] = np.int32(min(np.float32(image[i]) * gain + np.float32(0.5), np.float32(255)))


@kernel
def _crop(image: NDArray[np.uint8], runs: Runs) -> tuple[Ink, int, int]:
    """The ink round the runs, less what clean-up dropped; and the crop's left and top."""
    left, top = runs[:, 1].min() - _RIM, runs[:, 0].min() - _RIM
    right, bottom = runs[:, 2].max() + _RIM, runs[:, 0].max() + 1 + _RIM
    ink = np.zeros((bottom - top, right - left), np.float32)
    first, last = max(left + 1, 0), min(right - 1, image.shape[1])
    for y in range(max(top + 1, 0), min(bottom - 1, image.shape[0])):
        source, target = image[y, first:last], ink[y - top, first - left :]
        for x in range(len(source)):
            target[x] = source[x] if source[x] < _HALF_INK else 0
    for run in range(len(runs)):
        y = runs[run, 0]
        for x in range(runs[run, 1], runs[run, 2]):
            ink[y - top, x - left] = image[y, x]
    return ink, left, top


@kernel(fastmath=True)
def _moments(ink: Ink) -> tuple[float, float, float]:
    """The centre of mass, and the slope of the line that best gives x from y."""
    mass = sum_x = sum_y = sum_xy = sum_yy = np.float64(0)
    for y in range(ink.shape[0]):
        row_mass = row_x = np.float32(0)
        for x in range(ink.shape[1]):
            row_mass += ink[y, x]
            row_x += ink[y, x] * np.float32(x)
        mass, sum_x, sum_y = mass + row_mass, sum_x + row_x, sum_y + row_mass * y
        sum_xy, sum_yy = sum_xy + row_x * y, sum_yy + row_mass * y * y
    mean_x, mean_y = sum_x / mass, sum_y / mass
    # A pixel has a variance of 1/12 of its own, so a single row is upright.
    return mean_x, mean_y, (sum_xy / mass - mean_x * mean_y) / (sum_yy / mass - mean_y**2 + 1 / 12)


@kernel
def _frame(ink: Ink, runs: Runs, corner: tuple[int, int], fit: tuple[int, int, float]) -> _Frame:
    (left, top), (side, field, max_slant) = corner, fit
    x, y, slant = _moments(ink)
    slant = min(max(slant, -max_slant), max_slant)
    first, last = np.inf, -np.inf  # the edges of the ink, once it is upright
    for run in range(len(runs)):
        shift = left + 0.5 + slant * (runs[run, 0] - top - y)
        first, last = min(first, runs[run, 1] - shift), max(last, runs[run, 2] - shift)
    upper, lower = _RIM - 0.5, len(ink) - _RIM - 0.5
    step = max(last - first, lower - upper) / side
    half = step * field / 2
    centre_x = min(max(x, last - half), first + half)
    centre_y = min(max(y, lower - half), upper + half)
    return _Frame(centre_x + slant * (centre_y - y), centre_y, step, slant)


@kernel(fastmath=True)
def _resample(ink: Ink, frame: _Frame, square: NDArray[np.uint8]) -> None:
    """Each pixel is the mean of bilinear samples, which are at most 1.5 ink pixels apart."""
    field, fine = len(square), math.ceil(frame.step / 1.5)
    pitch, middle = frame.step / fine, (field * fine - 1) / 2
    line, sums = np.empty(ink.shape[1], np.float32), np.zeros(field * fine, np.float32)
    last_x, gain = np.float32(ink.shape[1] - 1.001), np.float32(1 / fine**2)
    for row in range(field):
        sums[:] = 0
        for fine_row in range(row * fine, (row + 1) * fine):
            down = (fine_row - middle) * pitch
            y = frame.y + down
            if not 0 < y < len(ink) - 1:
                continue
            above, below, lower = ink[int(y)], ink[int(y) + 1], np.float32(y - int(y))
            for i in range(len(line)):
                line[i] = above[i] + lower * (below[i] - above[i])
            start = np.float32(frame.x + frame.slant * down - middle * pitch)
            for i in range(len(sums)):
                x = min(max(start + np.float32(i) * np.float32(pitch), np.float32(0)), last_x)
                at = np.uint32(x)
                sums[i] += line[at] + (x - np.float32(at)) * (line[at + np.uint32(1)] - line[at])
        for column in range(field):
            total = np.float32(0)
            for i in range(column * fine, (column + 1) * fine):
                total += sums[np.uint32(i)]
            square[row, column] = np.uint8(total * gain + np.float32(0.5))


@kernel
def _normalize_all(
    inks: tuple[NDArray[np.uint8], NDArray[np.int64], NDArray[np.int64]],
    glyphs: tuple[Runs, NDArray[np.int64]],
    side: int,
    max_slant: float,
    squares: NDArray[np.uint8],
) -> None:
    (pixels, offsets, widths), (runs, run_offsets) = inks, glyphs
    for index in range(len(squares)):
        own = runs[run_offsets[index] : run_offsets[index + 1]]
        if len(own):
            image = pixels[offsets[index] : offsets[index + 1]].reshape(-1, widths[index])
            ink, left, top = _crop(image, own)
            frame = _frame(ink, own, (left, top), (side, squares.shape[1], max_slant))
            _resample(ink, frame, squares[index])
