"""glyphsieve lookup"""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from service.cli import options
from service.cli.exits import ExitCode
from service.cli.output import warn

if TYPE_CHECKING:
    from preclassifier import Shortlist


def lookup(
    tree_file: options.TreeFile,
    images: Annotated[
        list[Path],
        Argument(metavar="IMAGE...", help="One glyph in each file, or a folder of such files."),
    ],
    polarity: options.Polarity = "auto",
    widen: Annotated[
        float,
        Option(metavar="FACTOR", help="Ask for longer lists: multiply the gate's distances."),
    ] = 1,
    as_json: options.Json = False,
) -> None:
    """Print the symbols that each image could be, likeliest first. Needs no service.

    An image that is like no class gets its list and a warning. --json adds each symbol's score.

    \b
    Example:
      glyphsieve lookup tree.npz glyphs/*.png --json
    """
    from glyphsieve_io.files import read_file
    from glyphsieve_io.kernels import load_without_scipy
    from preclassifier.tree.tree import read_tree
    from service.cli.inputs import image_paths
    from service.lookups import look_up_files

    tree = read_tree(tree_file)
    load_without_scipy()
    if not tree.certified:
        warn([f"{tree_file} is uncertified: its error target is not promised for every class."])
    paths = image_paths(images)
    files = ((path, read_file(Path(path))) for path in paths)
    shortlists = list(look_up_files(tree, files, polarity, widen))
    if as_json:
        _print_results(map(_as_json, paths, shortlists))
    for path, shortlist in zip(paths, shortlists, strict=True):
        if shortlist.error:
            print(f"Error: {path}: {shortlist.error}", file=sys.stderr)
        elif not as_json:
            print(f"{path}\t{' '.join(shortlist.symbols)}")
            if shortlist.unfamiliar:
                warn([f"{path}: The image is like no class of this tree."])
    if any(shortlist.error for shortlist in shortlists):
        raise typer.Exit(ExitCode.FELL_SHORT)


def _print_results(results: Iterable[dict[str, Any]]) -> None:
    """One line of JSON, an item at a time: a million results would take gigabytes at once."""
    print('{"results": [', end="")
    for number, result in enumerate(results):
        print(", " if number else "", json.dumps(result), sep="", end="")
    print("]}", flush=True)


def _as_json(path: str, shortlist: "Shortlist") -> dict[str, Any]:
    return {
        "file": path,
        "leaf": shortlist.leaf,
        "symbols": shortlist.symbols,
        "classes": [pair._asdict() for pair in shortlist.classes],
        "error": shortlist.error,
        "scores": shortlist.scores,
        "unfamiliar": shortlist.unfamiliar,
    }
