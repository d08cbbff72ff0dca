"""Dot-matrix print: many dots of one size are smeared until they make strokes."""

import numpy as np

from glyphsieve_io.kernels import kernel
from glyphsieve_io.preparation.pixels import Lines, Pixels

# A 1 in a matrix of 5 by 7 has ten dots. No solid symbol has so many pieces, all of them round.
LEAST_DOTS = 8
# Runs of ink are even if their mean square is at most this many quarters of their squared mean.
# Discs have 4.3; in text, the runs along the strokes make it 6 or more.
EVEN_QUARTERS = 5
# Runs that are shorter on average are noise, or the scraps of a thin stroke.
LEAST_DOT_WIDTH = 2
# A gap of more than so many mean runs lies between strokes, not between the dots of one.
WIDEST_GAP = 2


@kernel(allocates=False)
def fuse_dots(pixels: Pixels, rows: Lines, columns: Lines, middle: int) -> None:
    """Smear the ink right and down by the gap between its dots, if it is made of dots."""
    if _pieces(pixels, rows.length, middle) < LEAST_DOTS:
        return
    width = _even_run(pixels, rows, middle)
    height = _even_run(pixels, columns, middle) if width else 0
    if height:
        across = _mean_gap(pixels, rows, middle, WIDEST_GAP * width)
        down = _mean_gap(pixels, columns, middle, WIDEST_GAP * height)
        # A lone stroke has gaps in one direction only.
        _smear(pixels, rows, across or down)
        _smear(pixels, columns, down or across)


@kernel(allocates=False)
def _pieces(pixels: Pixels, width: int, middle: int) -> int:
    """The pieces of ink less their holes: the pixels that start one, less those that join two."""
    here, limit, pieces = pixels[width:], np.uint8(middle), np.int32(0)
    for i in range(len(here) - 2):
        is_top = (here[i + 1] <= limit) & (pixels[i + 1] > limit)
        west, east = min(here[i], pixels[i]) <= limit, pixels[i + 2] <= limit
        pieces = np.int32(pieces + is_top * (1 - west - east))
    return int(pieces)


@kernel(allocates=False, error_model="numpy")
def _even_run(pixels: Pixels, lines: Lines, middle: int) -> int:
    """The mean length of the runs of ink, rounded up, if they are even; or else 0."""
    runs = total = squares = 0
    for line in range(lines.number):
        length = 0
        for place in range(lines.length):
            is_ink = pixels[np.uint64(line * lines.apart + place * lines.step)] <= middle
            length = (length + 1) * is_ink
            runs, total = runs + (length == 1), total + is_ink
            squares += (2 * length - 1) * is_ink
    # Each side is divided by the total, to stay within 64 bits for the largest image.
    is_even = (64 * squares // total) * runs <= 16 * EVEN_QUARTERS * total
    return (total + runs - 1) // runs if is_even and total >= LEAST_DOT_WIDTH * runs else 0


@kernel(allocates=False, error_model="numpy")
def _mean_gap(pixels: Pixels, lines: Lines, middle: int, widest: int) -> int:
    """Of the gaps between runs that are at most `widest`, rounded up; 0 if there is none."""
    gaps = total = 0
    for line in range(lines.number):
        last = -1
        for place in range(lines.length):
            if pixels[line * lines.apart + place * lines.step] <= middle:
                if last >= 0 and 0 < place - last - 1 <= widest:
                    gaps, total = gaps + 1, total + place - last - 1
                last = place
    return (total + gaps - 1) // gaps if gaps else 0


@kernel(allocates=False)
def _smear(pixels: Pixels, lines: Lines, reach: int) -> None:
    """Each pixel becomes the darkest of itself and the `reach` pixels before it in its line."""
    done = 0
    while done < reach:
        shift = min(done + 1, reach - done)
        for line in range(lines.number):
            for place in range(lines.length - 1, shift - 1, -1):
                at = line * lines.apart + place * lines.step
                pixels[at] = min(pixels[at], pixels[at - shift * lines.step])
        done += shift
