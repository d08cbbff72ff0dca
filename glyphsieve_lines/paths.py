"""The cheapest way through a lattice: which spans are glyphs, and which symbol each is.

There is no dictionary. At first the search knows only that a word seldom mixes digits with letters
or has a capital in its middle. Then it learns from its own reading which symbols follow which.
"""

from typing import NamedTuple

import numpy as np

from glyphsieve_io.kernels import kernel
from glyphsieve_lines.blobs import LEFT, RIGHT, Floats, Indexes, Mask, widths
from glyphsieve_lines.lattice import Lattice
from glyphsieve_lines.scoring import CHOICES, Choices
from glyphsieve_lines.symbols import STOP, UPPER
from glyphsieve_lines.typecase import Typecase

# The states of a word are the kinds of symbol, and these two.
_CAPITALS, _START = 6, 7
_SURPRISES = np.array(
    [  # lower, upper, digit, stop, joiner, sign
        [0.0, 1.0, 1.5, 0.0, 0.2, 0.7],  # after a small letter
        [0.0, 0.2, 1.2, 0.0, 0.3, 0.7],  # after one capital
        [1.8, 1.3, 0.0, 0.0, 0.1, 0.2],  # after a digit
        [1.0, 0.5, 0.2, 0.4, 0.1, 0.4],  # after a stop
        [0.2, 0.1, 0.1, 0.3, 0.5, 0.5],  # after a hyphen, a quote or a bracket
        [0.7, 0.7, 0.1, 0.3, 0.3, 0.3],  # after another sign
        [0.9, 0.0, 1.2, 0.0, 0.2, 0.7],  # after two capitals
        [0.0, 0.0, 0.1, 0.3, 0.1, 0.2],  # at the start of a word
    ]
)
_WORD_GAP = 0.5  # in x-heights
_BEAM = 4  # readings kept at each place, each with another last symbol
_SHORT_TEXT = 150  # The pairs of so many symbols count for half.
_SPACE, _OTHER, _MOST_TOKENS = 0, 1, 256


class Fees(NamedTuple):
    glyph: float = 0.1  # Without it, a broken m would be read as its three stems.
    cut: float = 0.05
    stacked: float = 0.3  # To part a fragment from one above or below it, as a dot from its i.
    dotless: float = 0.2  # For an i in one piece, which the features hardly tell from an l.
    tight: float = 0.05
    gap: float = 0.5  # For each x-height of paper inside a glyph.
    noise: float = 0.1  # To leave a fragment out,
    noise_by_ink: float = 2.8  # and for each letter's worth of its ink.
    surprise: float = 0.3
    pair: float = 0.05  # For each nat of surprise at a pair of symbols, by the page's own pairs.
    pair_prior: float = 8  # The pairs that a symbol's own frequency counts for.


FEES = Fees()


class Path(NamedTuple):
    spans: Indexes
    ranks: Indexes  # which of each span's choices


class Habits(NamedTuple):
    """What one reading of a page says of the next."""

    tokens: Indexes  # for each symbol, its row and column in `pairs`
    pairs: Floats  # the cost of a token after another


def span_fees(lattice: Lattice) -> Floats:
    """What each span costs as a glyph, whatever its symbol."""
    paper = np.cumsum(FEES.gap * np.clip(lattice.gaps, 0, 1))
    boxes = lattice.fragments.boxes
    right = np.minimum(boxes[1:, RIGHT], boxes[:-1, RIGHT])
    shared = right - np.maximum(boxes[1:, LEFT], boxes[:-1, LEFT])
    overlaps = shared / np.minimum(widths(boxes)[1:], widths(boxes)[:-1])
    stacked = np.pad(np.clip(2 * overlaps - 0.6, 0, 1), 1) * (lattice.gaps < 0)
    tight = np.clip(1 - lattice.gaps / 0.15, 0, 1)
    ends = np.where(lattice.is_cut, FEES.cut, FEES.tight * tight) + FEES.stacked * stacked
    fees: Floats = FEES.glyph + ends[lattice.ends] + paper[lattice.ends - 1] - paper[lattice.firsts]
    return fees


def no_habits(symbol_count: int) -> Habits:
    return Habits(np.full(symbol_count, _OTHER), np.zeros((2, 2)))


