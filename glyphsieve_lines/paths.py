"""The cheapest way through a lattice: which spans are glyphs, and which symbol each is.

There is no dictionary. The search knows only that a word seldom mixes digits with letters or has
a capital in its middle, which parts l, I and 1 where their shapes cannot.
"""

import unicodedata
from typing import NamedTuple

import numpy as np

from glyphsieve_io.kernels import kernel
from glyphsieve_lines.blobs import LEFT, RIGHT, Floats, Indexes, Mask, widths
from glyphsieve_lines.lattice import Lattice
from glyphsieve_lines.scoring import CHOICES, Choices

# The kinds of symbol. They are also the states of a word, with two more.
_LOWER, _UPPER, _DIGIT, _STOP, _JOINER, _SIGN, _CAPITALS, _START = range(8)
_SURPRISES = np.array(
    [  # lower, upper, digit, stop, joiner, sign
        [0.0, 1.0, 1.0, 0.0, 0.3, 0.7],  # after a small letter
        [0.0, 0.2, 0.8, 0.0, 0.3, 0.7],  # after one capital
        [1.0, 0.8, 0.0, 0.0, 0.1, 0.2],  # after a digit
        [1.0, 0.5, 0.2, 0.4, 0.1, 0.4],  # after a stop
        [0.2, 0.1, 0.1, 0.3, 0.5, 0.5],  # after a hyphen, a quote or a bracket
        [0.7, 0.7, 0.1, 0.3, 0.3, 0.3],  # after another sign
        [0.9, 0.0, 0.8, 0.0, 0.2, 0.7],  # after two capitals
        [0.0, 0.0, 0.1, 0.3, 0.1, 0.2],  # at the start of a word
    ]
)
_WORD_GAP = 0.5  # in x-heights


class Fees(NamedTuple):
    glyph: float = 0.15  # Without it, a broken m would be read as its three stems.
    cut: float = 0.1
    stacked: float = 0.4  # To part a fragment from one above or below it, as a dot from its i.
    tight: float = 0.05
    gap: float = 0.5  # For each x-height of paper inside a glyph.
    noise: float = 0.1  # To leave a fragment out,
    noise_by_ink: float = 2.0  # and for each letter's worth of its ink.
    surprise: float = 0.3


FEES = Fees()


class Path(NamedTuple):
    spans: Indexes
    ranks: Indexes  # which of each span's choices


def kind_of(symbol: str) -> int:
    category = unicodedata.category(symbol[0])
    if symbol in ".,;:!?":
        return _STOP
    if category in ("Pd", "Pi", "Pf") or symbol in "'\"()[]":
        return _JOINER
    return {"Lu": _UPPER, "Ll": _LOWER, "Lo": _LOWER, "Nd": _DIGIT}.get(category, _SIGN)


def span_fees(lattice: Lattice) -> Floats:
    """What each span costs as a glyph, whatever its symbol."""
    paper = np.cumsum(np.clip(lattice.gaps, 0, 1))
    inner = paper[lattice.ends - 1] - paper[lattice.firsts]
    boxes = lattice.fragments.boxes
    shared = np.minimum(boxes[1:, RIGHT], boxes[:-1, RIGHT]) - np.maximum(
        boxes[1:, LEFT], boxes[:-1, LEFT]
    )
    overlaps = shared / np.minimum(widths(boxes)[1:], widths(boxes)[:-1])
    stacked = np.pad(np.clip(2 * overlaps - 0.6, 0, 1), 1) * (lattice.gaps < 0)
    tight = np.clip(1 - lattice.gaps / 0.15, 0, 1)
    partings = np.where(lattice.is_cut, FEES.cut, FEES.tight * tight) + FEES.stacked * stacked
    fees: Floats = FEES.glyph + partings[lattice.ends] + FEES.gap * inner
    return fees


def noise_fees(lattice: Lattice) -> Floats:
    """What it costs to leave each fragment out. Part of a blob is seldom noise."""
    attached = lattice.is_cut[:-1] | lattice.is_cut[1:]
    return (FEES.noise + FEES.noise_by_ink * lattice.masses) * (1 + attached)


def best_path(lattice: Lattice, choices: Choices, kinds: Indexes) -> Path:
    """`kinds` has the kind of each sort."""
    costs = choices.costs + span_fees(lattice)[:, None]
    steps = _search(
        *(lattice.firsts, lattice.ends, costs, kinds[choices.sorts], noise_fees(lattice)),
        *(lattice.gaps > _WORD_GAP, FEES.surprise * _SURPRISES),
    )
    return Path(*np.divmod(steps, CHOICES))


@kernel
def _search(
    firsts: Indexes,
    ends: Indexes,
    costs: Floats,
    kinds: Indexes,
    noise: Floats,
    starts_word: Mask,
    surprises: Floats,
) -> Indexes:
    """Viterbi's search over places and states. A step is a span times CHOICES, plus a rank."""
    places, states = len(noise) + 1, len(surprises)
    totals = np.full((places, states), np.inf)
    steps, befores = np.empty((places, states), np.int64), np.empty((places, states), np.int64)
    totals[0, _START], span = 0.0, 0
    for place in range(places - 1):
        first = span
        while span < len(firsts) and firsts[span] == place:
            span += 1
        for state in range(states):
            total = totals[place, state]
            if total == np.inf:
                continue
            after = _START if starts_word[place + 1] else state
            if total + noise[place] < totals[place + 1, after]:
                totals[place + 1, after] = total + noise[place]
                steps[place + 1, after], befores[place + 1, after] = -1, state
            for each in range(first, span):
                end = ends[each]
                for rank in range(CHOICES):
                    after = kinds[each, rank]
                    cost = total + costs[each, rank] + surprises[state, after]
                    if after == _UPPER and state in (_UPPER, _CAPITALS):
                        after = _CAPITALS
                    after = _START if starts_word[end] else after
                    if cost < totals[end, after]:
                        totals[end, after] = cost
                        steps[end, after], befores[end, after] = each * CHOICES + rank, state
    path, count, place, state = np.empty(places, np.int64), 0, places - 1, _START
    while place:
        step, state = steps[place, state], befores[place, state]
        place = place - 1 if step < 0 else firsts[step // CHOICES]
        if step >= 0:
            count += 1
            path[places - count] = step
    return path[places - count :]
