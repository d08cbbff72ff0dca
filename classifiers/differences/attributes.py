"""The sixteen attributes of Frey and Slate's letters, measured on a cleaned glyph."""

import numpy as np
from numpy.typing import NDArray

from classifiers.batch import Batch
from glyphsieve_io.kernels import kernel
from preclassifier.glyphs.cleanup import END, START, Runs, Y

NAMES = (
    *("x_box", "y_box", "width", "height", "ink"),
    *("x_mean", "y_mean", "x2_mean", "y2_mean", "xy_mean", "x2y_mean", "xy2_mean"),
    *("x_edges", "x_edges_y", "y_edges", "y_edges_x"),
)
ATTRIBUTE_COUNT = len(NAMES)
POSITION = slice(0, 2)


def letter_attributes(batch: Batch) -> NDArray[np.float64]:
    """A row for each image, in the order of `NAMES`, with y upwards. A blank image has zeros."""
    own = batch.at_own_size
    return _measure_all(own.glyphs.runs, own.glyphs.offsets, own.bitmaps.heights)


@kernel
def _measure_all(
    runs: Runs, offsets: NDArray[np.int64], heights: NDArray[np.int64]
) -> NDArray[np.float64]:
    rows = np.zeros((len(heights), ATTRIBUTE_COUNT))
    for glyph in range(len(rows)):
        own = runs[offsets[glyph] : offsets[glyph + 1]]
        if not len(own):
            continue
        left, right, bottom = own[:, START].min(), own[:, END].max(), own[-1, Y]
        ink = np.zeros((bottom + 1 - own[0, Y], right - left), np.bool_)
        for y, start, end in own:
            ink[bottom - y, start - left : end - left] = True
        height, width = ink.shape
        x_box, y_box = left + width / 2, heights[glyph] - 1 - bottom + height / 2
        rows[glyph, :5] = x_box, y_box, float(width), float(height), float(ink.sum())
        _moments(ink, rows[glyph, 5:12])
        _edges(ink, rows[glyph, 12:14])
        _edges(ink.T.copy(), rows[glyph, 14:])
    return rows


@kernel
def _moments(ink: NDArray[np.bool_], out: NDArray[np.float64]) -> None:
    """Means over the ink, of distances from the box's centre as shares of its sides."""
    height, width = ink.shape
    for row in range(height):
        for column in range(width):
            if ink[row, column]:
                x, y = (column + 0.5) / width - 0.5, (row + 0.5) / height - 0.5
                for index, term in enumerate((x, y, x * x, y * y, x * y, x * x * y, x * y * y)):
                    out[index] += term
    out /= ink.sum()


@kernel
def _edges(ink: NDArray[np.bool_], out: NDArray[np.float64]) -> None:
    """For a mean row: how often it enters ink, and the same weighted by the row's place."""
    rows, columns = ink.shape
    for row in range(rows):
        for column in range(columns):
            if ink[row, column] and not (column and ink[row, column - 1]):
                out[0] += 1 / rows
                out[1] += (row + 0.5) / rows**2