def habits_of(lattice: Lattice, path: Path, symbols: Indexes, kinds: Indexes) -> Habits:
    """`symbols` are those of the path's glyphs, and `kinds` has the kind of each symbol."""
    # Any word may end a sentence, so all stops count as one.
    symbol_count, alike = (
        len(kinds),
        np.where(kinds == STOP, np.argmax(kinds == STOP), np.arange(len(kinds))),
    )
    symbols = alike[symbols]
    counts = np.bincount(symbols, minlength=symbol_count)
    frequent = np.argsort(-counts, kind="stable")[: min(np.count_nonzero(counts), _MOST_TOKENS)]
    tokens, size = np.full(symbol_count, _OTHER), len(frequent) + 2
    tokens[frequent] = np.arange(2, size)
    starts = np.flatnonzero(lattice.gaps[lattice.firsts[path.spans]] > _WORD_GAP)
    text = np.insert(tokens[symbols], starts, _SPACE)
    seen = np.bincount(text[:-1] * size + text[1:], minlength=size * size).reshape(size, size)
    # Each pair is taken once less, or a mistake would vouch for itself.
    seen, alone = np.maximum(seen - 1, 0), np.maximum(np.bincount(text, minlength=size) - 1, 0) + 2
    chances = seen + FEES.pair_prior * alone / alone.sum()
    surprises = np.log(chances.sum(axis=1, keepdims=True) / chances)
    weight = FEES.pair * len(text) / (len(text) + _SHORT_TEXT)
    return Habits(tokens[alike], weight * (surprises - surprises[text[:-1], text[1:]].mean()))


def best_path(
    lattice: Lattice, choices: Choices, symbols: Indexes, case: Typecase, habits: Habits
) -> Path:
    """`symbols` has the symbol of each sort."""
    costs = choices.costs + span_fees(lattice)[:, None]
    is_one_piece = lattice.ends == lattice.firsts + 1
    costs += FEES.dotless * (case.is_dotted[symbols[choices.sorts]] & is_one_piece[:, None])
    # Part of a blob is seldom noise.
    attached = lattice.is_cut[:-1] | lattice.is_cut[1:]
    noise = (FEES.noise + FEES.noise_by_ink * lattice.masses) * (1 + attached)
    steps = _search(
        *(lattice.firsts, lattice.ends, costs, symbols[choices.sorts], case.kinds, habits.tokens),
        *(noise, lattice.gaps > _WORD_GAP, FEES.surprise * _SURPRISES, habits.pairs),
    )
    return Path(*np.divmod(steps, CHOICES))


@kernel
def _search(
    firsts: Indexes,
    ends: Indexes,
    costs: Floats,
    symbols: Indexes,
    kinds: Indexes,
    tokens: Indexes,
    noise: Floats,
    starts_word: Mask,
    surprises: Floats,
    pairs: Floats,
) -> Indexes:
    """Viterbi's search with a beam. A step is a span times CHOICES plus a rank, or -1 for noise.

    Node n lies at place n // _BEAM. Its ending is its last token times 8, plus its word's state.
    """
    nodes = (len(noise) + 1) * _BEAM
    totals, endings = np.full(nodes, np.inf), np.full(nodes, -1)
    steps, befores = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    totals[0], endings[0], first, last = 0.0, _START, 0, 0
    for node in range(nodes - _BEAM):
        place = node // _BEAM
        if node % _BEAM == 0:
            first = last
            while last < len(firsts) and firsts[last] == place:
                last += 1
        if totals[node] == np.inf:
            continue
        token, state = endings[node] >> 3, endings[node] & 7
        for step in range(first * CHOICES - 1, last * CHOICES):
            if step < first * CHOICES:
                step, end, cost, new_token, new_state = -1, place + 1, noise[place], token, state
            else:
                span, rank = step // CHOICES, step % CHOICES
                if costs[span, rank] == np.inf:
                    continue
                end, symbol = ends[span], symbols[span, rank]
                new_token, new_state = tokens[symbol], kinds[symbol]
                cost = costs[span, rank] + surprises[state, new_state] + pairs[token, new_token]
                if new_state == UPPER and state in (UPPER, _CAPITALS):
                    new_state = _CAPITALS
            if starts_word[end] and new_token != _SPACE:
                cost, new_token, new_state = cost + pairs[new_token, _SPACE], _SPACE, _START
            ending, rival = new_token << 3 | new_state, end * _BEAM
            for other in range(end * _BEAM, (end + 1) * _BEAM):
                if endings[other] == ending:
                    rival = other
                    break
                rival = other if totals[other] > totals[rival] else rival
            if totals[node] + cost < totals[rival]:
                totals[rival], endings[rival] = totals[node] + cost, ending
                steps[rival], befores[rival] = step, node
    path, first, node = np.empty(len(noise), np.int64), len(noise), nodes - _BEAM
    while node:
        if steps[node] >= 0:
            first -= 1
            path[first] = steps[node]
        node = befores[node]
    return path[first:]
