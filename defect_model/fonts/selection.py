"""Which (face, symbol) pairs become classes."""

from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import dataclass

from defect_model.fonts.alphabets import name_symbols, some
from defect_model.fonts.artwork import drawing_fault
from defect_model.fonts.bundled import BUNDLED_IDS
from defect_model.fonts.face import Face
from defect_model.fonts.miscoding import miscoding
from defect_model.fonts.shared_shapes import SharedShapes
from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit

_MAX_NAMED = 8
# Adventor draws I and l alike by design, and the default job should not warn of its own fonts.
_STEMS = frozenset("IlÍĺ")


@dataclass(frozen=True)
class Selection:
    """The classes, face by face in the order given, and what was skipped or is in doubt."""

    pairs: list[tuple[Face, str]]
    warnings: tuple[str, ...]


def select_classes(
    faces: Sequence[Face], symbols: Sequence[str], *, optional: Set[str] = frozenset()
) -> Selection:
    """Every pair that can be drawn rightly.

    A symbol that no face even claims to have is an InputError, unless it is `optional`. One that
    is there only as a placeholder is left out with a warning, since the user could not have known.
    """
    distinct = {face.id: face for face in faces}
    symbols = list(dict.fromkeys(symbols))
    if not distinct or not symbols:
        raise InputError("There are no classes. Give at least one font and one symbol.")
    check_limit("max_classes", len(distinct) * len(symbols), "the number of fonts times symbols")
    pairs, claimed = [], set(optional)
    skipped: dict[tuple[str, str], list[str]] = defaultdict(list)
    doubted: dict[str, list[str]] = defaultdict(list)
    for face in distinct.values():
        shapes = SharedShapes(face.font, symbols)
        drawn: list[str] = []
        for symbol in symbols:
            if not (fault := drawing_fault(face, symbol)):
                claimed.add(symbol)
                fault = shapes.fault(symbol)
            (skipped[face.id, fault] if fault else drawn).append(symbol)
        pairs += [(face, symbol) for symbol in drawn]
        for doubt in filter(None, (miscoding(face, drawn), _twins(face, shapes.twins(drawn)))):
            doubted[doubt].append(face.id)
    undrawn = set(symbols) - {symbol for _, symbol in pairs}
    _refuse_undrawn(undrawn - claimed if pairs or optional else undrawn, skipped)
    warnings = [
        *_tell_skipped(skipped, unsaid=undrawn.intersection(optional)),
        *(f"In {_name_fonts(fonts)}, {doubt}" for doubt, fonts in doubted.items()),
    ]
    if lost := [symbol for symbol in symbols if symbol in undrawn and symbol not in optional]:
        warnings.append(f"No font is left for {name_symbols(lost)}. Add one that has them.")
    if len(distinct) < len(faces):
        warnings.append("A font that was given more than once is used once.")
    return Selection(pairs, tuple(warnings))


def _tell_skipped(skipped: dict[tuple[str, str], list[str]], unsaid: set[str]) -> list[str]:
    return [
        f"Skipped in the font {font} ({fault}): {name_symbols(named)}."
        for (font, fault), found in skipped.items()
        if (named := [symbol for symbol in found if symbol not in unsaid])
    ]


def _twins(face: Face, groups: list[tuple[str, ...]]) -> str | None:
    if face.id in BUNDLED_IDS:
        groups = [group for group in groups if not _STEMS.issuperset(group)]
    if not groups:
        return None
    named = [some([name_symbols([each]) for each in group], _MAX_NAMED, " = ") for group in groups]
    return f"these have the same shape, so no image tells them apart: {some(named, _MAX_NAMED)}."


def _name_fonts(ids: list[str]) -> str:
    return f"the font{'s' * (len(ids) > 1)} {some(ids, _MAX_NAMED)}"


def _refuse_undrawn(undrawn: set[str], skipped: dict[tuple[str, str], list[str]]) -> None:
    if not undrawn:
        return
    faults = sorted({fault for (_, fault), found in skipped.items() if undrawn.intersection(found)})
    raise InputError(
        f"None of the fonts can draw {name_symbols(sorted(undrawn))}: {'; '.join(faults)}. "
        "Add a font that can, or shorten the alphabet."
    )
