"""The cheapest way through a lattice that spells a known text.

Ink may be left out, and so may characters, so a heading that was not transcribed or a word that
was not printed costs only itself. The text's line breaks need not be the page's.
"""

import unicodedata
from typing import NamedTuple

import numpy as np
import regex
from numpy.typing import NDArray

from defect_model.datasets.labels import is_invisible, tidy_label
from glyphsieve_io.bitmaps import offsets_of
from glyphsieve_io.kernels import kernel
from glyphsieve_lines.blobs import Floats, Indexes, Mask
from glyphsieve_lines.lattice import LINE_BREAK, MOST_FRAGMENTS, Lattice
from glyphsieve_lines.paths import span_fees

Costs = NDArray[np.float32]

#: One glyph stands for at most so many characters, as ffi does.
LONGEST = 3
_SYMBOL = regex.compile(r"\X")
_MOST_MARKS = 8  # on one letter
_LOST_CHARACTER = 1.0
_LOST_INK, _LOST_FRAGMENT = 1.1, 0.03
# A gap of this many x-heights is a full space. Wider than that, it is odd within a word.
_SPACE = 0.4
_NO_SPACE_PRINTED, _NO_SPACE_WRITTEN = 0.6, 0.4
_LIGHTEST = 0.5  # Even a full stop counts as this much ink.
_BAND = 40  # characters at each side of an earlier match
# How a cell was reached. A glyph is _GLYPH + LONGEST x (its fragments - 1) + its characters - 1.
_SKIP_CHARACTER, _SKIP_INK, _GLYPH = range(3)


class Text(NamedTuple):
    """The characters that leave ink, each with its marks."""

    symbols: list[str]
    spaced: Mask  # whether white space comes before each
    places: list[tuple[int, int]]  # the line and the column of each, from 1


class Match(NamedTuple):
    """Span `spans[i]` shows the `lengths[i]` characters from `starts[i]` on."""

    spans: Indexes
    starts: Indexes
    lengths: Indexes


def parse_text(text: str) -> Text:
    symbols, spaced, places, is_spaced = [], [], [], True
    for row, line in enumerate(unicodedata.normalize("NFC", text).splitlines(), 1):
        for found in _SYMBOL.finditer(line):
            symbol = found[0][:_MOST_MARKS]
            # A soft hyphen is printed only at the end of a line.
            is_unseen = symbol == "\xad" and line[found.end() :].strip()
            if is_invisible(symbol) or is_unseen or unicodedata.category(symbol[0]) == "Cc":
                is_spaced |= symbol.isspace()
                continue
            symbols.append(tidy_label(symbol))
            spaced.append(is_spaced)
            places.append((row, found.start() + 1))
            is_spaced = False
        is_spaced = True
    return Text(symbols, np.array(spaced, np.bool_), places)


def best_match(
    lattice: Lattice, text: Text, columns: Indexes, costs: Costs, earlier: Match | None = None
) -> Match:
    """`costs` is spans x columns, for a letter's worth of ink. `columns[i, n]` is the column of
    the n + 1 characters from i on, or -1. Given an earlier match, only its surroundings are tried.
    """
    places, count = len(lattice.gaps), len(text.symbols)
    lows, highs = np.zeros(places, np.int64), np.full(places, count + 1)
    if earlier is not None:
        after = np.searchsorted(lattice.firsts[earlier.spans], np.arange(places))
        marks = np.concatenate([[0, 0], earlier.starts, [count]])
        lows, highs = (
            np.maximum(marks[after] - _BAND, 0),
            np.minimum(marks[after + 2] + _BAND, highs),
        )
    gaps = lattice.gaps / _SPACE
    spacing = np.stack(
        [_NO_SPACE_WRITTEN * np.clip(gaps - 1, 0, 1), _NO_SPACE_PRINTED * np.clip(1 - gaps, 0, 1)],
        axis=1,
    )
    spacing[lattice.gaps >= LINE_BREAK] = 0
    totals = costs * np.maximum(lattice.weights, _LIGHTEST)[:, None] + span_fees(lattice)[:, None]
    attached = lattice.is_cut[:-1] | lattice.is_cut[1:]
    noise = _LOST_FRAGMENT + _LOST_INK * lattice.masses * (1 + attached / 2)
    steps = _search(
        *(np.searchsorted(lattice.firsts, np.arange(places)), lattice.ends, totals, noise, spacing),
        *(columns, text.spaced.astype(np.int64), lows, offsets_of(highs - lows)),
    )
    return Match(*np.ascontiguousarray(steps.T))


@kernel
def _search(
    spans_from: Indexes,
    ends: Indexes,
    costs: Floats,
    noise: Floats,
    spacing: Floats,
    columns: Indexes,
    spaced: Indexes,
    lows: Indexes,
    rows: Indexes,
) -> Indexes:
    """Cell (place, n) is the cheapest way to spell n characters with the fragments before that
    place. Place p has the cells from `lows[p]` on, which start at `rows[p]` in `moves`."""
    places, count, kept = len(lows), len(spaced), MOST_FRAGMENTS + 1
    totals, moves = np.full((kept, count + 1), np.inf), np.zeros(rows[-1], np.uint8)
    totals[0, 0] = 0
    for place in range(places):
        here, low = totals[place % kept], lows[place]
        high, row = low + rows[place + 1] - rows[place], rows[place] - low
        for n in range(low + 1, high):
            if here[n - 1] + _LOST_CHARACTER < here[n]:
                here[n], moves[row + n] = here[n - 1] + _LOST_CHARACTER, _SKIP_CHARACTER
        if place == places - 1:
            break
        there, row = totals[(place + 1) % kept], rows[place + 1] - lows[place + 1]
        for n in range(lows[place + 1], high):
            if here[n] + noise[place] < there[n]:
                there[n], moves[row + n] = here[n] + noise[place], _SKIP_INK
        for n in range(low, min(high, count)):
            here[n] += spacing[place, spaced[n]]
        for span in range(spans_from[place], spans_from[place + 1]):
            end, own = ends[span], costs[span]
            there, row = totals[end % kept], rows[end] - lows[end]
            beyond = rows[end + 1] - row
            for length in range(1, LONGEST + 1):
                move = _GLYPH + LONGEST * (end - place - 1) + length - 1
                for n in range(max(low, lows[end] - length), min(high, beyond - length)):
                    column = columns[n, length - 1]
                    if column >= 0 and here[n] + own[column] < there[n + length]:
                        there[n + length], moves[row + n + length] = here[n] + own[column], move
        here[low:high] = np.inf
    steps, first, place, n = np.empty((count, 3), np.int64), count, places - 1, count
    while place and n:
        move = int(moves[rows[place] - lows[place] + n])
        if move < _GLYPH:
            place, n = place - (move == _SKIP_INK), n - (move == _SKIP_CHARACTER)
            continue
        end, length = place, (move - _GLYPH) % LONGEST + 1
        place, n, first = end - (move - _GLYPH) // LONGEST - 1, n - length, first - 1
        span = spans_from[place]
        while ends[span] != end:
            span += 1
        steps[first, 0], steps[first, 1], steps[first, 2] = span, n, length
    return steps[first:]
