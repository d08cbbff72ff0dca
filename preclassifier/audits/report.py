"""The result of auditing a tree on real glyphs. Stored reports lack the fields with defaults."""

from pydantic import BaseModel, ConfigDict, Field

from preclassifier.audits.verdicts import Verdict
from preclassifier.plan import SMALLEST_TARGET, Real
from preclassifier.tree.evidence import GroupedTally, Tally

MOST_LISTED = 1000


class AuditTerms(BaseModel):
    """What an audit tests."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    target_error: Real | None = Field(
        default=None, ge=SMALLEST_TARGET, lt=1, description="By default, the certificate's."
    )
    confidence: Real = Field(
        default=0.95, ge=0.5, lt=1, description="Of each bound, and so of the verdict."
    )


class SymbolTally(Tally):
    symbol: str
    over_target: bool = Field(
        description="Whether the symbol's lower bound is over the target. Among many symbols, "
        "chance alone marks a few."
    )


class GroupTally(Tally):
    group: str = Field(description="A page or a writer.")


class LabelCount(BaseModel):
    symbol: str
    count: int


class Miss(BaseModel):
    row: int = Field(description="The glyph's place in the dataset, from 0.")
    symbol: str
    group: str
    file: str | None = Field(default=None, description="The file that holds its pixels.")
    page: int | None = Field(default=None, description="Counted from 0 within the file.")
    box: tuple[int, int, int, int] | None = Field(
        default=None, description="As the box file states it; else left, top, right and bottom."
    )
    place: str | None = Field(default=None, description="All that is known of where it lies.")


class LeftOut(BaseModel):
    """Rows that are not among `samples`. Each is under the first heading that applies."""

    outside_alphabet: int = Field(description="The tree has no class for the label.")
    repeats: int = Field(
        description="The label and the very pixels of an earlier glyph. They count in `error` if "
        "that glyph does, and add no confidence."
    )
    used_in_building: int = Field(description="The tree was built from these very pixels.")
    unreadable: int = Field(description="Blank, or not one glyph: a lookup gives an error.")


class AuditReport(GroupedTally):
    """A tree measured on real labelled glyphs."""

    id: str
    tree_id: str
    dataset_id: str
    suspicions: list[str] = Field(
        default=[], description="Signs that the files were misread. Settle these first."
    )
    verdict: Verdict = Field(
        description="`holds` rests on `new_groups_upper_bound`, or without one on `upper_bound`. "
        "`violated` rests on `lower_bound`."
    )
    statement: str = Field(description="Any suspicions, then the verdict's grounds, in words.")
    target_error: float
    confidence: float
    lower_bound: float = Field(description="On more glyphs of these same pages or writers.")
    samples_needed: int | None = Field(
        description="With too few samples, about how many in all would decide at this error. "
        "Null if there is a verdict, or if the error is too near the target for any number to do."
    )
    groups_needed: int | None = Field(default=None, description="The same, in pages or writers.")
    auto_polarity_error: float | None = Field(
        default=None,
        description="The share of the rows that lose their symbol if the images go, as saved and "
        "one at a time, to a lookup that is not told their polarity. Null if about `error`.",
    )
    unfamiliar: int = Field(default=0, description="Of `samples`, those that are like no class.")
    mean_symbols: float = Field(description="Distinct symbols in a shortlist.")
    mean_classes: float = Field(description="(font, symbol) classes in a shortlist.")
    pruning_factor: float = Field(description="The tree's classes over `mean_classes`.")
    left_out: LeftOut
    outside_labels: list[LabelCount] = Field(description=f"The commonest {MOST_LISTED:,}.")
    symbols: list[SymbolTally] = Field(description="Every symbol, most misses first.")
    groups: list[GroupTally] = Field(description=f"The {MOST_LISTED:,} with the most misses.")
    missed: list[Miss] = Field(description=f"The first {MOST_LISTED:,}.")
