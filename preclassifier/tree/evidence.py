"""Bounds on an error from real glyphs, which repeat one another and share their pages.

See "What the bounds answer" in docs/real-scans.md.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field, model_validator
from scipy.special import stdtrit

from defect_model.datasets.holdout import NO_GROUP
from preclassifier.bounds import at_most, lower_bound, measured, stated, upper_bound

ALIGNED = (
    "These figures are optimistic: the glyphs were aligned to a transcription, and an aligner "
    "keeps only those that it can place, most of all with the tree that aligned them."
)

# A few pages cannot show how much pages differ. So two glyphs of a page are taken to be at least
# this correlated, and that guess fades as if it had been made from so many pages.
_PRIOR_CORRELATION, _PRIOR_GROUPS = 0.05, 10

Counts = NDArray[np.integer[Any]]


class Tally(BaseModel):
    """The misses among some real glyphs."""

    samples: int = Field(description="Distinct glyphs.")
    misses: int = Field(description="Distinct glyphs whose shortlist lacks their symbol.")
    rows: int = Field(description="`samples` and their repeats.")
    rows_missed: int
    error: float = Field(description="`rows_missed` over `rows`: what lookup has on them.")
    upper_bound: float = Field(
        description="On the error for more glyphs of these same pages or writers. It is one-sided, "
        "and without repeats exact (Clopper and Pearson)."
    )

    @model_validator(mode="before")
    @classmethod
    def _stored_without_rows(cls, fields: Any) -> Any:
        if isinstance(fields, dict) and "rows" not in fields:
            return fields | {"rows": fields.get("samples"), "rows_missed": fields.get("misses")}
        return fields


class GroupedTally(Tally):
    """A tally that also speaks of other pages, where the glyphs' own are known."""

    group_count: int | None = Field(
        default=None, description="The pages or writers that were new to the tree; null if unknown."
    )
    new_groups_upper_bound: float | None = Field(
        default=None,
        description="On the error over all the pages or writers that these were drawn from. It is "
        "1 with fewer than two, and null if they are unknown.",
    )

    def finding(self) -> str:
        """What was seen, in words."""
        text = (
            f"{self.rows_missed:,} of {self.rows:,} glyphs ({measured(self.error)}) got a "
            "shortlist without their symbol."
        )
        if repeats := self.rows - self.samples:
            text += (
                f" Exact repeats ({repeats:,}) add no confidence; without them it is "
                f"{self.misses:,} of {self.samples:,}."
            )
        return text

    def opening(self, confidence: float) -> str:
        """How the sentence of `upper_bound`, or of a lower one like it, begins."""
        scope = "more glyphs of the same pages or writers"
        if self.group_count is None:
            scope = "glyphs like these, taken as independent since no page or writer is named,"
        return f"With {stated(confidence)} confidence, the error on {scope} is"

    def upper_bounds(self, confidence: float) -> str:
        """Each bound, with the question that it answers."""
        text = f"{self.opening(confidence)} at most {at_most(self.upper_bound)}."
        if self.new_groups_upper_bound is None:
            return text
        if not self.group_count:
            return f"{text} No page of theirs is new to the tree, so they say nothing of others."
        if self.group_count == 1:
            return f"{text} They are of one page or writer, and one says nothing of other pages."
        return (
            f"{text} On other pages or writers, drawn as these {self.group_count:,} were, it is at "
            f"most {at_most(self.new_groups_upper_bound)}."
        )


