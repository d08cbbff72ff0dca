"""Reading an image: straighten it, find its lines, cut, recognise, and put the spaces in."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL.Image import Image

from glyphsieve_io import to_grey
from glyphsieve_io.bitmaps import Polarity
from glyphsieve_lines.blobs import Boxes, Indexes, Mask
from glyphsieve_lines.doubts import NO_TEXT, doubts, without_stains
from glyphsieve_lines.lattice import Lattice, build_lattice
from glyphsieve_lines.layout import find_lines
from glyphsieve_lines.quotes import QUOTES, with_quotes_mended
from glyphsieve_lines.recognising import Recognised, recognise
from glyphsieve_lines.results import Alternative, Glyph, Line, Reading, Word
from glyphsieve_lines.scoring import CHOICES
from glyphsieve_lines.sheets import dark_on_light, straighten
from glyphsieve_lines.sorts import BEFORE
from glyphsieve_lines.spacing import find_spaces
from glyphsieve_lines.typecase import Typecase, typecase
from preclassifier import Tree

_TEMPERATURE = 0.15  # A difference in cost that makes one symbol e times as likely as another.
_LEAST_CONFIDENCE = 0.01


def read(tree: Tree, image: Image | NDArray[Any], polarity: Polarity = "auto") -> Reading:
    """Read a line, or a page with one column of left-to-right print. `.text` has the text.

    `image` is a Pillow image or an array, and `polarity` is the shade of its ink. The tree's
    certificate is about single glyphs, and promises nothing of this text.
    """
    return read_with(typecase(tree), to_grey(image), polarity)


def read_with(case: Typecase, grey: NDArray[np.uint8], polarity: Polarity = "auto") -> Reading:
    height, width = grey.shape
    sheet = straighten(dark_on_light(grey, polarity))
    lines = find_lines(sheet)
    if not len(lines.numbers):
        return Reading(width, height, (), (NO_TEXT,))
    lattice = build_lattice(sheet, lines, case)
    found = recognise(lattice, case)
    if len(found.path.spans):
        odd = found.choices.distances[found.path] / case.familiar
        setting = lattice.setting(found.path.spans)
        found = found.only(without_stains(*setting, case.names, found.symbols, odd))
    if not len(spans := found.path.spans):
        return Reading(width, height, (), (NO_TEXT,))
    setting, firsts = lattice.setting(spans), lattice.firsts[spans]
    bearings = found.sorts.sizes[found.choices.sorts[found.path], BEFORE:]
    spaces = find_spaces(*setting, case.names, found.symbols, bearings)
    boxes = sheet.page_boxes(lattice.fragments, firsts, lattice.ends[spans], grey.shape)
    read = _lines(_glyphs(lattice, found, boxes, case), spaces, lattice.lines[firsts], case)
    # What was learned from the page fits even a page that is upside down.
    is_learned = found.choices.sorts[found.path] >= len(case.sorts.costs)
    distances = np.where(is_learned, lattice.distances[spans], found.choices.distances[found.path])
    warnings = doubts(*setting, distances / case.familiar)
    return Reading(width, height, read, warnings)


def _glyphs(lattice: Lattice, found: Recognised, boxes: Boxes, case: Typecase) -> list[Glyph]:
    sorts, choices, path = found
    costs = choices.costs[path.spans]
    # Where its neighbours overruled its shape, a symbol is taken to be as likely as the best.
    costs[np.arange(len(costs)), path.ranks] = costs[:, 0]
    scale = _TEMPERATURE * np.maximum(lattice.weights[path.spans, None], 0.5)
    odds = np.exp((costs[:, :1] - costs) / scale)
    distances = choices.distances[path.spans]
    # The best of several bad matches deserves no trust.
    likeness = 1 / (1 + (distances[:, :1] / (2 * case.familiar)) ** 4)
    confidences = np.round(likeness * odds / odds.sum(axis=1, keepdims=True), 3)
    symbols = np.array(case.names, object)[sorts.symbols[choices.sorts[path.spans]]]
    is_chosen = np.arange(CHOICES) == path.ranks[:, None]
    is_other = ~is_chosen & (confidences >= _LEAST_CONFIDENCE)
    columns = symbols, distances, confidences
    others = tuple(map(Alternative, *(each[is_other].tolist() for each in columns)))
    ranges = pairwise([0, *np.cumsum(is_other.sum(axis=1)).tolist()])
    names, scores, shares = (each[is_chosen].tolist() for each in columns)
    alternatives = [others[start:end] for start, end in ranges]
    return list(
        map(Glyph, names, zip(*boxes.T.tolist(), strict=True), scores, shares, alternatives)
    )


def _lines(glyphs: list[Glyph], spaces: Mask, numbers: Indexes, case: Typecase) -> tuple[Line, ...]:
    starts_line = np.diff(numbers, prepend=-1) != 0
    starts = np.flatnonzero(spaces | starts_line)
    words = [Word(tuple(glyphs[a:b])) for a, b in pairwise([*starts.tolist(), len(glyphs)])]
    quotes = [place for place, glyph in enumerate(glyphs) if glyph.symbol in QUOTES]
    for word in set(np.searchsorted(starts, quotes, "right").tolist()):
        words[word - 1] = with_quotes_mended(words[word - 1], case.symbols.numbers)
    firsts = np.flatnonzero(starts_line[starts]).tolist()
    return tuple(Line(tuple(words[a:b])) for a, b in pairwise([*firsts, len(words)]))
