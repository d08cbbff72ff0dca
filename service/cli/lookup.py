"""glyphsieve lookup"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer import Argument, Option

from service.cli import options
from service.cli.exits import ExitCode
from service.cli.output import print_json, warn

if TYPE_CHECKING:
    from preclassifier import Shortlist


def lookup(
    tree_file: Annotated[Path, Argument(metavar="TREE.npz", help="A built or fetched tree.")],
    images: Annotated[list[Path], Argument(metavar="IMAGE...", help="One glyph in each file.")],
    polarity: Annotated[
        Literal["auto", "dark", "light"], Option(help="Whether the ink is dark or light.")
    ] = "auto",
    as_json: options.Json = False,
) -> None:
    """Print the symbols that each image could be, likeliest first. Needs no service.

    \b
    Example:
      glyphsieve lookup tree.npz glyphs/*.png --json
    """
    from preclassifier import Tree
    from service.cli.inputs import read_file
    from service.lookups import look_up_files
    from service.validation import blaming

    data = read_file(tree_file)
    with blaming(str(tree_file)):
        tree = Tree.from_bytes(data)
    if not tree.certified:
        warn([f"{tree_file} is uncertified: its error target is not promised for every class."])
    files = ((str(path), read_file(path)) for path in images)
    results = list(zip(images, look_up_files(tree, files, polarity), strict=True))
    if as_json:
        print_json({"results": [_as_json(path, shortlist) for path, shortlist in results]})
    for path, shortlist in results:
        if shortlist.error:
            print(f"Error: {path}: {shortlist.error}", file=sys.stderr)
        elif not as_json:
            print(f"{path}\t{' '.join(shortlist.symbols)}")
    if any(shortlist.error for _, shortlist in results):
        raise typer.Exit(ExitCode.FELL_SHORT)


def _as_json(path: Path, shortlist: "Shortlist") -> dict[str, Any]:
    return {
        "file": str(path),
        "leaf": shortlist.leaf,
        "symbols": shortlist.symbols,
        "classes": [pair._asdict() for pair in shortlist.classes],
        "error": shortlist.error,
    }
