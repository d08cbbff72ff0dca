"""What is promised about a tree, in figures and in words."""

import math
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, Field

from defect_model.datasets.source import KIND
from preclassifier.population.records import Terms
from preclassifier.tree.held_out import HeldOut, held_out_of

if TYPE_CHECKING:
    from preclassifier.tree.tree import Tree


class Certificate(BaseModel):
    """For a tree merged from several jobs, the weakest of their promises."""

    rule: str = Field(description="The stopping rule; several are joined by commas.")
    target_error: float
    confidence: float
    simultaneous: bool = Field(description="Whether the confidence is for all classes at once.")
    samples: int = Field(description="Drawn in population.")
    unreadable: int = Field(description="Samples that held no single glyph, mostly blank ones.")
    sources: list[dict[str, Any]] = Field(description="The distributions that it speaks of.")
    statement: str = Field(description="What is promised, in words.")
    held_out: list[HeldOut] = Field(
        default=[],
        description="For a tree built from real glyphs: the error on those that were kept out of "
        "it. This is measured and is no part of the promise.",
    )


def certificate_of(tree: "Tree") -> Certificate:
    populations = tree.populations
    terms: list[Terms] = []
    sources: list[dict[str, Any]] = []
    for each in populations:
        if each.terms not in terms:
            terms.append(each.terms)
            sources += [] if each.terms.source in sources else [each.terms.source]
    simultaneous = all(each.simultaneous for each in terms)
    confidence = min(each.confidence for each in terms)
    if simultaneous:
        # The chances of a false stop add up over the classes of every job that was merged.
        spent = math.fsum(each.terms.alpha for each in populations)
        confidence = min(confidence, max(0.0, round(1 - spent, 12)))
    certificate = Certificate(
        rule=", ".join(dict.fromkeys(each.rule for each in terms)),
        target_error=max(each.target_error for each in terms),
        confidence=confidence,
        simultaneous=simultaneous,
        samples=sum(each.samples for each in populations),
        unreadable=sum(each.unreadable for each in populations),
        sources=sources,
        statement="",
        held_out=held_out_of(tree, confidence),
    )
    failed = sum(not each.certified for each in populations)
    sentences = _refusal(failed, len(populations)) if failed else _promise(certificate)
    certificate.statement = " ".join([*sentences, *_unreadable(certificate), *_real(certificate)])
    return certificate


def _percent(share: float) -> str:
    return f"{100 * share:.10g}%"


def _promise(certificate: Certificate) -> list[str]:
    scope = "all classes at once" if certificate.simultaneous else "each class on its own"
    return [
        f"With {_percent(certificate.confidence)} confidence for {scope}, at most "
        f"{_percent(certificate.target_error)} of the images of a (font, symbol) class get a "
        "shortlist without that class.",
        "This is promised for images drawn as the class's source states, and for no others: "
        "audit the tree on your own scans.",
    ]


def _refusal(failed: int, classes: int) -> list[str]:
    return [
        f"Nothing is certified: {failed:,} of {classes:,} classes did not meet the stopping rule.",
        "Raise max_samples_per_class or target_error, or soften defects that leave images blank.",
    ]


def _real(certificate: Certificate) -> list[str]:
    if all(source.get("kind") != KIND for source in certificate.sources):
        return []
    return [
        "The source of a dataset's class is deformed copies of its glyphs, which are not new "
        "scans: only held-out glyphs bound the error on real ones.",
        "Their figures are given apart." if certificate.held_out else "This tree has none.",
    ]


def _unreadable(certificate: Certificate) -> list[str]:
    return [
        "An image that is blank, or is not one glyph, gets an error in place of a shortlist and "
        f"counts neither way; {certificate.unreadable:,} of the {certificate.samples:,} drawn "
        "were so."
    ]
