"""Which rows of a dataset are evidence about a tree, and what lookup makes of them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from defect_model.datasets import Dataset, hold_out
from defect_model.datasets.fingerprints import distinct, fingerprints
from defect_model.datasets.holdout import new_groups
from preclassifier.audits.outcomes import Outcomes, outcomes_of
from preclassifier.audits.report import LeftOut
from preclassifier.audits.statement import CANNOT_RECOGNISE, MAY_OVERLAP
from preclassifier.tree.evidence import Evidence
from preclassifier.tree.held_out import built_from, dataset_use
from preclassifier.tree.tree import Tree

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Selection:
    """Distinct glyphs that have a label of the tree's, and that it was not built from."""

    rows: Rows
    copies: Rows
    groups: Rows
    outcomes: Outcomes
    left_out: LeftOut
    outside_labels: list[str]
    caveats: list[str]

    @property
    def evidence(self) -> Evidence:
        """Of the glyphs that got a shortlist."""
        whole = Evidence(~self.outcomes.is_listed, self.copies, self.groups)
        return whole.take(self.outcomes.is_read)


def select(tree: Tree, dataset: Dataset) -> Selection:
    is_known = np.isin(dataset.labels, [symbol for _, symbol in tree.contents.classes])
    prints = fingerprints(dataset.greys)
    rows, copies = distinct(dataset, prints, np.flatnonzero(is_known))
    is_used, caveats = _used_in_building(tree, dataset, prints)
    is_fresh = ~is_used[rows]
    groups = new_groups(dataset.groups[rows], ~is_fresh)
    fresh = rows[is_fresh]
    outcomes = outcomes_of(tree, map(dataset.image, fresh.tolist()), dataset.labels[fresh])
    left_out = LeftOut(
        outside_alphabet=int((~is_known).sum()),
        repeats=int(is_known.sum()) - len(rows),
        used_in_building=len(rows) - len(fresh),
        unreadable=int((~outcomes.is_read).sum()),
    )
    outside = dataset.labels[~is_known].tolist()
    return Selection(
        fresh, copies[is_fresh], groups[is_fresh], outcomes, left_out, outside, caveats
    )


def _used_in_building(
    tree: Tree, dataset: Dataset, prints: NDArray[np.uint64]
) -> tuple[NDArray[np.bool_], list[str]]:
    """A mask of the rows, and what it may have overlooked."""
    is_used = np.isin(prints, built_from(tree.populations))
    uses = {(use, each.real is not None) for each in tree.populations if (use := dataset_use(each))}
    for use, has_prints in uses:
        if use.dataset == dataset.id and not has_prints:
            is_used |= ~hold_out(dataset, use.holdout, use.seed)
    others = [has_prints for use, has_prints in uses if use.dataset != dataset.id]
    return is_used, [MAY_OVERLAP if all(others) else CANNOT_RECOGNISE] if others else []
