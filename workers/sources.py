"""From a request's fonts, alphabet and defects to sources of samples."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from defect_model import Defects, FontSource
from fonts import (
    FONT_PRESETS,
    Alphabet,
    Face,
    parse_alphabet,
    preset_alphabet,
    select_classes,
)
from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit
from workers.errors import NotFound
from workers.request import Preset, SourceRequest


@dataclass(frozen=True)
class ResolvedSources:
    """One source for each class, and what was left out on the way."""

    sources: list[FontSource]
    warnings: list[str]


def resolve_sources(
    request: SourceRequest, find_face: Callable[[str], Face], *, seed: int
) -> ResolvedSources:
    """Check a request against the fonts that `find_face` (often `store.fonts.get`) knows."""
    alphabet = resolve_alphabet(request.alphabet)
    faces = resolve_faces(request.fonts, find_face)
    resolved = select_sources(faces, alphabet.symbols, request.defects, seed)
    return ResolvedSources(resolved.sources, [*alphabet.warnings, *resolved.warnings])


def select_sources(
    faces: Sequence[Face], symbols: Sequence[str], defects: Defects, seed: int
) -> ResolvedSources:
    selection = select_classes(faces, symbols)
    check_limit("max_classes", len(selection.pairs), "the number of classes")
    return ResolvedSources(
        [FontSource(face, symbol, defects, seed) for face, symbol in selection.pairs],
        list(selection.warnings),
    )


def resolve_alphabet(spec: str | list[str] | Preset) -> Alphabet:
    return preset_alphabet(spec.preset) if isinstance(spec, Preset) else parse_alphabet(spec)


def _font_ids(spec: list[str] | Preset) -> Iterable[str]:
    if isinstance(spec, Preset):
        if spec.preset not in FONT_PRESETS:
            raise InputError(
                f"There is no font preset {spec.preset!r}. Use one of: {', '.join(FONT_PRESETS)}."
            )
        return FONT_PRESETS[spec.preset]
    if not spec:
        raise InputError("The list of fonts is empty. Name at least one, or leave the field out.")
    return dict.fromkeys(spec)


def resolve_faces(spec: list[str] | Preset, find_face: Callable[[str], Face]) -> list[Face]:
    try:
        return [find_face(font_id) for font_id in _font_ids(spec)]
    except NotFound as error:
        # The request is at fault; the thing that it was sent to is not missing.
        raise InputError(str(error)) from error
