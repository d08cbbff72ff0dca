"""Measuring a tree on real labelled glyphs."""

import hashlib
import os
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from pydantic import ValidationError

from defect_model.datasets import Dataset, hold_out, load_dataset
from defect_model.datasets.sheets import glyph_sheet
from glyphsieve_io import InputError
from preclassifier.audits.outcomes import Outcomes, outcomes_of
from preclassifier.audits.report import (
    MOST_LISTED,
    AuditReport,
    AuditTerms,
    GroupTally,
    LabelCount,
    LeftOut,
    Miss,
    SymbolTally,
    statement_of,
)
from preclassifier.audits.verdicts import samples_needed, verdict_of
from preclassifier.bounds import lower_bound, upper_bound
from preclassifier.tree.held_out import DatasetUse, dataset_use
from preclassifier.tree.tree import Tree

Location = str | os.PathLike[str]
Rows = NDArray[np.intp]

_ID_DIGITS = 16
_SHEET_SYMBOLS, _SHEET_MISSES = 60, 24


@dataclass(frozen=True)
class DatasetAudit:
    """The figures of an audit, and the rows of the dataset whose shortlist lacked their symbol."""

    report: AuditReport
    missed_rows: Rows = field(repr=False)
    dataset: Dataset = field(repr=False)

    def sheet(self) -> Image.Image:
        """The misses as they were scanned, a row for each of the symbols that have the most."""
        labels = self.dataset.labels[self.missed_rows]
        rows = [
            (f"{each.symbol}   {each.misses:,} of {each.samples:,}", labels == each.symbol)
            for each in self.report.symbols[:_SHEET_SYMBOLS]
            if each.misses
        ]
        shown = [(caption, self.missed_rows[own][:_SHEET_MISSES]) for caption, own in rows]
        return glyph_sheet(self.dataset, shown or [("No misses", self.missed_rows)])


def audit(
    tree: Tree,
    dataset: Dataset | Location | Iterable[Location],
    *,
    target_error: float | None = None,
    confidence: float = 0.95,
) -> DatasetAudit:
    """Look every glyph up, and test the share of misses against the tree's target, or another.

    `dataset` is labelled glyphs, or the path or paths of any that `glyphsieve audit` reads.
    """
    try:
        AuditTerms(target_error=target_error, confidence=confidence)
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"{fault['loc'][0]}: {fault['msg']}, not {fault['input']}.") from None
    if not isinstance(dataset, Dataset):
        dataset = load_dataset(*([dataset] if isinstance(dataset, str | os.PathLike) else dataset))
        for warning in dataset.warnings:
            warnings.warn(warning, stacklevel=2)
    target = target_error or max(each.terms.target_error for each in tree.populations)
    uses = {use for each in tree.populations if (use := dataset_use(each))}
    is_known = np.isin(dataset.labels, [symbol for _, symbol in tree.contents.classes])
    rows, outcomes, left_out = _route_what_counts(tree, dataset, is_known, uses)
    is_missed = ~outcomes.is_listed
    misses, samples, missed_rows = int(is_missed.sum()), len(rows), rows[is_missed]
    verdict = verdict_of(misses, samples, target, confidence)
    is_open = verdict == "too_few_samples"
    outside = Counter(dataset.labels[~is_known].tolist()).most_common(MOST_LISTED)
    names = f"{tree.id} {dataset.id} {target!r} {confidence!r}"
    report = AuditReport(
        **_tally(misses, samples, confidence),
        **_shortlist_sizes(tree, outcomes),
        id=hashlib.sha256(names.encode()).hexdigest()[:_ID_DIGITS],
        tree_id=tree.id,
        dataset_id=dataset.id,
        verdict=verdict,
        statement="",
        target_error=target,
        confidence=confidence,
        lower_bound=lower_bound(misses, samples, confidence),
        samples_needed=samples_needed(misses, samples, target, confidence) if is_open else None,
        left_out=left_out,
        outside_labels=[LabelCount(symbol=symbol, count=count) for symbol, count in outside],
        symbols=_symbol_tallies(dataset.labels[rows], is_missed, target, confidence),
        groups=_group_tallies(dataset.groups[rows], is_missed, confidence),
        missed=[
            Miss(row=row, symbol=str(dataset.labels[row]), group=str(dataset.groups[row]))
            for row in missed_rows[:MOST_LISTED].tolist()
        ],
    )
    report.statement = statement_of(report, may_overlap=any(u.dataset != dataset.id for u in uses))
    return DatasetAudit(report, missed_rows, dataset)


def _route_what_counts(
    tree: Tree, dataset: Dataset, is_known: NDArray[np.bool_], uses: set[DatasetUse]
) -> tuple[Rows, Outcomes, LeftOut]:
    """The rows that count, their leaves, and why the others do not."""
    is_new = is_known & ~dataset.repeats
    is_fresh = is_new.copy()
    for use in uses:
        if use.dataset == dataset.id:
            is_fresh &= hold_out(dataset, use.holdout, use.seed)
    rows = np.flatnonzero(is_fresh)
    outcomes = outcomes_of(tree, map(dataset.image, rows.tolist()), dataset.labels[rows])
    is_read = outcomes.is_read
    left_out = LeftOut(
        outside_alphabet=int((~is_known).sum()),
        repeats=int((is_known & ~is_new).sum()),
        used_in_building=int((is_new & ~is_fresh).sum()),
        unreadable=int((~is_read).sum()),
    )
    return rows[is_read], outcomes.take(is_read), left_out


def _shortlist_sizes(tree: Tree, outcomes: Outcomes) -> dict[str, Any]:
    count = len(outcomes.classes)
    mean_classes = float(outcomes.classes.sum()) / max(count, 1)
    return {
        "mean_symbols": float(outcomes.symbols.sum()) / max(count, 1),
        "mean_classes": mean_classes,
        "pruning_factor": len(tree.contents.classes) / max(mean_classes, 1.0) if count else 1.0,
    }


def _tally(misses: int, samples: int, confidence: float) -> dict[str, Any]:
    bound = upper_bound(misses, samples, confidence)
    error = misses / max(samples, 1)
    return {"samples": samples, "misses": misses, "error": error, "upper_bound": bound}


def _counts(names: NDArray[np.str_], is_missed: NDArray[np.bool_]) -> list[tuple[str, int, int]]:
    """The misses and samples of each name, most misses first."""
    samples, misses = Counter(names.tolist()), Counter(names[is_missed].tolist())
    order = sorted(samples, key=lambda name: (-misses[name], name))
    return [(name, misses[name], samples[name]) for name in order]


def _symbol_tallies(
    labels: NDArray[np.str_], is_missed: NDArray[np.bool_], target: float, confidence: float
) -> list[SymbolTally]:
    return [
        SymbolTally(
            symbol=symbol,
            over_target=verdict_of(misses, samples, target, confidence) == "violated",
            **_tally(misses, samples, confidence),
        )
        for symbol, misses, samples in _counts(labels, is_missed)
    ]


def _group_tallies(
    groups: NDArray[np.str_], is_missed: NDArray[np.bool_], confidence: float
) -> list[GroupTally]:
    return [
        GroupTally(group=group, **_tally(misses, samples, confidence))
        for group, misses, samples in _counts(groups, is_missed)[:MOST_LISTED]
        if group
    ]