@dataclass(frozen=True)
class Evidence:
    """Distinct glyphs: whether each was missed, how many rows it fills, and its page or writer.

    Where a method takes `times`, it gives the bound from that many times as much such evidence.
    """

    missed: NDArray[np.bool_]
    copies: Counts
    groups: Counts  # numbers; a glyph under NO_GROUP says nothing of new groups

    def take(self, glyphs: NDArray[Any]) -> "Evidence":
        return Evidence(self.missed[glyphs], self.copies[glyphs], self.groups[glyphs])

    def tally(self, confidence: float, *, by_group: bool = False) -> dict[str, Any]:
        """The fields of a `Tally`, and with `by_group` those of a `GroupedTally`."""
        fields = self._counts | {"upper_bound": self.upper_bound(confidence)}
        if by_group:
            fields["group_count"] = self.group_count
            fields["new_groups_upper_bound"] = self.new_groups_bound(confidence)
        return fields

    @cached_property
    def _counts(self) -> dict[str, Any]:
        rows, rows_missed = int(self.copies.sum()), int(self.copies[self.missed].sum())
        return {
            "samples": len(self.missed),
            "misses": int(self.missed.sum()),
            "rows": rows,
            "rows_missed": rows_missed,
            "error": rows_missed / max(rows, 1),
        }

    @cached_property
    def group_count(self) -> int:
        return len(np.unique(self.groups[self.groups != NO_GROUP]))

    def upper_bound(self, confidence: float, times: float = 1) -> float:
        """On more glyphs of the same groups. It is never less than it would be without repeats."""
        distinct = self._counts["misses"], self._counts["samples"]
        return max(
            upper_bound(times * misses, times * size, confidence)
            for misses, size in (distinct, self._worth)
        )

    def lower_bound(self, confidence: float, times: float = 1) -> float:
        misses, size = self._worth
        return lower_bound(times * misses, times * size, confidence)

    def new_groups_bound(self, confidence: float, times: float = 1) -> float:
        """The upper bound over all the groups that these were drawn from. One group gives 1."""
        if round(times * self.group_count) < 2:
            return 1.0
        known = self.take(self.groups != NO_GROUP)
        groups = np.unique(known.groups, return_inverse=True)[1]
        bounds = [
            _clustered(
                np.bincount(groups, w * known.missed), np.bincount(groups, w), confidence, times
            )
            for w in (known.copies, np.ones_like(known.copies))
        ]
        return max(*bounds, self.upper_bound(confidence, times))

    @cached_property
    def _worth(self) -> tuple[float, float]:
        """The misses and the size of an independent sample that says as much about the rows."""
        counts = self._counts
        if counts["rows"] == counts["samples"]:
            return counts["misses"], counts["samples"]
        size = min(counts["samples"], _effective_size(self.missed * self.copies, self.copies))
        return counts["error"] * size, size


def _effective_size(misses: NDArray[Any], sizes: NDArray[Any]) -> float:
    """How many independent glyphs would give the error of these clusters its variance."""
    total = float(sizes.sum())
    error = float(misses.sum()) / total
    variance = float(((misses - error * sizes) ** 2).sum()) / total**2
    return error * (1 - error) / variance if variance else math.inf


def _clustered(misses: NDArray[Any], sizes: NDArray[Any], confidence: float, times: float) -> float:
    """Korn and Graubard's bound for a clustered sample, made safe for few groups."""
    groups, total = times * len(sizes), float(sizes.sum())
    correlation = _PRIOR_CORRELATION * _PRIOR_GROUPS / (_PRIOR_GROUPS + groups - 1)
    least_design_effect = 1 + (float((sizes**2).sum()) / total - 1) * correlation
    by_variance = _effective_size(misses, sizes) * (groups - 1) / groups
    size = times * min(by_variance, total / least_design_effect)
    if confidence > 0.5:  # At a half, both quantiles are 0.
        size *= (stdtrit(times * total - 1, confidence) / stdtrit(groups - 1, confidence)) ** 2
    # The errors of pages are skewed, and a sample mostly lacks its share of the bad ones. As the
    # exact bound allows for one more miss, this allows for one more group like the worst.
    worst = np.argmax(misses - sizes * misses.sum() / total)
    error = float((times * misses.sum() + misses[worst]) / (times * total + sizes[worst]))
    return upper_bound(error * size, size, confidence)
