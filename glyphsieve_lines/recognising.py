"""Recognising a lattice: score it, take the best path, learn the page's own type, and again."""

from typing import NamedTuple

import numpy as np

from glyphsieve_lines.blobs import Floats, Indexes, Mask
from glyphsieve_lines.lattice import Lattice
from glyphsieve_lines.learning import learn
from glyphsieve_lines.paths import Path, best_path, habits_of, no_habits
from glyphsieve_lines.scoring import Choices, choose, offer
from glyphsieve_lines.sorts import BEFORE, Sorts, joined
from glyphsieve_lines.typecase import Typecase

_POOR = 0.6  # of the tree's familiar distance
_ROUNDS, _SETTLED = 2, 0.02  # Learning ends early if it changes no greater share of the glyphs.
_FEWEST_TO_LEARN, _MOST_SORTS = 3, 12
_TRUSTED_SHARE = 0.9  # Of the glyphs. Those that fit the tree's faces best are the teachers.
# A learned sort costs the one over its glyphs, and the other for each nat by which it is the rarer
# shape of its symbol. Either kind is often a mistake that was made a few times.
_FEW, _MINOR = 0.4, 0.06


class Recognised(NamedTuple):
    sorts: Sorts
    choices: Choices
    path: Path

    @property
    def symbols(self) -> Indexes:
        return self.sorts.symbols[self.choices.sorts[self.path]]

    def only(self, kept: Mask) -> "Recognised":
        return self._replace(path=Path(self.path.spans[kept], self.path.ranks[kept]))


def recognise(lattice: Lattice, case: Typecase) -> Recognised:
    def searched(sorts: Sorts, choices: Choices) -> Recognised:
        return Recognised(sorts, choices, best_path(lattice, choices, sorts.symbols, case, habits))

    habits, by_faces = no_habits(len(case.names)), choose(lattice, case)
    found = searched(case.sorts, by_faces.copy())
    # A glyph that fits poorly gets a second look, with all that its leaf holds.
    doubtful = found.path.spans[by_faces.distances[found.path] > _POOR * case.familiar]
    offer(by_faces, lattice, doubtful, case.sorts, case.leaves, case)
    for _ in range(_ROUNDS):
        if not len(found.path.spans):
            break
        habits = habits_of(lattice, found.path, found.symbols, case.kinds)
        sorts = joined(case.sorts, _own_type(lattice, found, by_faces, case))
        choices, learned = by_faces.copy(), np.arange(len(case.sorts.costs), len(sorts.costs))
        everything = np.arange(len(lattice.firsts))
        offer(choices, lattice, everything, sorts, case.leaves.everywhere(learned), case)
        before = np.full(len(everything), -1)
        before[found.path.spans], found = found.symbols, searched(sorts, choices)
        if np.sum(before[found.path.spans] != found.symbols) <= _SETTLED * len(found.path.spans):
            break
    return found


def _own_type(lattice: Lattice, found: Recognised, by_faces: Choices, case: Typecase) -> Sorts:
    spans, symbols = found.path.spans, found.symbols
    is_same = case.sorts.symbols[by_faces.sorts[spans]] == symbols[:, None]
    costs: Floats = (
        np.where(is_same, by_faces.costs[spans], np.inf).min(axis=1) / lattice.weights[spans]
    )
    bearings = found.sorts.sizes[found.choices.sorts[found.path], BEFORE:]
    glyphs = Sorts(
        symbols, lattice.located.points[spans], np.hstack([lattice.sizes[spans], bearings]), costs
    )
    trusted = np.argsort(costs, kind="stable")[: round(_TRUSTED_SHARE * len(costs))]
    learned, counts = learn(glyphs.take(trusted), case.familiar, _FEWEST_TO_LEARN, _MOST_SORTS)
    totals = np.bincount(learned.symbols, counts)[learned.symbols]
    return learned._replace(costs=_FEW / counts + _MINOR * np.log(totals / counts))
