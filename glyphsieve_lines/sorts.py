"""Sorts: the pieces of type that ink is compared with. Each has a symbol, a shape and a size.

The tree's classes are the first sorts. Others are drawn from the bundled faces, for symbols that
the tree lacks, or are learned from the document. Sizes are in x-heights, from the baseline up.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from defect_model.fonts.artwork import draw_artwork, drawing_fault
from defect_model.fonts.bundled import bundled_face
from glyphsieve_io.bitmaps import MID_GREY, Bitmaps
from glyphsieve_lines.blobs import Floats, Grey, Indexes
from preclassifier.population.records import ClassPopulation, Extent
from preclassifier.structure.anchors import AXES
from preclassifier.structure.planes import Points
from preclassifier.structure.structure import Structure

#: The columns of a size. The last two are the paper that the type leaves at each side of its ink.
HIGH, LOW, WIDTH, BEFORE, AFTER = range(5)
_UNKNOWN_SIZE = (np.nan, np.nan, np.nan, 0.08, 0.08)

#: Between them: modern and old-style books, their italics, and a plain face with many scripts.
_FACES = (
    *("oldstandard-regular", "termes-regular", "schola-regular", "garamond-regular"),
    *("oldstandard-italic", "termes-italic", "dejavusans-regular"),
)
_PIXELS_PER_EM = 48
_INK_LEVEL = MID_GREY * 3 // 4  # Ink spreads on paper.
# For a face's x-height: symbols to measure, and the share of their height that it is.
_YARDSTICKS = (("xzunaeoхнο", 1.0), ("HE10Н", 0.68))
_USUAL_X_HEIGHT = 0.48

_TWIN_COST = 0.2
_SMALL_CAPITAL_HEIGHT = 1.08
# The lower case of the others has the capital's shape, and stands for the small capital too.
_SMALL_CAPITALS = frozenset("ABDEFGHIJKLMNPQRTUY")
# Old-style figures: the top and the bottom of those that are not as tall as capitals.
_OLD_STYLE = dict.fromkeys("12", (1.03, -0.03)) | dict.fromkeys("34579", (1.03, -0.45))


class Sorts(NamedTuple):
    symbols: Indexes  # numbers, as `Symbols` gives them
    centres: Points
    sizes: Floats  # NaN where unknown
    costs: Floats

    def take(self, rows: NDArray[np.integer] | slice) -> "Sorts":
        return Sorts(self.symbols[rows], self.centres[rows], self.sizes[rows], self.costs[rows])


NO_SORTS = Sorts(np.zeros(0, "i8"), np.zeros((0, AXES), "u1"), np.zeros((0, 5)), np.zeros(0))


def joined(*parts: Sorts) -> Sorts:
    return Sorts(*map(np.concatenate, zip(NO_SORTS, *parts, strict=True)))


class Symbols:
    """Gives each symbol a number when it is first met."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}

    def of(self, names: Iterable[str]) -> Indexes:
        known = self.numbers
        return np.array([known.setdefault(name, len(known)) for name in names], np.int64)

    @property
    def names(self) -> list[str]:
        return list(self.numbers)


def class_sorts(classes: Sequence[ClassPopulation], symbols: Symbols) -> Sorts:
    """Their centres are left at zero. A class of real glyphs takes the size of a bundled face."""
    tops: dict[str, dict[str, float]] = {}
    for each in classes:
        if each.extent:
            tops.setdefault(each.font, {})[each.symbol] = each.extent.top
    x_heights = {font: _x_height(own) for font, own in tops.items()}
    sizes = [
        _size(each.extent, x_heights[each.font]) if each.extent else _usual_size(each.symbol)
        for each in classes
    ]
    numbers, centres = (
        symbols.of(each.symbol for each in classes),
        np.zeros((len(sizes), AXES), "u1"),
    )
    return Sorts(numbers, centres, np.array(sizes), np.zeros(len(sizes)))


def twin_sorts(sorts: Sorts, symbols: Symbols) -> tuple[Sorts, Indexes]:
    """Type with the shape of a sort and another size or meaning, and the sorts that have one:
    small capitals and old-style figures."""
    twins, known = sorts.take(np.arange(len(sorts.symbols))), symbols.numbers
    is_tall, has_twin = sorts.sizes[:, HIGH] > 1.2, np.zeros(len(sorts.symbols), np.bool_)
    for name, number in known.items():
        if name in _OLD_STYLE and "o" in known:
            rows = is_tall & (sorts.symbols == number)
            twins.sizes[rows, HIGH], twins.sizes[rows, LOW] = _OLD_STYLE[name]
        elif name == "o" and "0" in known:
            rows = sorts.symbols == number
            twins.symbols[rows] = known["0"]
        elif name in _SMALL_CAPITALS and name.lower() in known:
            rows = is_tall & (sorts.symbols == number)
            twins.symbols[rows] = known[name.lower()]
            twins.sizes[rows] *= _SMALL_CAPITAL_HEIGHT / twins.sizes[rows, HIGH, None]
        else:
            continue
        has_twin |= rows
    twins.costs[:] += _TWIN_COST
    return twins.take(np.flatnonzero(has_twin)), np.flatnonzero(has_twin)


def drawn_sorts(
    spellings: Iterable[tuple[str, str]], structure: Structure, symbols: Symbols
) -> Sorts:
    """Sorts from the bundled faces. Each spelling is a text to draw, and its symbol."""
    found = [
        (symbol, *drawn)
        for text, symbol in spellings
        for face in _FACES
        if (drawn := _drawn(face, text))
    ]
    if not found:
        return NO_SORTS
    names, images, sizes = zip(*found, strict=True)
    centres = structure.locate(Bitmaps.of(images)).points
    return Sorts(symbols.of(names), centres, np.array(sizes), np.zeros(len(names)))


def _usual_size(symbol: str) -> tuple[float, ...]:
    found = filter(None, (_drawn(face, symbol) for face in _FACES[1:]))
    return next((size for _, size in found), _UNKNOWN_SIZE)


@lru_cache(maxsize=1 << 12)
def _drawn(face_id: str, text: str) -> tuple[Grey, tuple[float, ...]] | None:
    face = bundled_face(face_id)
    if drawing_fault(face, text):
        return None
    art = draw_artwork(face, text, _PIXELS_PER_EM)
    height, width = art.coverage.shape
    # The outermost pixels are half covered, on average.
    top, left = -art.top - 0.5, art.left + 0.5
    extent = Extent(top, top - height + 1, left, left + width - 1, art.advance)
    return (art.coverage >= _INK_LEVEL).view(np.uint8), _size(extent, _drawn_x_height(face_id))


@lru_cache
def _drawn_x_height(face_id: str) -> float:
    return -draw_artwork(bundled_face(face_id), "x", 10 * _PIXELS_PER_EM).top / 10


def _x_height(tops: dict[str, float]) -> float:
    for letters, share in _YARDSTICKS:
        for letter in letters:
            if tops.get(letter, 0) > 0:
                return share * tops[letter]
    return _USUAL_X_HEIGHT


def _size(extent: Extent, x_height: float) -> tuple[float, ...]:
    top, bottom, left, right, advance = extent
    unit = 1 / x_height
    return top * unit, bottom * unit, (right - left) * unit, left * unit, (advance - right) * unit
