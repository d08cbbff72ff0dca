"""What a tree says about itself: its certificate, its trial, and how hard it prunes."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field

from preclassifier.bounds import upper_bound
from preclassifier.population.records import ClassPopulation
from preclassifier.tree.certificate import Certificate, certificate_of
from preclassifier.tree.contents import Contents

TRIAL_CONFIDENCE = 0.95
_MOST_NAMED = 100


class ClassName(BaseModel):
    font: str
    symbol: str


class ClassReport(ClassName):
    """One class. A merged tree that holds a class on several terms reports it once for each."""

    certified: bool
    target_error: float
    samples: int = Field(description="Drawn in population.")
    failures: int = Field(description="Samples that reached a leaf new to the class.")
    unreadable: int = Field(description="Samples that held no single glyph, mostly blank ones.")
    leaves: int = Field(description="The leaves that hold the class.")
    audit_samples: int = Field(description="The fresh generated samples of its trial.")
    audit_misses: int
    audit_error: float


class Trial(BaseModel):
    """Fresh generated samples, about equally many of each class, sent through the finished tree."""

    samples: int
    misses: int = Field(description="Samples whose leaf lacks their (font, symbol) class.")
    error: float
    upper_bound: float = Field(description="On the error over all classes, with 95% confidence.")
    classes_over_target: int = Field(
        description="Classes whose measured error is over their target. Chance alone puts some "
        "here when true errors are near the target."
    )


class TreeSummary(BaseModel):
    id: str
    certified: bool = Field(description="Whether every class met its stopping rule.")
    classes: int
    symbols: int
    leaves: int
    pruning_factor: float = Field(
        description="The classes, over the mean number in the leaf that a fresh sample reaches."
    )
    mean_symbols: float = Field(description="Distinct symbols in a fresh sample's shortlist.")
    shortlist_sizes: list[tuple[int, float]] = Field(
        description="Pairs of (distinct symbols, the share of fresh samples that get so many)."
    )
    certificate: Certificate
    audit: Trial = Field(description="The trial: a check on fresh generated samples.")
    uncertified_classes: list[ClassName] = Field(description=f"The first {_MOST_NAMED}.")


def report_classes(populations: Sequence[ClassPopulation], contents: Contents) -> list[ClassReport]:
    kept: dict[int, list[NDArray[np.int32]]] = defaultdict(list)
    for owner, each in zip(contents.owners, populations, strict=True):
        kept[owner].append(each.kept.leaves)
    reports = []
    for owner, each in zip(contents.owners, populations, strict=True):
        leaves = np.unique(np.concatenate(kept[owner]))
        samples = int(each.trial.counts.sum())
        misses = int(each.trial.counts[~np.isin(each.trial.leaves, leaves)].sum())
        reports.append(
            ClassReport(
                font=each.font,
                symbol=each.symbol,
                certified=each.certified,
                target_error=each.terms.target_error,
                samples=each.samples,
                failures=each.failures,
                unreadable=each.unreadable,
                leaves=len(leaves),
                audit_samples=samples,
                audit_misses=misses,
                audit_error=misses / max(samples, 1),
            )
        )
    return reports


def summarise(
    tree_id: str,
    populations: Sequence[ClassPopulation],
    contents: Contents,
    reports: Sequence[ClassReport],
) -> TreeSummary:
    shares, symbol_counts = _leaf_shares(populations, contents), contents.symbol_counts()
    sizes = np.bincount(symbol_counts, shares)
    uncertified = [ClassName(font=r.font, symbol=r.symbol) for r in reports if not r.certified]
    return TreeSummary(
        id=tree_id,
        certified=not uncertified,
        classes=len(contents.classes),
        symbols=len({symbol for _, symbol in contents.classes}),
        leaves=len(contents.sizes),
        pruning_factor=len(contents.classes) / max(float((shares * contents.sizes).sum()), 1.0),
        mean_symbols=float((shares * symbol_counts).sum()),
        shortlist_sizes=[(int(size), float(sizes[size])) for size in np.flatnonzero(sizes)],
        certificate=certificate_of(populations, contents),
        audit=_trial(reports),
        uncertified_classes=uncertified[:_MOST_NAMED],
    )


def _leaf_shares(populations: Sequence[ClassPopulation], contents: Contents) -> NDArray[np.float64]:
    """The chance that a fresh sample reaches each leaf, all classes being equally likely."""
    shares, copies = np.zeros(len(contents.sizes)), np.bincount(contents.owners)
    for owner, each in zip(contents.owners, populations, strict=True):
        leaves, counts = each.trial
        shares[leaves] += counts / (max(counts.sum(), 1) * copies[owner])
    return shares / (shares.sum() or 1)


def _trial(reports: Sequence[ClassReport]) -> Trial:
    samples = sum(report.audit_samples for report in reports)
    misses = sum(report.audit_misses for report in reports)
    return Trial(
        samples=samples,
        misses=misses,
        error=misses / max(samples, 1),
        upper_bound=upper_bound(misses, samples, TRIAL_CONFIDENCE),
        classes_over_target=sum(report.audit_error > report.target_error for report in reports),
    )
