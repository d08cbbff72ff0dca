"""What is promised about a tree, in figures and in words."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, Field

from defect_model.datasets.source import KIND
from preclassifier.bounds import measured, stated
from preclassifier.population.records import ClassPopulation
from preclassifier.tree.held_out import HeldOut, held_out_of
from preclassifier.tree.scope import Font, Part, describe, fonts_of, parts_of

if TYPE_CHECKING:
    from preclassifier.tree.tree import Tree

_MOST_NAMED = 10
# Under the default defects, the thinnest punctuation is blank up to half as often as this.
_OFTEN_UNREADABLE = 0.02
_NOT_COVERED = (
    "It does not cover other fonts, symbols, sizes or defects, or how long a shortlist is. Nor "
    "does it cover real scans: audit the tree on your own."
)


class Certificate(BaseModel):
    """For a tree merged from several jobs, the weakest of their promises."""

    rule: str = Field(description="The stopping rule; several are joined by commas.")
    target_error: float
    confidence: float
    simultaneous: bool = Field(description="Whether the confidence is for all classes at once.")
    samples: int = Field(description="Drawn in population.")
    unreadable: int = Field(description="Samples that held no single glyph, mostly blank ones.")
    sources: list[dict[str, Any]] = Field(description="The distributions that it speaks of.")
    fonts: list[Font] = Field(default=[], description="A dataset is the font `dataset:ID`.")
    alphabet: list[str] = []
    parts: list[Part] = Field(default=[], description="Which classes have which terms.")
    statement: str = Field(description="What is promised and what is not, in words.")
    held_out: list[HeldOut] = Field(
        default=[],
        description="For a tree built from real glyphs: the error on those that were kept out of "
        "it. This is measured and is no part of the promise.",
    )

    def __str__(self) -> str:
        return "\n".join([self.statement, *(each.statement for each in self.held_out)])


def certificate_of(tree: "Tree") -> Certificate:
    populations = tree.populations
    parts, sources = parts_of(populations)
    simultaneous = all(each.simultaneous for each in parts)
    confidence = min(each.confidence for each in parts)
    if simultaneous:
        # The chances of a false stop add up over the classes of every job that was merged.
        spent = math.fsum(each.terms.alpha for each in populations)
        confidence = min(confidence, max(0.0, round(1 - spent, 12)))
    certificate = Certificate(
        rule=", ".join(dict.fromkeys(each.rule for each in parts)),
        target_error=max(each.target_error for each in parts),
        confidence=confidence,
        simultaneous=simultaneous,
        samples=sum(each.samples for each in populations),
        unreadable=sum(each.unreadable for each in populations),
        sources=sources,
        fonts=fonts_of(populations),
        alphabet=list(dict.fromkeys(each.symbol for each in populations)),
        parts=parts,
        statement="",
        held_out=held_out_of(tree, confidence),
    )
    failed = sum(not each.certified for each in populations)
    sentences = [
        *(_refusal(failed, len(populations)) if failed else [_promise(certificate)]),
        _scope(certificate, "was to cover" if failed else "covers"),
        _NOT_COVERED,
        _unreadable(certificate),
        *blank_warnings(populations),
        *_real(certificate),
    ]
    certificate.statement = " ".join(sentences)
    return certificate


def blank_warnings(populations: Sequence[ClassPopulation]) -> list[str]:
    """Names the classes whose promise leaves out many of their images."""
    shares = {
        f"{each.symbol!r} in {each.font_name or each.font}": share
        for each in populations
        if (share := _unreadable_share(each)) > _OFTEN_UNREADABLE
    }
    if not shares:
        return []
    worst = sorted(shares, key=lambda name: -shares[name])[:_MOST_NAMED]
    more = f", and {len(shares) - len(worst):,} more" if len(shares) > len(worst) else ""
    return [
        "Many images of these classes are blank or not one glyph, and nothing is promised for "
        "those images: "
        f"{', '.join(f'{name} ({measured(shares[name])})' for name in worst)}{more}."
    ]


def _unreadable_share(population: ClassPopulation) -> float:
    rows, blank = population.real.built_rows.tolist() if population.real else (1, 0)
    return float(1 - (1 - blank / rows) * (1 - population.unreadable / max(population.samples, 1)))


def _promise(certificate: Certificate) -> str:
    scope = "all classes at once" if certificate.simultaneous else "each class on its own"
    return (
        f"With {stated(certificate.confidence)} confidence for {scope}, at most "
        f"{stated(certificate.target_error)} of the images of a (font, symbol) class get a "
        "shortlist without that class."
    )


def _scope(certificate: Certificate, verb: str) -> str:
    parts = [
        describe(part, certificate.sources[part.source], certificate.fonts)
        for part in certificate.parts
    ]
    return f"It {verb} {'; and '.join(parts)}."


def _refusal(failed: int, classes: int) -> list[str]:
    return [
        f"Nothing is certified: {failed:,} of {classes:,} classes did not meet the stopping rule.",
        "Raise max_samples_per_class or target_error, or soften defects that leave images blank.",
    ]


def _real(certificate: Certificate) -> list[str]:
    if all(source.get("kind") != KIND for source in certificate.sources):
        return []
    return [
        "The source of a dataset's class is its glyphs, or deformed copies of as many of them as "
        "fit in memory, which can be a random part. Those are not new scans: only held-out "
        "glyphs bound the error on real ones.",
        "Their figures are given apart." if certificate.held_out else "This tree has none.",
    ]


def _unreadable(certificate: Certificate) -> str:
    return (
        "An image that is blank, or is not one glyph, gets an error in place of a shortlist and "
        f"counts neither way; {certificate.unreadable:,} of the {certificate.samples:,} drawn "
        "were so."
    )
