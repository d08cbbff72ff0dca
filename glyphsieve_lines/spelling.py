"""The sorts that may print a transcription, before its document's own type is known."""

import unicodedata

import numpy as np

from glyphsieve_lines.blobs import Indexes
from glyphsieve_lines.matching import LONGEST
from glyphsieve_lines.sorts import NO_SORTS, Sorts, Symbols, drawn_sorts, joined
from glyphsieve_lines.typecase import LIGATURES, Typecase

#: Stands for any two letters that touch and cannot be parted.
PAIR = "\0"
# What transcribers type, and what else the page may show there.
_PRINTED_AS = {
    **{"'": "‘’", '"': "“”„", "‘": "'", "’": "'", "“": '"', "”": '"', "...": "…", "--": "—"},
    **{"-": "–—", "–": "-—", "—": "–", "¬": "-", "⸗": "-=", "\xad": "-", "‐": "-", "_": "—"},
    **{"s": "ſ", "ſ": "f", "ae": "æ", "oe": "œ", "''": "”“"},
    **{letters: ligature for ligature, letters in LIGATURES.items()},
}
# Cast in one piece in older type. The bundled faces show their letters side by side.
_OLD_LIGATURES = ("ct", "st", "ch", "ck", "tz", "ſt", "ſi", "ſſ", "ſl")
_DRAWN_COST = 0.05


class Spelling:
    """Gains the sorts of each symbol when a text first has it."""

    def __init__(self, case: Typecase) -> None:
        self._case, self.symbols = case, Symbols(case.names)
        self._met: set[str] = set()
        # A small capital is written as a capital, or else is not wanted among the small letters.
        twins = np.flatnonzero(case.twins >= 0)
        numbers = case.sorts.symbols.copy()
        twins = twins[np.array([name.isupper() for name in case.names])[numbers[twins]]]
        numbers[case.twins[twins]] = numbers[twins]
        self._offered = case.sorts._replace(symbols=numbers).take(np.flatnonzero(case.is_first))
        self.sorts: Sorts = NO_SORTS

    def numbers(self, symbols: list[str]) -> Indexes:
        """Characters x LONGEST: the symbol that is n + 1 of them from each on, or -1."""
        found = np.full((len(symbols), LONGEST), -1)
        found[:, 0], found[:-1, 1] = self.symbols.of(symbols), self.symbols.of([PAIR])
        names = set(symbols)
        for length in range(2, LONGEST + 1):
            for start in range(len(symbols) - length + 1):
                name = "".join(symbols[start : start + length])
                if name in _PRINTED_AS or name in _OLD_LIGATURES:
                    found[start, length - 1] = self.symbols.of([name])[0]
                    names.add(name)
        if new := (names | set(map(other_case, names))) - self._met:
            self._meet(sorted(new))
        return found

    def _meet(self, names: list[str]) -> None:
        self._met.update(names)
        own = self._offered.take(
            np.flatnonzero(np.isin(self._offered.symbols, self.symbols.of(names)))
        )
        # The bundled faces stand in for the symbols and the styles that the tree lacks.
        forms = [(form, name) for name in names for form in (name, *_PRINTED_AS.get(name, ""))]
        drawn = drawn_sorts(forms, self._case.structure, self.symbols)
        drawn.costs[:] = _DRAWN_COST
        self.sorts = joined(self.sorts, own, drawn)


def other_case(symbol: str) -> str:
    """The capital of a small letter. Transcribers often write a small capital as a small letter."""
    return symbol.upper() if len(symbol.upper()) == 1 else symbol


def is_right_to_left(symbols: list[str]) -> bool:
    backwards = sum(unicodedata.bidirectional(symbol[0]) in ("R", "AL") for symbol in symbols)
    return 2 * backwards > len(symbols)
