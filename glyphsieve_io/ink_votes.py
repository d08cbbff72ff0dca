"""Whether the glyphs of a set have dark or light ink, where one tight crop cannot tell.

Each image of a sample votes, or abstains. A margin is paper. In a tight crop, the ink reaches all
four sides in one piece, and so parts the paper into several.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_SAMPLE = 48
_ORDER = sorted(range(_SAMPLE), key=lambda index: f"{index:08b}"[::-1])
# Votes for one shade that settle the matter, if the other has none.
_UNANIMOUS = {False: 4, True: 12}
_LEAST_SIDE, _MORE_THAN_A_PINHOLE = 5, 4
# A crop that is all ink, or all paper, has only noise to vote with.
_LEAST_CONTRAST = 48
# Larger images vote by their margin only, which takes no search.
_MOST_PIXELS_TO_SEARCH = 256 * 256
# The counters of a heavy face's letter never fill this little of its box and less of its border.
_LEAST_INK_PERCENT, _MOST_INK_PERCENT = 3, 25


class Vote(NamedTuple):
    is_light: bool
    has_margin: bool


class Votes(NamedTuple):
    dark: int
    light: int
    #: The votes for light ink from images that have no dark margin all round to show it.
    light_without_margin: int


def sample_of(images: Sequence[Any] | NDArray[Any]) -> list[Any]:
    """Some images from all over a set, in an order whose start is spread over it too."""
    size = min(len(images), _SAMPLE)
    return [images[index * len(images) // size] for index in _ORDER if index < size]


def are_masks(sample: Sequence[Any]) -> bool:
    """Whether these are arrays of the bytes 0 and 1."""
    return all(
        isinstance(image, np.ndarray) and image.dtype == np.uint8 and image.max() <= 1
        for image in sample
    ) and any(map(np.any, sample))


def count_votes(greys: Iterable[NDArray[np.uint8]]) -> Votes:
    by_shade: Counter[bool] = Counter()
    without_margin = 0
    for grey in greys:
        if (own := vote(grey)) is None:
            continue
        is_light, has_margin = own
        by_shade[is_light] += 1
        without_margin += is_light and not has_margin
        if by_shade[is_light] >= _UNANIMOUS[is_light] and not by_shade[not is_light]:
            break
    return Votes(by_shade[False], by_shade[True], without_margin)


def vote(grey: NDArray[np.uint8]) -> Vote | None:
    """What one image shows of its ink, if anything."""
    darkest, lightest = int(grey.min()), int(grey.max())
    is_mask = (darkest, lightest) == (0, 1)
    if min(grey.shape) < _LEAST_SIDE or (lightest - darkest < _LEAST_CONTRAST and not is_mask):
        return None
    dark = grey <= (darkest + lightest) // 2
    border = np.concatenate([dark[0], dark[-1], dark[1:-1, 0], dark[1:-1, -1]])
    dark_border = int(np.count_nonzero(border))
    # Whatever holds most of the border is taken for the paper, and the image must bear that out.
    is_light = 2 * dark_border > len(border)
    ink = ~dark if is_light else dark
    inked, inked_border = int(np.count_nonzero(ink)), min(dark_border, len(border) - dark_border)
    if not inked_border:
        return Vote(is_light, True) if inked >= _MORE_THAN_A_PINHOLE else None
    is_sparse = (
        _LEAST_INK_PERCENT * ink.size <= 100 * inked <= _MOST_INK_PERCENT * ink.size
        and inked_border * ink.size <= inked * len(border)
    )
    if is_sparse or (ink.size <= _MOST_PIXELS_TO_SEARCH and _spans(ink)):
        return Vote(is_light, False)
    return None


def _spans(ink: NDArray[np.bool_]) -> bool:
    """Whether one piece touches all four sides. A piece grows as the bits of one integer."""
    height, width = ink.shape
    pitch = width + 1  # A blank column keeps the rows apart.
    framed = np.zeros((height, pitch), np.bool_)
    framed[:, :width] = ink
    bits = int.from_bytes(np.packbits(framed, bitorder="little").tobytes(), "little")
    top = (1 << width) - 1
    left = ((1 << pitch * height) - 1) // ((1 << pitch) - 1)
    sides = (top, top << pitch * (height - 1), left, left << width - 1)
    while seeds := bits & top:
        piece, grown = 0, seeds & -seeds
        while grown != piece:
            piece = grown
            grown = (piece | piece << 1 | piece >> 1 | piece << pitch | piece >> pitch) & bits
        if all(piece & side for side in sides):
            return True
        bits ^= piece
    return False
