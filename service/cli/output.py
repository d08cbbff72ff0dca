"""What commands print: results on standard output, everything else on standard error."""

import json
import sys
import textwrap
from collections.abc import Iterable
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
    trial = tree.audit
    rows = {
        "Tree": f"{tree.id}: {tree.classes:,} classes, {tree.leaves:,} leaves",
        "Pruning": f"x{tree.pruning_factor:.1f}; {tree.mean_symbols:.1f} symbols in a shortlist",
        "Certified": "yes" if tree.certified else "NO",
        "Certificate": tree.certificate.statement,
        "Trial": f"{trial.error:.3%} error on {trial.samples:,} fresh samples "
        f"(upper bound {trial.upper_bound:.3%})",
    }
    if held_out := tree.certificate.held_out:
        rows["Held out"] = " ".join(each.statement for each in held_out)
    indent = max(map(len, rows)) + 2
    for label, text in rows.items():
        print(
            textwrap.fill(
                text, WIDTH, initial_indent=label.ljust(indent), subsequent_indent=" " * indent
            )
        )
