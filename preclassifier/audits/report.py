"""The result of auditing a tree on real glyphs, in figures and in words."""

from pydantic import BaseModel, ConfigDict, Field

from preclassifier.audits.verdicts import Verdict
from preclassifier.plan import SMALLEST_TARGET, Real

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


class Tally(BaseModel):
    samples: int
    misses: int = Field(description="Glyphs whose shortlist lacks their symbol.")
    error: float
    upper_bound: float = Field(description="Exact and one-sided (Clopper and Pearson).")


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


class LeftOut(BaseModel):
    """Glyphs that count neither way. Each is under the first heading that applies."""

    outside_alphabet: int = Field(description="The tree has no class for the label.")
    repeats: int = Field(description="The label and the very pixels of an earlier glyph.")
    used_in_building: int = Field(description="The tree was built from this part of this dataset.")
    unreadable: int = Field(description="Blank, or not one glyph: a lookup gives an error.")


class AuditReport(Tally):
    """A tree measured on real labelled glyphs."""

    id: str
    tree_id: str
    dataset_id: str
    verdict: Verdict = Field(description="On the error over all the glyphs that count.")
    statement: str = Field(description="The verdict and its grounds, in words.")
    target_error: float
    confidence: float
    lower_bound: float
    samples_needed: int | None = Field(
        description="With too few samples, about how many in all would decide at this error. "
        "Null if there is a verdict, or if the error is too near the target for any number to do."
    )
    mean_symbols: float = Field(description="Distinct symbols in a shortlist.")
    mean_classes: float = Field(description="(font, symbol) classes in a shortlist.")
    pruning_factor: float = Field(description="The tree's classes over `mean_classes`.")
    left_out: LeftOut
    outside_labels: list[LabelCount] = Field(description=f"The commonest {MOST_LISTED:,}.")
    symbols: list[SymbolTally] = Field(description="Every symbol, most misses first.")
    groups: list[GroupTally] = Field(description=f"The {MOST_LISTED:,} with the most misses.")
    missed: list[Miss] = Field(description=f"The first {MOST_LISTED:,}.")


def statement_of(report: AuditReport, *, may_overlap: bool) -> str:
    """`may_overlap` says that the tree was built from real glyphs of another dataset."""
    sentences = [_finding(report)]
    if report.left_out.unreadable:
        sentences.append(
            f"Another {report.left_out.unreadable:,} images are blank or not one glyph, and got "
            "no shortlist."
        )
    if may_overlap:
        sentences.append(
            "The tree was built from another dataset: these figures are too good if the two share "
            "pages or writers."
        )
    return " ".join(sentences)


def _finding(report: AuditReport) -> str:
    target = f"the target of {100 * report.target_error:.10g}%"
    sure = f"With {100 * report.confidence:.10g}% confidence"
    seen = (
        f"{report.misses:,} of {report.samples:,} glyphs ({report.error:.2%}) got a shortlist "
        f"without their symbol. {sure}, the error on glyphs like these is"
    )
    if report.verdict == "holds":
        return f"{seen} at most {report.upper_bound:.2%}, within {target}."
    if report.verdict == "violated":
        return f"{seen} at least {report.lower_bound:.2%}, over {target}."
    seen = f"{seen} at most {report.upper_bound:.2%}." if report.samples else "No glyph counts."
    if report.samples_needed is None:
        return f"{seen} The error is too near {target} to decide; audit against another target."
    return f"{seen} To test {target}, about {report.samples_needed:,} glyphs are needed in all."
