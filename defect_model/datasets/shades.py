"""Glyph images of either shade, turned so that all have dark ink."""

from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import MID_GREY, Bitmaps, Polarity, has_light_ink
from glyphsieve_io.ink_votes import count_votes, sample_of, vote

# Where no image votes, an array's ink is high unless this share of its border is.
_PAPER_BORDER = 0.65
# One tight crop in thousands votes wrongly. This share of them is no accident.
_MIXED = 0.01


class Darkened(NamedTuple):
    greys: Bitmaps
    #: The rows whose ink was light.
    inverted: NDArray[np.bool_]
    notes: list[str]


def darkened(greys: Bitmaps, polarity: Polarity, *, is_array: bool) -> Darkened:
    """With "auto", rows take the shade that most show, unless they show the other one themselves.

    In arrays, ink is high by custom. In image files it is dark.
    """
    if polarity != "auto" or not len(greys):
        return _turned(greys, np.full(len(greys), polarity == "light"), [])
    sample = [greys[row] for row in sample_of(range(len(greys)))]
    dark, light, without_margin = count_votes(sample)
    is_light = light > dark if light != dark else is_array and not _has_light_border(sample)
    inverted = np.full(len(greys), is_light)
    others = _dissenters(greys, is_light)
    inverted[others] = not is_light
    notes = []
    if len(others):
        notes.append(
            f"{inverted.sum():,} of the {len(greys):,} images have light ink and the rest dark "
            "ink. Each is read as it looks, which may be wrong for a tight crop. Use one shade."
        )
    elif is_light and not is_array and without_margin:
        notes.append(
            "The images are read as light ink on dark. Some have no margin to show it, so state "
            "the polarity 'light' when you look up such images."
        )
    elif is_light and light == dark:
        notes.append("High values are taken for ink. If they are paper, state the polarity 'dark'.")
    return _turned(greys, inverted, notes)


def _has_light_border(sample: list[NDArray[np.uint8]]) -> bool:
    edges = [edge for image in sample for edge in (image[0], image[-1], image[:, 0], image[:, -1])]
    return bool(np.mean(np.concatenate(edges) >= MID_GREY) >= _PAPER_BORDER)


def _dissenters(greys: Bitmaps, is_light: bool) -> list[int]:
    """The rows that show the other shade. Only those with ink in every corner are asked first."""
    starts, ends = greys.offsets[:-1], greys.offsets[1:]
    darkest, lightest = (f.reduceat(greys.pixels, starts) for f in (np.minimum, np.maximum))
    corners = greys.pixels[[starts, starts + greys.widths - 1, ends - greys.widths, ends - 1]]
    is_ink = (corners > (darkest.astype(np.int16) + lightest) // 2) == is_light
    rows = np.flatnonzero(is_ink.all(axis=0)).tolist()
    if not rows:
        return []

    def votes_against(row: int) -> bool:
        own = vote(greys[row])
        return own is not None and own.is_light != is_light

    # These are the rows that a lookup turns over, one by one.
    are_light = has_light_ink([~greys[row] if is_light else greys[row] for row in rows])
    framed = list(compress(rows, are_light))
    if sum(map(votes_against, rows)) <= max(1, _MIXED * len(greys)):
        return framed
    return sorted({*framed, *filter(votes_against, range(len(greys)))})


def _turned(greys: Bitmaps, inverted: NDArray[np.bool_], notes: list[str]) -> Darkened:
    if inverted.any():
        pixels = greys.pixels ^ np.repeat(inverted * np.uint8(255), np.diff(greys.offsets))
        greys = Bitmaps(pixels, greys.offsets, greys.heights, greys.widths)
    return Darkened(greys, inverted, notes)
