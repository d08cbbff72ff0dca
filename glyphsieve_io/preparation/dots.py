"""Dot-matrix print: many dots of one size are smeared until they make strokes."""

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel

Grey = NDArray[np.uint8]

# A 1 in a matrix of 5 by 7 has ten dots. No solid symbol has so many pieces, all of them round.
LEAST_DOTS = 8
# Runs of ink are even if their mean square is at most this many quarters of their squared mean.
# Discs have 4.3; in text, the runs along the strokes make it 6 or more.
EVEN_QUARTERS = 5
# Runs that are shorter on average are noise, or the scraps of a thin stroke.
LEAST_DOT_WIDTH = 2
# A gap of more than so many mean runs lies between strokes, not between the dots of one.
WIDEST_GAP = 2


@kernel(inline=True)
def fuse_dots(image: Grey, middle: int) -> None:
    """Smear the ink right and down by the gap between its dots, if it is made of dots."""
    if _tops(image, np.uint8(middle)) >= LEAST_DOTS:
        _fuse(image, middle)


@kernel
def _fuse(image: Grey, middle: int) -> None:
    width = _even_run(image, middle)
    height = _even_run(image.T, middle) if width else 0
    if height:
        across = _mean_gap(image, middle, WIDEST_GAP * width)
        down = _mean_gap(image.T, middle, WIDEST_GAP * height)
        # A lone stroke has gaps in one direction only.
        _smear(image, across or down)
        _smear(image.T, down or across)


@kernel(inline=True)
def _tops(image: Grey, middle: np.uint8) -> int:
    """The pixels of ink with none to their left, nor in the three places above. A dot has one."""
    width, pixels = image.shape[1], image.reshape(-1)
    above, here = pixels, pixels[min(width, len(pixels)) :]
    tops = np.int32(0)
    for i in range(len(here) - 2):
        before = min(min(above[i], above[i + 1]), min(above[i + 2], here[i]))
        tops = np.int32(tops + ((here[i + 1] <= middle) & (before > middle)))
    return int(tops)


@kernel
def _even_run(image: Grey, middle: int) -> int:
    """The mean length of the runs of ink in the rows, rounded up, if they are even; or else 0."""
    runs = total = squares = 0
    for row in image:
        length = 0
        for shade in row:
            is_ink = shade <= middle
            length = (length + 1) * is_ink
            runs, total = runs + (length == 1), total + is_ink
            squares += (2 * length - 1) * is_ink
    # Each side is divided by the total, to stay within 64 bits for the largest image.
    if (
        total < LEAST_DOT_WIDTH * runs
        or 4 * (squares * 16 // total) * runs > EVEN_QUARTERS * 16 * total
    ):
        return 0
    return -(-total // runs)


@kernel
def _mean_gap(image: Grey, middle: int, widest: int) -> int:
    """Of the gaps in the rows that are at most `widest`, rounded up; 0 if there is none."""
    gaps = total = 0
    for row in image:
        last = -1
        for x in range(len(row)):
            if row[x] <= middle:
                if last >= 0 and 0 < x - last - 1 <= widest:
                    gaps, total = gaps + 1, total + x - last - 1
                last = x
    return -(-total // max(gaps, 1))


@kernel
def _smear(image: Grey, reach: int) -> None:
    """Each pixel becomes the darkest of itself and the `reach` pixels to its left."""
    done = 0
    while done < reach:
        step = min(done + 1, reach - done)
        for row in image:
            for x in range(len(row) - 1, step - 1, -1):
                row[x] = min(row[x], row[x - step])
        done += step
