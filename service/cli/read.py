"""glyphsieve read"""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from service.cli import options
from service.cli.output import warn

if TYPE_CHECKING:
    from glyphsieve_lines.formats import Page


def read(
    tree_file: options.TreeFile,
    images: Annotated[
        list[Path],
        Argument(metavar="IMAGE...", help="A line or a page in each file, or a folder of them."),
    ],
    form: Annotated[
        Literal["text", "hocr", "alto"],
        Option("--format", help="Print plain text, or XML with each glyph's box and alternatives."),
    ] = "text",
    polarity: options.Polarity = "auto",
    as_json: options.Json = False,
) -> None:
    """Print the text of lines, or of pages with one column of print. Needs no service.

    A form feed parts the pages. It does not read several columns, tables, handwriting, or text
    that runs downwards or from right to left. The tree's certificate does not cover this text.

    \b
    Example:
      glyphsieve read tree.npz page.png --format alto > page.xml
    """
    from glyphsieve_io import InputError
    from glyphsieve_io.files import read_file
    from glyphsieve_io.kernels import load_without_scipy
    from glyphsieve_lines.formats import document
    from preclassifier.tree.tree import read_tree
    from service.cli.inputs import image_paths
    from service.readings import read_files

    if as_json and form != "text":
        raise InputError(f"Give only one of --json and --format {form}.")
    tree = read_tree(tree_file)
    load_without_scipy()
    paths = image_paths(images)
    pages = read_files(tree, ((path, read_file(Path(path))) for path in paths), polarity)
    for part in document(_with_warnings(pages), "json" if as_json else form, paths):
        if form == "text":
            print(part, end="", flush=True)
        else:  # The XML says that it is in UTF-8, whatever the terminal's encoding.
            sys.stdout.buffer.write(part.encode())


def _with_warnings(pages: Iterable["Page"]) -> Iterator["Page"]:
    for page in pages:
        name = f"{page.file}, page {page.number + 1}" if page.number else page.file
        warn(f"{name}: {warning}" for warning in page.reading.warnings)
        yield page
