"""What commands print: results on standard output, everything else on standard error."""

import json
import sys
import textwrap
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from preclassifier.tree.summary import TreeSummary

WIDTH = 96


def print_json(document: object) -> None:
    print(json.dumps(document), flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def print_certificate(tree: "TreeSummary") -> None:
    from preclassifier.bounds import at_most, measured

    trial = tree.audit
    rows = {
        "Tree": f"{tree.id}: {tree.classes:,} classes, {tree.leaves:,} leaves",
        "Pruning": f"x{tree.pruning_factor:.1f}; {tree.mean_symbols:.1f} symbols in a shortlist",
        "Certified": "yes" if tree.certified else "NO",
        "Certificate": tree.certificate.statement,
        "Trial": f"{measured(trial.error)} error on {trial.samples:,} fresh samples "
        f"(upper bound {at_most(trial.upper_bound)})",
    }
    if held_out := tree.certificate.held_out:
        rows["Held out"] = " ".join(each.statement for each in held_out)
    print_rows(rows)


def print_rows(rows: Mapping[str, str]) -> None:
    """Each text beside its heading, wrapped. A row without text is left out."""
    indent = max(map(len, rows)) + 2
    for heading, text in rows.items():
        if text:
            lines = textwrap.wrap(text, WIDTH - indent, break_on_hyphens=False)
            print(heading.ljust(indent) + f"\n{' ' * indent}".join(lines))
