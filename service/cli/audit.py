"""glyphsieve audit"""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from service.cli import datasets, options
from service.cli.exits import ExitCode
from service.cli.output import WIDTH, print_json, warn

if TYPE_CHECKING:
    from preclassifier.audits.report import AuditReport

_MOST_SHOWN = 10
_INDENT = 11


def audit(
    tree_file: options.TreeFile,
    data: datasets.Data,
    misses: Annotated[
        Path | None, Option(metavar="SHEET.png", help="Write a contact sheet of the misses.")
    ] = None,
    target_error: Annotated[
        float | None, Option(metavar="P", help="Test this error, and not the certificate's.")
    ] = None,
    confidence: Annotated[float, Option(metavar="P", help="Judge with this confidence.")] = 0.95,
    polarity: datasets.Polarity = "auto",
    encoding: datasets.Encoding = None,
    as_json: options.Json = False,
) -> None:
    """Measure a tree on real labelled glyphs. Needs no service. Exits with 3 unless it holds.

    \b
    Example:
      glyphsieve audit tree.npz scans/*.box --misses misses.png
    """
    from preclassifier.audits import auditing
    from preclassifier.tree.tree import read_tree

    tree = read_tree(tree_file)
    if not tree.certified:
        warn([f"{tree_file} is uncertified: its error target is not promised for every class."])
    dataset = datasets.read_data(data, polarity, encoding)
    result = auditing.audit(tree, dataset, target_error=target_error, confidence=confidence)
    if as_json:
        print_json(result.report.model_dump(mode="json"))
    else:
        _print_report(result.report)
    if misses is not None:
        misses.parent.mkdir(parents=True, exist_ok=True)
        result.sheet().save(misses, "PNG")
    if result.report.verdict != "holds":
        raise typer.Exit(ExitCode.FELL_SHORT)


def _print_report(report: "AuditReport") -> None:
    from preclassifier.bounds import measured

    suspicions = " ".join(report.suspicions)
    left_out = [(name.replace("_", " "), count) for name, count in report.left_out if count]
    rows = {
        "Suspect": [suspicions],
        "Verdict": [report.verdict.replace("_", " ")],
        "Error": [report.statement.removeprefix(suspicions).strip()],
        "Shortlist": [f"{report.mean_symbols:.1f} symbols; pruning x{report.pruning_factor:.1f}"],
        "Left out": [f"{count:,} {name}" for name, count in left_out],
        "Outside": [f"{each.symbol!r} {each.count:,}" for each in report.outside_labels],
        "Missed": [
            f"{s.symbol!r} {s.rows_missed:,}/{s.rows:,}" for s in report.symbols if s.misses
        ],
        "By group": [f"{each.group!r} {measured(each.error)}" for each in report.groups],
    }
    for label, items in rows.items():
        more = f" and {len(items) - _MOST_SHOWN:,} more" if len(items) > _MOST_SHOWN else ""
        if text := ", ".join(items[:_MOST_SHOWN]) + more:
            first, rest = label.ljust(_INDENT), " " * _INDENT
            print(textwrap.fill(text, WIDTH, initial_indent=first, subsequent_indent=rest))
    placed = [miss for miss in report.missed if miss.place]
    for number, miss in enumerate(placed[:_MOST_SHOWN]):
        print(("" if number else "Where").ljust(_INDENT) + f"{miss.symbol!r} in {miss.place}")
    if len(placed) > _MOST_SHOWN:
        print(" " * _INDENT + "and more, which --json lists")
