"""Clean-up: find the runs of ink in each image, and drop the specks.

Generated and real images both pass through here. Any change to what is kept changes the leaf
that an image reaches, so it needs a new `FEATURES_VERSION`.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import Bitmaps
from glyphsieve_io.kernels import kernel, trailing_zeros

# A piece of ink is a speck if the largest piece has more than this many times its area. The dot
# of an i or of an Ä is about a tenth of the letter, and a thirtieth in thin print.
SPECK_RATIO = 40
# One or two pixels are noise beside anything that is clearly larger.
NOISE_AREA = 2
NOISE_RATIO = 4
# Pieces of this many pixels could be letters. No glyph has more than so many of them, or has
# several in a strip as long and low as a line of text.
LETTER_AREA = 12
PAGE_PIECES = 48
LINE_PIECES = 6
LINE_ASPECT = 6

_WORD = 64
# Indexes are unsigned, which spares each use a test for a negative one.
_ZERO, _ONE = np.uint64(0), np.uint64(1)
Pieces = NDArray[np.uint64]  # for each run, an earlier run of its piece, or itself
Runs = NDArray[np.int32]  # rows of (y, first x, last x + 1)
Y, START, END = range(3)


class Status(IntEnum):
    GLYPH = 0
    BLANK = 1
    CROWDED = 2


_GLYPH, _BLANK, _CROWDED = (int(status) for status in Status)

PROBLEMS = {
    Status.BLANK: "The image is blank. Give an image with a glyph in it, or set its polarity.",
    Status.CROWDED: "The image looks like a line or a page of text, and one glyph is expected. "
    "Crop each glyph into an image of its own.",
}


class Glyphs(NamedTuple):
    """Image i has the runs `runs[offsets[i]:offsets[i + 1]]`: none unless it is a glyph."""

    runs: Runs
    offsets: NDArray[np.int64]
    statuses: NDArray[np.uint8]

    def bitmap(self, index: int) -> NDArray[np.uint8]:
        """One glyph cropped to its ink, which is 1."""
        runs = self.runs[self.offsets[index] : self.offsets[index + 1]]
        if not len(runs):
            return np.zeros((1, 1), np.uint8)
        left = runs[:, START].min()
        runs = runs - (runs[0, Y], left, left)
        ink = np.zeros((runs[-1, Y] + 1, runs[:, END].max()), np.uint8)
        for y, start, end in runs:
            ink[y, start:end] = 1
        return ink


def clean(images: Bitmaps) -> Glyphs:
    """The ink that counts in each image."""
    words = _packed(images.pixels)
    return Glyphs(*_clean_all(words, images.offsets, images.heights, images.widths))


def connected_runs(ink: NDArray[np.uint8]) -> tuple[Runs, NDArray[np.int64]]:
    """Every run of one image of any size, and for each the first run of its piece."""
    words = _packed(ink.ravel())
    # A run begins where a bit is set and the one before is not, or at the start of a row or a word.
    starts = int(np.bitwise_count(words & ~(words << _ONE)).sum()) + len(ink)
    runs = np.empty((starts, 3), np.int32)
    runs = runs[: _find_runs(words, 0, ink.shape[0], ink.shape[1], runs)]
    pieces = np.empty(len(runs), np.uint64)
    _link(runs, pieces)
    _measure(runs, pieces, np.empty(len(runs), np.int64))
    return runs, pieces.view(np.int64)


def _packed(pixels: NDArray[np.uint8]) -> NDArray[np.uint64]:
    packed = np.packbits(pixels, bitorder="little")
    words = np.zeros(len(packed) // 8 + 2, "<u8")
    words.view(np.uint8)[: len(packed)] = packed
    return words


@kernel(inline=True)
def _bits(words: NDArray[np.uint64], position: int, count: int) -> np.uint64:
    """`count` bits, from 1 to 63, starting at any bit."""
    word, shift = np.uint64(position >> 6), np.uint64(position & 63)
    both = words[word] >> shift | words[word + _ONE] << _ONE << (np.uint64(63) - shift)
    return np.uint64(both & (_ONE << np.uint64(count)) - _ONE)


@kernel
def _find_runs(words: NDArray[np.uint64], first: int, height: int, width: int, runs: Runs) -> int:
    count = _ZERO
    for y in range(height):
        row_start, x = count, 0
        while x < width:
            ink = _bits(words, first + y * width + x, min(_WORD - 1, width - x))
            edges = ink ^ ink << _ONE
            while edges:
                start = x + np.int64(trailing_zeros(edges))
                edges &= edges - _ONE
                end = x + np.int64(trailing_zeros(edges))
                edges &= edges - _ONE
                if x and count > row_start and runs[count - _ONE, END] == start:
                    runs[count - _ONE, END] = end
                else:
                    runs[count, Y], runs[count, START], runs[count, END] = y, start, end
                    count += _ONE
            x += _WORD - 1
    return int(np.int64(count))


@kernel
def _link(runs: Runs, parents: Pieces) -> int:
    """Join runs that touch, even at a corner, under the first of them. Returns the pieces."""
    above, pieces = _ZERO, len(runs)
    for run in range(np.uint64(len(runs))):
        y, start, end = runs[run, Y], runs[run, START], runs[run, END]
        parents[run] = root = run
        while runs[above, Y] < y - 1 or (runs[above, Y] < y and runs[above, END] < start):
            above += _ONE
        other = above
        while runs[other, Y] < y and runs[other, START] <= end:
            joined = parents[other]
            while parents[joined] != joined:
                parents[joined] = parents[parents[joined]]
                joined = parents[joined]
            pieces -= joined != root
            parents[max(root, joined)] = min(root, joined)
            root = min(root, joined)
            other += _ONE
    return pieces


@kernel
def _measure(runs: Runs, pieces: Pieces, areas: NDArray[np.int64]) -> None:
    """Name each run's piece by its first run, and give that run the piece's area."""
    for run in range(len(runs)):
        areas[run] = 0
        pieces[run] = pieces[pieces[run]]
        areas[pieces[run]] += runs[run, END] - runs[run, START]


@kernel(inline=True)
def _is_speck(area: int, largest: int) -> bool:
    return area * SPECK_RATIO < largest or (area <= NOISE_AREA and area * NOISE_RATIO <= largest)


@kernel
def _drop_specks(runs: Runs, pieces: Pieces, areas: NDArray[np.int64]) -> int:
    """Move the runs that are kept to the front, and count them. None for a line or a page."""
    largest, letters = 0, 0
    for run in range(len(runs)):
        largest = max(largest, areas[run])
        letters += areas[run] >= LETTER_AREA
    kept, left, right = 0, runs[0, START], runs[0, END]
    for run in range(len(runs)):
        if not _is_speck(areas[pieces[run]], largest):
            y, start, end = runs[run, Y], runs[run, START], runs[run, END]
            left, right = (min(left, start), max(right, end)) if kept else (start, end)
            runs[kept, Y], runs[kept, START], runs[kept, END] = y, start, end
            kept += 1
    height = runs[kept - 1, Y] + 1 - runs[0, Y]
    is_line = letters >= LINE_PIECES and right - left > LINE_ASPECT * height
    return 0 if is_line or letters > PAGE_PIECES else kept


@kernel
def _clean_all(
    words: NDArray[np.uint64],
    firsts: NDArray[np.int64],
    heights: NDArray[np.int64],
    widths: NDArray[np.int64],
) -> tuple[Runs, NDArray[np.int64], NDArray[np.uint8]]:
    most_runs = heights * ((widths + 1) // 2)
    runs = np.empty((most_runs.sum(), 3), np.int32)
    scratch = most_runs.max() if len(heights) else 0
    pieces, areas = np.empty(scratch, np.uint64), np.empty(scratch, np.int64)
    offsets, statuses = np.zeros(len(heights) + 1, np.int64), np.empty(len(heights), np.uint8)
    for index in range(len(heights)):
        own = runs[offsets[index] :]
        count = _find_runs(words, firsts[index], heights[index], widths[index], own)
        statuses[index] = _GLYPH if count else _BLANK
        if _link(own[:count], pieces) > 1:
            _measure(own[:count], pieces, areas)
            count = _drop_specks(own[:count], pieces, areas)
            statuses[index] = _GLYPH if count else _CROWDED
        offsets[index + 1] = offsets[index] + count
    return runs[: offsets[-1]], offsets, statuses
