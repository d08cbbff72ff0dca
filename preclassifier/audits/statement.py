"""An audit in words."""

from collections.abc import Iterator, Sequence

from preclassifier.audits.report import AuditReport
from preclassifier.bounds import at_least, measured, stated

MAY_OVERLAP = (
    "The tree was built from another dataset: these figures are too good if the two share pages "
    "or writers."
)
CANNOT_RECOGNISE = (
    "The tree was built from another dataset, and its file does not record which glyphs. If any "
    "of them are among these, the figures are too good and the verdict is void. Build the tree "
    "again to have them recognised."
)


def statement_of(report: AuditReport, caveats: Sequence[str]) -> str:
    return " ".join([*report.suspicions, *_finding(report), *_left_out(report), *caveats])


def polarity_caveat(report: AuditReport, inverted: int, rows: int) -> str:
    """`inverted` of the dataset's `rows` were saved with light ink."""
    told = "each image's own" if 0 < inverted < rows else "light" if inverted else "dark"
    return (
        f"These figures are for a lookup that is told {told} polarity. Given the images as "
        "saved, one at a time and with auto, it reads some the other way, and loses the symbol of "
        f"{measured(report.auto_polarity_error or 0)} of them."
    )


def _finding(report: AuditReport) -> Iterator[str]:
    target = f"the target of {stated(report.target_error)}"
    if not report.samples:
        yield "No glyph counts."
    elif report.verdict == "violated":
        yield report.finding()
        yield f"{report.opening(report.confidence)} at least {at_least(report.lower_bound)}."
    else:
        yield report.finding()
        yield report.upper_bounds(report.confidence)
    if report.verdict != "too_few_samples":
        yield f"That is {'within' if report.verdict == 'holds' else 'over'} {target}."
    elif report.groups_needed:
        needed = f"{report.groups_needed:,} pages or writers like these"
        yield f"To test {target}, about {needed} are needed in all."
    elif report.samples_needed:
        yield f"To test {target}, about {report.samples_needed:,} glyphs are needed in all."
    elif report.left_out.unreadable > report.samples:
        yield f"With most glyphs unreadable, nothing is said of {target}."
    elif report.group_count == 0:
        yield f"To test {target}, audit on other pages."
    else:
        yield f"The error is too near {target} to decide; audit against another target."


def _left_out(report: AuditReport) -> Iterator[str]:
    if count := report.left_out.unreadable:
        yield f"Another {count:,} images are blank or not one glyph, and got no shortlist."
    if count := report.left_out.used_in_building:
        yield f"Another {count:,} glyphs are left out, as the tree was built from them."
