"""Where the spaces go. Lengths are in x-heights."""

import numpy as np

from glyphsieve_lines.blobs import LEFT, RIGHT, Boxes, Floats, Indexes, Mask

# A gap is a space if it is wider than the line's gaps between letters by this share of the line's
# spaces, kept within these bounds.
_SHARE, _NARROWEST, _WIDEST = 0.45, 0.25, 0.55
_USUAL_SPACE = 0.7
_WIDEST_TRACKING = 0.6  # Of letters that are spaced out.
_FEWEST_GAPS = 5
# Printers set these off from their word by a thin space, which a transcription leaves out.
_CLOSING, _OPENING = frozenset(".,;:!?)]’”—"), frozenset("([‘“—")
# The paper over a stop is part of the space after it, so printers set less there.
_STOPS, _AFTER_STOP = frozenset(".,;:!?"), 0.5
_THIN_SPACE = 1.2  # of the line's spaces
_PRIOR_GLYPHS = 3  # A face's side bearing counts as so many of the page's.


def find_spaces(
    boxes: Boxes, lines: Indexes, unit: Floats, names: list[str], symbols: Indexes, bearings: Floats
) -> Mask:
    """Whether a space comes before each glyph. `bearings` are those of each glyph's sort, and
    `unit` is its x-height in pixels."""
    inner = np.flatnonzero(lines[1:] == lines[:-1]) + 1
    spaces = np.zeros(len(lines), np.bool_)
    if not len(inner):
        return spaces
    paper = (boxes[inner, LEFT] - boxes[inner - 1, RIGHT]) / unit[inner]
    gaps = paper - bearings[inner, 0] - bearings[inner - 1, 1]
    line = np.unique(lines[inner], return_inverse=True)[1]
    gaps -= _tracking(gaps, line)
    for side in (symbols[inner - 1], symbols[inner]):
        gaps -= _own_bearings(gaps, side) * np.array([name[0].isalnum() for name in names])[side]
    usual = _medians(gaps, line, gaps > _NARROWEST, _USUAL_SPACE)
    needed = np.clip(_SHARE * usual, _NARROWEST, _WIDEST)
    closes, opens = (np.array([name in marks for name in names]) for marks in (_CLOSING, _OPENING))
    is_attached = closes[symbols[inner]] | opens[symbols[inner - 1]]
    ends_clause, is_letter = (
        np.array([*map(test, names)]) for test in (_STOPS.__contains__, str.isalpha)
    )
    needed *= np.where(
        ends_clause[symbols[inner - 1]] & (is_letter | opens)[symbols[inner]], _AFTER_STOP, 1
    )
    spaces[inner] = gaps > np.where(is_attached, np.maximum(_THIN_SPACE * usual, needed), needed)
    return spaces


def _tracking(gaps: Floats, line: Indexes) -> Floats:
    """The usual gap between the letters of each line. A line of lone symbols has none to show."""
    usual = _medians(gaps, line, gaps < _WIDEST_TRACKING, 0)
    close = np.bincount(line, gaps < _WIDEST_TRACKING)
    shows = (close >= _FEWEST_GAPS) & (2 * close > np.bincount(line))
    # Letters that are spaced out have wider gaps still between their words.
    has_words = np.bincount(line, gaps > usual + 2 * _NARROWEST) > 0
    return np.where(shows[line] & ((usual < _NARROWEST) | has_words[line]), usual, 0)


def _own_bearings(gaps: Floats, symbols: Indexes) -> Floats:
    """How much more paper this page leaves beside each symbol than its sort does."""
    within = np.abs(gaps) < _NARROWEST + 0.1
    sums, counts = np.bincount(symbols, gaps * within), np.bincount(symbols, within)
    return (sums / (counts + _PRIOR_GLYPHS))[symbols]


def _medians(values: Floats, groups: Indexes, counted: Mask, default: float) -> Floats:
    """For each value, the lower median of the counted values of its group."""
    ordered = values[counted][np.lexsort((values[counted], groups[counted]))]
    counts = np.bincount(groups[counted], minlength=groups[-1] + 1)
    middle = np.cumsum(counts) - counts + (counts - 1) // 2
    return np.append(ordered, default)[np.where(counts > 0, middle, len(ordered))][groups]
