"""Placing the characters of some passages: match them, learn their type, match again, and judge."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from glyphsieve_lines.blobs import Floats, Indexes, Mask
from glyphsieve_lines.lattice import MOST_FRAGMENTS, Lattice
from glyphsieve_lines.learning import learn
from glyphsieve_lines.matching import Costs, Match, Text, best_match
from glyphsieve_lines.scoring import symbol_costs
from glyphsieve_lines.sorts import HIGH, LOW, NO_SORTS, WIDTH, Sorts, joined
from glyphsieve_lines.spelling import PAIR, Spelling, other_case
from glyphsieve_lines.typecase import Typecase
from preclassifier.structure.anchors import distances

_ROUNDS = 3  # of learning
_FEWEST_TO_LEARN, _MOST_SORTS = 3, 24
_LEARNED_FEW = 0.5  # A sort of n glyphs costs this over n, as each of them is part of its mean.
# A sort is made of mistakes if one of another symbol, with so many times its glyphs, is so near.
_OUTNUMBERED, _SAME_SHAPE, _SAME_SIZE = 4, 0.25, 0.15
# These are costs for a letter's ink. A good match costs about -0.7, and another letter over 0.3.
_UNKNOWN, _PAIR, _LIGATURE = 0.45, 0.85, 0.25
_POOR, _BEYOND_POOR = 0.6, 0.3  # Past this, a worse match counts for so much less.
_LIKE, _LIKE_IF_CUT, _UNLIKE = 0.35, 0.1, 1.2
_RIVAL, _RIVAL_IN_FACES, _CAPITAL = 0.45, 0.1, 0.5
_LETTER_INK = 0.35  # The least, in that of a typical letter.
_NEIGHBOURS = 3  # at each side
_LEAST_PLACED = 0.4  # of a passage


class Reason(StrEnum):
    """Why a character was not placed."""

    NO_INK = "no ink was found for it"
    TOUCHING = "it touches its neighbour, and no cut parts them"
    UNLIKE = "its ink is unlike its symbol"
    RIVAL = "its ink is more like another symbol"
    CAPITAL = "it is printed as a capital"
    SURROUNDINGS = "the text around it does not fit the ink"
    MISMATCH = "too little of its text fits the image"
    BLANK = "its image is missing, damaged or blank"
    DIRECTION = "its text runs from right to left"
    TOO_LONG = "its text is far longer than its image has room for"


@dataclass(eq=False)
class Attempt:
    """One passage on its way. A column of its costs is a symbol of its own text."""

    lattice: Lattice
    text: Text
    symbols: Indexes  # of each column
    columns: Indexes  # as `best_match` takes them
    is_ligature: Mask  # of each column
    by_faces: Costs  # with the tree's and the bundled sorts alone
    match: Match | None = None

    def rematch(self, learned: Sorts, familiar: int, pair: int) -> None:
        points, sizes = self.lattice.located.points, self.lattice.sizes
        costs = np.minimum(
            self.by_faces, symbol_costs(points, sizes, learned, self.symbols, familiar)
        )
        odd_width = np.abs(np.log(sizes[:, WIDTH, None])).astype(np.float32) / 4
        costs = np.minimum(costs, _POOR + _BEYOND_POOR * (costs - _POOR))
        is_unknown = np.isinf(self.by_faces[0])
        costs[:, is_unknown] = np.minimum(costs[:, is_unknown], _UNKNOWN + odd_width)
        costs[:, self.symbols == pair] = np.where(self.lattice.weights > 1, _PAIR, np.inf)[:, None]
        costs[:, self.is_ligature] += np.where(_falls_apart(self.lattice), 1, _LIGATURE)[:, None]
        self.match = best_match(self.lattice, self.text, self.columns, costs, self.match)

    def glyphs(self) -> Sorts:
        """Each glyph of the match, as a sort of its own."""
        assert self.match is not None
        spans, starts, lengths = self.match
        columns, sizes = self.columns[starts, lengths - 1], self.lattice.sizes[spans]
        costs = np.minimum(self.by_faces[spans, columns], _UNLIKE).astype(np.float64)
        points = self.lattice.located.points[spans]
        return Sorts(self.symbols[columns], points, np.pad(sizes, ((0, 0), (0, 2))), costs)


class Placer:
    """What it learns from one batch of passages is where it starts with the next."""

    def __init__(self, case: Typecase) -> None:
        self.spelling, self._familiar = Spelling(case), case.familiar
        self._pair = int(self.spelling.symbols.of([PAIR])[0])
        self._learned = NO_SORTS

    def attempt(self, lattice: Lattice, text: Text) -> Attempt:
        numbers = self.spelling.numbers(text.symbols)
        numbers[:-1, 1:][text.spaced[1:]] = numbers[:-2, 2:][text.spaced[2:]] = -1
        symbols = np.unique(numbers[numbers >= 0])
        columns = np.where(numbers < 0, -1, np.searchsorted(symbols, numbers))
        points, sorts = lattice.located.points, self.spelling.sorts
        costs = symbol_costs(points, lattice.sizes, sorts, symbols, self._familiar)
        names = self.spelling.symbols.names
        is_ligature = np.isin(symbols, numbers[:, 1:]) & [names[each].isalpha() for each in symbols]
        return Attempt(lattice, text, symbols, columns, is_ligature, costs)

    def place(self, attempts: list[Attempt]) -> list[list[Reason | None]]:
        """Leaves each with its last match. Returns what is wrong with each glyph of those."""
        earlier = self._learned
        for count in range(_ROUNDS + 1):
            if count:
                self._learned = joined(earlier, self._learn(attempts))
            for attempt in attempts:
                attempt.rematch(self._learned, self._familiar, self._pair)
        verdicts = [self._judge(attempt) for attempt in attempts]
        # Keep the latest sorts of each symbol.
        order = np.argsort(self._learned.symbols, kind="stable")
        symbols = self._learned.symbols[order]
        later = np.searchsorted(symbols, symbols, "right") - np.arange(len(symbols))
        self._learned = self._learned.take(order[later <= _MOST_SORTS])
        return verdicts

    def _learn(self, attempts: list[Attempt]) -> Sorts:
        glyphs = joined(*(attempt.glyphs() for attempt in attempts))
        is_steady = np.concatenate([_is_steady(attempt) for attempt in attempts])
        glyphs = glyphs.take(np.flatnonzero(is_steady & (glyphs.symbols != self._pair)))
        sorts, counts = learn(glyphs, self._familiar, _FEWEST_TO_LEARN, _MOST_SORTS)
        is_true = np.ones(len(counts), np.bool_)
        totals = np.bincount(sorts.symbols, counts)[sorts.symbols]
        for row in np.flatnonzero(_OUTNUMBERED * counts <= totals):
            near = (
                distances(sorts.centres[row, None], sorts.centres)[0] < _SAME_SHAPE * self._familiar
            )
            near &= np.abs(sorts.sizes - sorts.sizes[row])[:, [HIGH, LOW]].max(axis=1) < _SAME_SIZE
            near &= (sorts.symbols != sorts.symbols[row]) & (counts >= _OUTNUMBERED * counts[row])
            is_true[row] = not near.any()
        return sorts._replace(costs=_LEARNED_FEW / counts).take(np.flatnonzero(is_true))

    def _judge(self, attempt: Attempt) -> list[Reason | None]:
        assert attempt.match is not None
        lattice, (spans, _, lengths), glyphs = attempt.lattice, attempt.match, attempt.glyphs()
        known, names = self.spelling.symbols, self.spelling.symbols.names
        everything, each = np.arange(len(names)), np.arange(len(spans))
        by_faces, by_own = (
            symbol_costs(glyphs.centres, glyphs.sizes, sorts, everything, self._familiar)
            for sorts in (self.spelling.sorts, self._learned)
        )
        costs = np.minimum(by_faces, by_own)
        own, own_by_faces = costs[each, glyphs.symbols], by_faces[each, glyphs.symbols]
        rivals = costs.argmin(axis=1)
        # A rival must not owe its lead to having been learned while this symbol was too rare.
        has_rival = costs[each, rivals] + _RIVAL < own
        has_rival &= by_faces[each, rivals] + _RIVAL_IN_FACES < own_by_faces
        has_rival &= np.isfinite(own) | (costs[each, rivals] < -_RIVAL)
        capitals = known.of(other_case(names[symbol]) for symbol in glyphs.symbols.tolist())
        is_capital = by_faces[each, np.minimum(capitals, len(names) - 1)] + _CAPITAL < own_by_faces
        is_capital &= (by_faces.argmin(axis=1) == capitals) & (by_faces.min(axis=1) < 0)

        is_cut = lattice.is_cut[lattice.firsts[spans]] | lattice.is_cut[lattice.ends[spans]]
        is_like = (own < np.where(is_cut, _LIKE_IF_CUT, _LIKE)) & ~has_rival
        # A glyph that stands alone between two sure ones can be nothing but the character between.
        joins = _joins(attempt)
        sure = np.pad(is_like, 1, constant_values=True)
        is_like |= (
            ~is_cut
            & joins[:-1]
            & joins[1:]
            & sure[:-2]
            & sure[2:]
            & ~(np.isfinite(own) & (own > _UNLIKE))
        )
        faults = {
            Reason.TOUCHING: glyphs.symbols == self._pair,
            Reason.CAPITAL: is_capital,
            Reason.RIVAL: has_rival,
            Reason.UNLIKE: ~is_like,
            Reason.SURROUNDINGS: _share_nearby(is_like & (joins[:-1] | joins[1:])) < 1 / 2,
        }
        table = np.array(list(faults.values()))
        if lengths[~table.any(axis=0)].sum() < _LEAST_PLACED * len(attempt.text.symbols):
            return [Reason.MISMATCH] * len(spans)
        reasons: list[Reason | None] = [*faults, None]
        return [reasons[first] for first in np.vstack([table, each >= 0]).argmax(axis=0).tolist()]


def _falls_apart(lattice: Lattice) -> Mask:
    """Whether each span has a letter's ink at both sides of clear paper, and so is no ligature."""
    masses, found = np.append(0, np.cumsum(lattice.masses)), np.zeros(len(lattice.ends), np.bool_)
    for step in range(1, MOST_FRAGMENTS):
        places = np.minimum(lattice.firsts + step, lattice.ends)
        before = masses[places] - masses[lattice.firsts]
        is_between = np.minimum(before, lattice.weights - before) > _LETTER_INK
        found |= is_between & ~lattice.is_cut[places]
    return found


def _joins(attempt: Attempt) -> Mask:
    """Before each glyph and after the last: whether no character or letter's ink is left out."""
    assert attempt.match is not None
    lattice, (spans, starts, lengths) = attempt.lattice, attempt.match
    masses = np.concatenate([[0], np.cumsum(lattice.masses)])
    ink = (
        masses[np.append(lattice.firsts[spans], -1)] - masses[np.insert(lattice.ends[spans], 0, 0)]
    )
    lost = np.append(starts, len(attempt.text.symbols)) - np.insert(starts + lengths, 0, 0)
    found: Mask = (lost == 0) & (ink < _LETTER_INK)
    return found


def _is_steady(attempt: Attempt) -> Mask:
    joins = _joins(attempt)
    return joins[:-1] & joins[1:]


def _share_nearby(marks: Mask) -> Floats:
    totals, each = np.concatenate([[0], np.cumsum(marks)]), np.arange(len(marks))
    lows, highs = np.maximum(each - _NEIGHBOURS, 0), np.minimum(each + _NEIGHBOURS + 1, len(marks))
    shares: Floats = (totals[highs] - totals[lows]) / (highs - lows)
    return shares
