"""Reading an image: straighten it, find its lines, cut, score, learn its type, and score again."""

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
from glyphsieve_lines.learning import learn
from glyphsieve_lines.paths import Path, best_path, habits_of, no_habits
from glyphsieve_lines.results import Alternative, Glyph, Line, Reading, Word
from glyphsieve_lines.scoring import CHOICES, Choices, choose, offer
from glyphsieve_lines.sheets import dark_on_light, straighten
from glyphsieve_lines.sorts import BEFORE, Sorts, joined
from glyphsieve_lines.spacing import find_spaces
from glyphsieve_lines.typecase import Typecase, typecase
from preclassifier import Tree

_POOR = 0.6  # of the tree's familiar distance
_ROUNDS = 2  # of learning
_FEWEST_TO_LEARN, _MOST_SORTS = 3, 12
_LEARNED_COST, _LEARNED_FEW = 0.0, 0.6  # A sort of n glyphs costs the one, and the other over n.
_WORST_FIT, _MISFIT, _MINOR = 1.0, 0.3, 0.06
_TRUSTED_SHARE = 0.9  # of the glyphs: the cheapest teach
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
    sorts, choices, path = _recognise(lattice, case)
    if len(path.spans):
        is_letter = case.is_letter[sorts.symbols[choices.sorts[path]]]
        odd = choices.distances[path] / case.familiar
        is_text = without_stains(*lattice.setting(path.spans), is_letter, odd)
        path = Path(path.spans[is_text], path.ranks[is_text])
    if not len(path.spans):
        return Reading(width, height, (), (NO_TEXT,))
    chosen, setting = sorts.take(choices.sorts[path]), lattice.setting(path.spans)
    spaces = find_spaces(*setting, case.names, chosen.symbols, chosen.sizes[:, BEFORE:])
    firsts, ends = lattice.firsts[path.spans], lattice.ends[path.spans]
    boxes = sheet.page_boxes(lattice.fragments, firsts, ends, grey.shape)
    glyphs = _glyphs(lattice, sorts, choices, path, boxes, case)
    warnings = doubts(*setting, choices.distances[path] / case.familiar)
    return Reading(width, height, _lines(glyphs, spaces, lattice.lines[firsts]), warnings)


def _recognise(lattice: Lattice, case: Typecase) -> tuple[Sorts, Choices, Path]:
    sorts, count = case.sorts, len(case.names)
    choices = first_choices = choose(lattice, case)
    habits = no_habits(lattice, count)
    path = best_path(lattice, choices, sorts.symbols, case.kinds, habits)
    # A glyph that fits poorly gets a second look, with all that its leaf holds.
    doubtful = path.spans[choices.distances[path] > _POOR * case.familiar]
    offer(choices, lattice, doubtful, sorts, case.leaves, case)
    path = best_path(lattice, choices, sorts.symbols, case.kinds, habits)
    for _ in range(_ROUNDS):
        if len(path.spans) < _FEWEST_TO_LEARN:
            break
        habits = habits_of(lattice, path, sorts.symbols[choices.sorts[path]], count)
        sorts = joined(case.sorts, _own_type(lattice, sorts, choices, path, first_choices, case))
        choices, learned = first_choices.copy(), np.arange(len(case.sorts.costs), len(sorts.costs))
        offer(
            choices,
            lattice,
            np.arange(len(lattice.firsts)),
            sorts,
            case.leaves.everywhere(learned),
            case,
        )
        path = best_path(lattice, choices, sorts.symbols, case.kinds, habits)
    return sorts, choices, path


def _own_type(
    lattice: Lattice, sorts: Sorts, choices: Choices, path: Path, first: Choices, case: Typecase
) -> Sorts:
    """A sort costs the more, the worse its glyphs fit the tree's faces: or a mistake that is made
    often, such as m for rn, would be learned as the page's way to print that letter."""
    chosen = sorts.take(choices.sorts[path])
    is_same = case.sorts.symbols[first.sorts[path.spans]] == chosen.symbols[:, None]
    costs = np.where(is_same, first.costs[path.spans], np.inf).min(axis=1)
    costs = np.minimum(costs / lattice.weights[path.spans], _WORST_FIT)
    sizes = np.hstack([lattice.sizes[path.spans], chosen.sizes[:, BEFORE:]])
    glyphs = Sorts(chosen.symbols, lattice.located.points[path.spans], sizes, costs)
    trusted = np.flatnonzero(costs <= np.quantile(costs, _TRUSTED_SHARE))
    learned, counts = learn(glyphs.take(trusted), case.familiar, _FEWEST_TO_LEARN, _MOST_SORTS)
    misfits = np.maximum(learned.costs - np.median(costs), 0)
    totals = np.bincount(learned.symbols, counts)[learned.symbols]
    return learned._replace(
        costs=_LEARNED_COST
        + _LEARNED_FEW / counts
        + _MISFIT * misfits
        + _MINOR * np.log(totals / counts)
    )


def _glyphs(
    lattice: Lattice, sorts: Sorts, choices: Choices, path: Path, boxes: Boxes, case: Typecase
) -> list[Glyph]:
    costs = choices.costs[path.spans]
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


def _lines(glyphs: list[Glyph], spaces: Mask, numbers: Indexes) -> tuple[Line, ...]:
    starts_line = np.diff(numbers, prepend=-1) != 0
    starts = np.flatnonzero(spaces | starts_line)
    words = [Word(tuple(glyphs[a:b])) for a, b in pairwise([*starts.tolist(), len(glyphs)])]
    firsts = np.flatnonzero(starts_line[starts]).tolist()
    return tuple(Line(tuple(words[a:b])) for a, b in pairwise([*firsts, len(words)]))
