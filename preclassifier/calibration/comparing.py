"""Whether fitted defects make a better tree, judged on glyphs that the fit never saw."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import BaseModel, Field

from defect_model import FontSource, Source
from defect_model.datasets import Dataset, hold_out
from defect_model.datasets.fingerprints import fingerprints
from glyphsieve_io import InputError
from glyphsieve_io.validation import validate
from preclassifier.audits.selection import Selection, select
from preclassifier.bounds import lower_bound, measured
from preclassifier.building.request import JobRequest
from preclassifier.calibration.estimate import calibrate
from preclassifier.tree.evidence import ALIGNED
from preclassifier.tree.tree import Tree

# The fit needs few glyphs, and telling two errors of under 1% apart needs many.
HELD_OUT = 0.5
_CONFIDENCE = 0.95
# Lists count as shorter when they lose this share of their length.
_SHORTER = 0.1
_SAME_PAGES = "They may be of the very pages that were fitted to, and so say nothing of others."


class Score(BaseModel):
    error: float = Field(description="The share of the rows that lose their symbol.")
    mean_symbols: float

    @classmethod
    def of(cls, selection: Selection) -> Self:
        evidence, outcomes = selection.evidence, selection.outcomes
        return cls(
            error=np.average(evidence.missed, weights=evidence.copies),
            mean_symbols=np.average(outcomes.symbols[outcomes.is_read], weights=evidence.copies),
        )

    def __str__(self) -> str:
        return f"{measured(self.error)} error and {self.mean_symbols:.1f} symbols in a list"


class Comparison(BaseModel):
    """Two trees of one job on the held-out glyphs."""

    helped: bool = Field(description="Whether the calibrated tree is the one that was kept.")
    glyphs: int
    default: Score
    calibrated: Score
    statement: str


def divide(dataset: Dataset, symbols: list[str], seed: int) -> tuple[Dataset, Dataset]:
    """Glyphs to fit to, and those of other pages, if there are several, to judge the fit on."""
    is_held, prints = hold_out(dataset, HELD_OUT, seed), fingerprints(dataset.greys)
    judges = is_held & ~np.isin(prints, prints[~is_held]) & np.isin(dataset.labels, symbols)
    if not judges.any():
        raise _nothing_to_judge()
    return dataset.take(~is_held), dataset.take(judges)


def fitted_request(request: JobRequest, sources: Sequence[Source], scans: Dataset) -> JobRequest:
    """The request with its own fonts fitted to `scans`. The defects that are not fitted stay."""
    faces = {each.font: each.face for each in sources if isinstance(each, FontSource)}
    if not faces:
        raise InputError("Calibration fits the defects of fonts, and this job has none. Name some.")
    fitted = calibrate(scans, list(faces.values())).defects
    fields = request.model_dump(mode="json", exclude_unset=True)
    defects = fields.get("defects", {}) | fitted | {"preset": request.defects.preset}
    return validate(JobRequest, fields | {"defects": defects})


def compare(default: Tree, calibrated: Tree, fitted: Dataset, held: Dataset) -> Comparison:
    """Calibration helps if it is worse in neither misses nor lists, and clearly better in one."""
    plain, own = select(default, held), select(calibrated, held)
    if not len(own.evidence.missed):
        raise _nothing_to_judge()
    before, after = Score.of(plain), Score.of(own)
    target = max(each.terms.target_error for each in calibrated.populations)
    is_no_worse = after.error <= before.error and after.mean_symbols <= before.mean_symbols
    # Equal counts of misses are no sign of equal errors if the glyphs are few.
    is_shorter = (
        after.mean_symbols <= (1 - _SHORTER) * before.mean_symbols
        and own.evidence.upper_bound(_CONFIDENCE) <= target
    )
    helped = calibrated.certified and is_no_worse and (is_shorter or _misses_less(own, plain))
    glyphs = int(own.evidence.copies.sum())
    is_apart = not np.isin(held.groups, fitted.groups).any()
    sentences = [
        "Calibration helped, so the tree has the fitted defects."
        if helped
        else "Calibration did not help, so the tree is built without it.",
        f"On {glyphs:,} held-out glyphs it gave {after}, against {before}.",
        "" if helped else _objection(calibrated, is_no_worse),
        "" if is_apart else _SAME_PAGES,
        ALIGNED if held.aligned.any() else "",
    ]
    return Comparison(
        helped=helped,
        glyphs=glyphs,
        default=before,
        calibrated=after,
        statement=" ".join(filter(None, sentences)),
    )


def _misses_less(own: Selection, other: Selection) -> bool:
    """McNemar's exact test, on the glyphs that one tree alone misses."""
    gains = other.evidence.missed.astype(np.intp) - own.evidence.missed
    by_page = np.bincount(np.unique(own.evidence.groups, return_inverse=True)[1], gains)
    # One odd page can supply all the gain.
    return bool(
        lower_bound(int((gains > 0).sum()), int((gains != 0).sum()), _CONFIDENCE) > 0.5
        and (by_page > 0).sum() > (by_page < 0).sum()
    )


def _objection(calibrated: Tree, is_no_worse: bool) -> str:
    if not is_no_worse:
        return "It is kept only if neither figure is worse."
    if not calibrated.certified:
        return "But the calibrated tree was not certified."
    return "That is too small a gain, or too few glyphs, to trust."


def _nothing_to_judge() -> InputError:
    return InputError(
        "Calibration holds half of the glyphs out to judge its fit, and none of those is a new, "
        "readable glyph of the job's alphabet. Label more glyphs, or check the alphabet."
    )
