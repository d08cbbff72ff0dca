"""glyphsieve export"""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Option

from service.cli import options
from service.cli.output import print_json, warn


def export(
    tree_file: options.TreeFile,
    out: Annotated[
        Path, Option(metavar="DIR", help="The folder to write. An earlier export is replaced.")
    ],
    as_json: options.Json = False,
) -> None:
    """Write a tree as a C library that needs only a compiler.

    The folder also gets a Makefile, the certificate, and `lookup`, a program for PGM files.

    \b
    Example:
      glyphsieve export tree.npz --out sieve
    """
    from preclassifier.export.folder import write_folder
    from preclassifier.tree.tree import read_tree

    tree = read_tree(tree_file)
    names = write_folder(tree, out)
    if not tree.certified:
        warn([f"{tree_file} is uncertified: its error target is not promised for every class."])
    if as_json:
        print_json({"out": str(out), "tree": tree.id, "certified": tree.certified, "files": names})
    else:
        print(f"Wrote tree {tree.id} as C. Build it with: make -C {shlex.quote(str(out))}")
