"""What a certificate speaks of: fonts, symbols and defects, and on which terms."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel, Field

from defect_model import Defects
from defect_model.datasets.source import KIND
from defect_model.defects import em_pixels
from preclassifier.bounds import stated
from preclassifier.population.records import ClassPopulation, Terms

# Room for the largest preset of fonts, and for the printable symbols of ASCII.
_MOST_FONTS, _MOST_SYMBOLS = 40, 100


class Font(BaseModel):
    id: str
    name: str | None = Field(description="Of a font that is not bundled, if the file records it.")


class Part(BaseModel):
    """Classes that were certified on the same terms."""

    rule: str
    target_error: float
    confidence: float
    simultaneous: bool
    source: int = Field(description="An index into the certificate's `sources`.")
    fonts: list[str]
    alphabet: list[str]
    classes: int = Field(description="Fewer than fonts times symbols, if a font lacks a symbol.")


def fonts_of(populations: Sequence[ClassPopulation]) -> list[Font]:
    names = {each.font: each.font_name for each in populations}
    return [Font(id=font, name=name) for font, name in names.items()]


def parts_of(populations: Sequence[ClassPopulation]) -> tuple[list[Part], list[dict[str, Any]]]:
    """The parts, and the sources that they refer to."""
    terms: list[Terms] = []
    by_terms: dict[int, list[ClassPopulation]] = {}
    for each in populations:
        if each.terms not in terms:
            terms.append(each.terms)
        by_terms.setdefault(terms.index(each.terms), []).append(each)
    sources: list[dict[str, Any]] = []
    members: dict[tuple[Any, ...], list[ClassPopulation]] = {}
    for number, own in enumerate(terms):
        sources += [] if own.source in sources else [own.source]
        key = (own.rule, own.target_error, own.confidence, own.simultaneous)
        members.setdefault((*key, sources.index(own.source)), []).extend(by_terms[number])
    parts = [
        Part(
            **dict(zip(Part.model_fields, key, strict=False)),
            fonts=list(dict.fromkeys(each.font for each in classes)),
            alphabet=list(dict.fromkeys(each.symbol for each in classes)),
            classes=len({(each.font, each.symbol) for each in classes}),
        )
        for key, classes in members.items()
    ]
    return parts, sources


def describe(part: Part, source: Mapping[str, Any], fonts: Sequence[Font]) -> str:
    """A part in words, as a phrase."""
    names = {font.id: f"{font.name} ({font.id})" if font.name else font.id for font in fonts}
    symbols = _some(part.alphabet, _MOST_SYMBOLS, " ")
    text = (
        f"{_counted(len(part.alphabet), 'symbol')} ({symbols}) in "
        f"{_some([names[font] for font in part.fonts], _MOST_FONTS, ', ')}"
    )
    if lacking := len(part.fonts) * len(part.alphabet) - part.classes:
        text += f", less {_counted(lacking, 'pair')} of font and symbol"
    return (
        f"{text}, {describe_source(source)}, by the {part.rule} rule, at a target of "
        f"{stated(part.target_error)} with {stated(part.confidence)} confidence"
    )


def describe_source(source: Mapping[str, Any]) -> str:
    if source.get("kind") == KIND:
        return "as drawn from its glyphs"
    if (defects := defects_of(source)) is None:
        return "under the defects that its source states"
    preset, own = Defects(preset=defects.preset).distributions(), defects.distributions()
    changed = [name for name in own if own[name] != preset[name]]
    smallest, largest = em_pixels(defects.spreads())
    return (
        f"under the {defects.preset} defects"
        + (f" with their own {', '.join(changed)}" if changed else "")
        + f", at an em of {smallest:.0f} to {largest:.0f} pixels"
    )


def defects_of(source: Mapping[str, Any]) -> Defects | None:
    """None for real glyphs, and for defects that this release or its limits would refuse."""
    with contextlib.suppress(KeyError, ValueError):
        return Defects.model_validate(source["defects"])
    return None


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _some(items: Sequence[str], most: int, separator: str) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return separator.join(items[:most]) + more
