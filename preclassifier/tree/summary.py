"""What a tree says about itself: its certificate, its trial, and how hard it prunes."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field

from preclassifier.bounds import upper_bound
from preclassifier.population.records import ClassPopulation
from preclassifier.tree.certificate import Certificate, blank_warnings, certificate_of
from preclassifier.tree.contents import Contents

if TYPE_CHECKING:
    from preclassifier.tree.tree import Tree

TRIAL_CONFIDENCE = 0.95
_MOST_NAMED = 100

# For some shortlists: how often fresh samples get each, all classes being equally likely; its
# classes; and its distinct symbols.
Lists = tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.int64]]


class ClassName(BaseModel):
    font: str
    symbol: str


class ClassReport(ClassName):
    """One class. A merged tree that holds a class on several terms reports it once for each."""

    certified: bool
    target_error: float
    samples: int = Field(description="Drawn in population.")
    failures: int = Field(
        description="Samples that fell outside the class's region, which then grew."
    )
    unreadable: int = Field(description="Samples that held no single glyph, mostly blank ones.")
    leaves: int = Field(description="The leaves that hold the class.")
    audit_samples: int = Field(description="The fresh generated samples of its trial.")
    audit_misses: int
    audit_error: float


class Trial(BaseModel):
    """Fresh generated samples, about equally many of each class, sent through the finished tree."""

    samples: int = Field(description="Each counts once, however many merged trees drew it.")
    misses: int = Field(description="Samples whose shortlist lacks their (font, symbol) class.")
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
        description="The classes, over the mean number in a fresh sample's shortlist."
    )
    mean_symbols: float = Field(description="Distinct symbols in a fresh sample's shortlist.")
    shortlist_sizes: list[tuple[int, float]] = Field(
        description="Pairs of (distinct symbols, the share of fresh samples that get so many)."
    )
    certificate: Certificate
    audit: Trial = Field(description="The trial: a check on fresh generated samples.")
    uncertified_classes: list[ClassName] = Field(description=f"The first {_MOST_NAMED}.")
    warnings: list[str] = Field(
        default=[],
        description="What its job left out or doubted, which only a gated tree keeps; then any "
        "classes whose images are often blank.",
    )


def report_classes(populations: Sequence[ClassPopulation], contents: Contents) -> list[ClassReport]:
    kept: dict[int, list[NDArray[np.int32]]] = defaultdict(list)
    for owner, each in zip(contents.owners, populations, strict=True):
        kept[owner].append(each.kept.leaves)
    reports = []
    for owner, each in zip(contents.owners, populations, strict=True):
        leaves = np.unique(np.concatenate(kept[owner]))
        samples = int(each.trial.counts.sum())
        misses = each.trial_misses
        if each.region is None:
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


def summarise(tree: "Tree", reports: Sequence[ClassReport]) -> TreeSummary:
    contents = tree.contents
    shares, class_counts, symbol_counts = _gated_lists(tree) if tree.gate else _leaf_lists(tree)
    shares /= shares.sum() or 1
    sizes = np.bincount(symbol_counts, shares)
    uncertified = [ClassName(font=r.font, symbol=r.symbol) for r in reports if not r.certified]
    return TreeSummary(
        id=tree.id,
        certified=not uncertified,
        classes=len(contents.classes),
        symbols=len(contents.symbols),
        leaves=len(contents.sizes),
        pruning_factor=len(contents.classes) / max(float((shares * class_counts).sum()), 1.0),
        mean_symbols=float((shares * symbol_counts).sum()),
        shortlist_sizes=[(int(size), float(sizes[size])) for size in np.flatnonzero(sizes)],
        certificate=certificate_of(tree),
        audit=_trial(tree.populations, reports),
        uncertified_classes=uncertified[:_MOST_NAMED],
        warnings=[*tree.warnings, *blank_warnings(tree.populations)],
    )


def _leaf_lists(tree: "Tree") -> Lists:
    contents = tree.contents
    shares, copies = np.zeros(len(contents.sizes)), np.bincount(contents.owners)
    for owner, each in zip(contents.owners, tree.populations, strict=True):
        leaves, counts = each.trial
        shares[leaves] += counts / (max(counts.sum(), 1) * copies[owner])
    return shares, contents.sizes, contents.symbol_counts()


def _gated_lists(tree: "Tree") -> Lists:
    points = [each.trial_points for each in tree.populations]
    owners = np.repeat(tree.contents.owners, [len(own) for own in points])
    sifted = tree.sift_located(tree.structure.locate_points(np.concatenate(points)))
    symbols = sifted.by_symbol(tree.contents)
    return 1 / np.bincount(owners)[owners], np.diff(sifted.offsets), np.diff(symbols.offsets)


def _trial(populations: Sequence[ClassPopulation], reports: Sequence[ClassReport]) -> Trial:
    """Merged trees may have drawn from one stream, where a shorter trial begins a longer one.

    Under other defects it gives other images, but from the same random numbers. So those count
    in the error, and add no confidence.
    """
    trials: dict[tuple[str, str, int, str], ClassReport] = {}
    streams: dict[tuple[str, str, int], int] = {}
    pairs = zip(populations, reports, strict=True)
    for each, report in sorted(pairs, key=lambda p: (p[1].audit_samples, -p[1].audit_misses)):
        stream = (each.font, each.symbol, each.terms.seed)
        trials[*stream, json.dumps(each.terms.source, sort_keys=True)] = report
        streams[stream] = report.audit_samples
    samples = sum(report.audit_samples for report in trials.values())
    misses = sum(report.audit_misses for report in trials.values())
    independent = sum(streams.values())
    return Trial(
        samples=samples,
        misses=misses,
        error=misses / max(samples, 1),
        upper_bound=upper_bound(
            misses * independent / max(samples, 1), independent, TRIAL_CONFIDENCE
        ),
        classes_over_target=sum(report.audit_error > report.target_error for report in reports),
    )
