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

from defect_model.datasets import Dataset, load_dataset
from defect_model.datasets.sheets import glyph_sheet
from glyphsieve_io import InputError
from preclassifier.audits.outcomes import outcomes_of
from preclassifier.audits.report import (
    MOST_LISTED,
    AuditReport,
    AuditTerms,
    GroupTally,
    LabelCount,
    Miss,
    SymbolTally,
)
from preclassifier.audits.selection import Selection, select
from preclassifier.audits.statement import polarity_caveat, statement_of
from preclassifier.audits.suspicions import suspicions
from preclassifier.audits.verdicts import Needed, Question
from preclassifier.tree.evidence import ALIGNED, Evidence
from preclassifier.tree.tree import Tree

Location = str | os.PathLike[str]
Rows = NDArray[np.intp]

_ID_DIGITS = 16
# Errors that differ by less than this share of the target are not worth telling apart.
_NEGLIGIBLE = 0.1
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
            (f"{each.symbol}   {each.rows_missed:,} of {each.rows:,}", labels == each.symbol)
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
    dataset = as_dataset(dataset)
    target = target_error or max(each.terms.target_error for each in tree.populations)
    question = Question(target, confidence, by_group=bool((dataset.groups != "").any()))
    selection = select(tree, dataset)
    evidence, rows = selection.evidence, selection.rows[selection.outcomes.is_read]
    missed_rows = rows[evidence.missed]
    outside = Counter(selection.outside_labels).most_common(MOST_LISTED)
    names = f"{tree.id} {dataset.id} {target!r} {confidence!r}"
    report = AuditReport(
        **evidence.tally(confidence, by_group=question.by_group),
        **_decision(question, selection),
        **_shortlist_sizes(tree, selection),
        id=hashlib.sha256(names.encode()).hexdigest()[:_ID_DIGITS],
        tree_id=tree.id,
        dataset_id=dataset.id,
        suspicions=suspicions(tree, dataset, selection.rows, selection.outcomes),
        statement="",
        auto_polarity_error=_auto_polarity_error(tree, dataset, selection, target),
        left_out=selection.left_out,
        outside_labels=[LabelCount(symbol=symbol, count=count) for symbol, count in outside],
        symbols=[
            SymbolTally(
                symbol=symbol,
                over_target=own.lower_bound(confidence) > target,
                **own.tally(confidence),
            )
            for symbol, own in _by_name(dataset.labels[rows], evidence)
        ],
        groups=[
            GroupTally(group=group, **own.tally(confidence))
            for group, own in _by_name(dataset.groups[rows], evidence)[:MOST_LISTED]
            if group
        ],
        missed=[_miss(dataset, row) for row in missed_rows[:MOST_LISTED].tolist()],
    )
    caveats = [*selection.caveats, *([ALIGNED] if dataset.aligned[rows].any() else [])]
    if report.auto_polarity_error is not None:
        caveats.append(polarity_caveat(report, int(dataset.inverted[rows].sum()), len(rows)))
    report.statement = statement_of(report, caveats)
    return DatasetAudit(report, missed_rows, dataset)


def as_dataset(given: Dataset | Location | Iterable[Location]) -> Dataset:
    """For a public function's argument. What a reader left out is told to that one's caller."""
    if isinstance(given, Dataset):
        return given
    dataset = load_dataset(*([given] if isinstance(given, str | os.PathLike) else given))
    for warning in dataset.warnings:
        warnings.warn(warning, stacklevel=3)
    return dataset


def _decision(question: Question, selection: Selection) -> dict[str, Any]:
    evidence, confidence = selection.evidence, question.confidence
    verdict = question.verdict(evidence)
    needed = question.needed(evidence) if verdict == "too_few_samples" else Needed()
    if verdict != "violated" and selection.left_out.unreadable > len(evidence.missed):
        verdict, needed = "too_few_samples", Needed()
    return {
        "verdict": verdict,
        "target_error": question.target,
        "confidence": confidence,
        "lower_bound": evidence.lower_bound(confidence),
        "samples_needed": needed.samples,
        "groups_needed": needed.groups,
    }


def _shortlist_sizes(tree: Tree, selection: Selection) -> dict[str, Any]:
    outcomes = selection.outcomes.take(selection.outcomes.is_read)
    count = len(outcomes.classes)
    mean_classes = float(outcomes.classes.sum()) / max(count, 1)
    return {
        "unfamiliar": int(outcomes.is_unfamiliar.sum()),
        "mean_symbols": float(outcomes.symbols.sum()) / max(count, 1),
        "mean_classes": mean_classes,
        "pruning_factor": len(tree.contents.classes) / max(mean_classes, 1.0) if count else 1.0,
    }


def _auto_polarity_error(
    tree: Tree, dataset: Dataset, selection: Selection, target: float
) -> float | None:
    """A reader settles polarity for a whole file, and a lookup may guess it image by image."""
    evidence, rows = selection.evidence, selection.rows[selection.outcomes.is_read]
    if not len(rows):
        return None
    as_saved = (
        ~dataset.image(row) if dataset.inverted[row] else dataset.image(row)
        for row in rows.tolist()
    )
    is_lost = ~outcomes_of(tree, as_saved, dataset.labels[rows], "auto").is_listed
    own, auto = (float(np.average(x, weights=evidence.copies)) for x in (evidence.missed, is_lost))
    return auto if abs(auto - own) > _NEGLIGIBLE * target else None


def _by_name(names: NDArray[np.str_], evidence: Evidence) -> list[tuple[str, Evidence]]:
    """The evidence of each name, most misses first."""
    order = np.argsort(names, kind="stable")
    found, starts = np.unique(names[order], return_index=True)
    pairs = zip(found.tolist(), map(evidence.take, np.split(order, starts)[1:]), strict=True)
    return sorted(pairs, key=lambda pair: -int(pair[1].copies[pair[1].missed].sum()))


def _miss(dataset: Dataset, row: int) -> Miss:
    miss = Miss(row=row, symbol=str(dataset.labels[row]), group=str(dataset.groups[row]))
    if place := dataset.place(row):
        miss.file, miss.page, miss.box, miss.place = place.file, place.page, place.box, str(place)
    return miss
