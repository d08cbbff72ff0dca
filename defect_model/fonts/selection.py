"""Which (face, symbol) pairs become classes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from defect_model.fonts.alphabets import name_symbols
from defect_model.fonts.artwork import drawing_fault
from defect_model.fonts.face import Face
from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit


@dataclass(frozen=True)
class Selection:
    """The classes, face by face in the order given, and a warning for what was skipped."""

    pairs: list[tuple[Face, str]]
    warnings: tuple[str, ...]


def select_classes(faces: Sequence[Face], symbols: Sequence[str]) -> Selection:
    """Every pair that can be drawn rightly. A symbol that no face can draw is an InputError."""
    distinct = {face.id: face for face in faces}
    symbols = list(dict.fromkeys(symbols))
    if not distinct or not symbols:
        raise InputError("There are no classes. Give at least one font and one symbol.")
    check_limit("max_classes", len(distinct) * len(symbols), "the number of fonts times symbols")
    pairs = []
    skipped: dict[tuple[str, str], list[str]] = defaultdict(list)
    for face in distinct.values():
        for symbol in symbols:
            if fault := drawing_fault(face, symbol):
                skipped[face.id, fault].append(symbol)
            else:
                pairs.append((face, symbol))
    _refuse_undrawn(set(symbols) - {symbol for _, symbol in pairs}, skipped)
    warnings = [
        f"Skipped in the font {font} ({fault}): {name_symbols(found)}."
        for (font, fault), found in skipped.items()
    ]
    if len(distinct) < len(faces):
        warnings.append("A font that was given more than once is used once.")
    return Selection(pairs, tuple(warnings))


def _refuse_undrawn(undrawn: set[str], skipped: dict[tuple[str, str], list[str]]) -> None:
    if not undrawn:
        return
    faults = sorted({fault for (_, fault), found in skipped.items() if undrawn.intersection(found)})
    raise InputError(
        f"None of the fonts can draw {name_symbols(sorted(undrawn))}: {'; '.join(faults)}. "
        "Add a font that can, or shorten the alphabet."
    )
