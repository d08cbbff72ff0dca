"""glyphsieve align"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from service.cli import datasets, options
from service.cli.output import print_json, warn

if TYPE_CHECKING:
    from glyphsieve_lines.aligning import Alignment

_EXAMPLES, _LONGEST_EXAMPLE = 2, 30


def align(
    tree_file: Annotated[
        Path, Argument(metavar="TREE.npz", help="A tree to start from. It may lack some symbols.")
    ],
    data: Annotated[
        list[Path],
        Argument(
            metavar="DATA...",
            help="Images of lines or pages with their .gt.txt or .txt files, or with PAGE or ALTO "
            "XML; or folders or zip archives of them.",
        ),
    ],
    out: Annotated[Path, Option(metavar="GLYPHS.npz", help="Write the dataset here.")],
    draw: Annotated[
        Path | None, Option(metavar="DIR", help="Draw the cuts of each page into this folder.")
    ] = None,
    polarity: datasets.Polarity = "auto",
    encoding: datasets.Encoding = None,
    as_json: options.Json = False,
) -> None:
    """Cut transcribed lines and pages into a dataset of labelled glyphs. Needs no service.

    It keeps the glyphs that it is sure of, and says why it left out the others.

    \b
    Example:
      glyphsieve align tree.npz lines/ --out glyphs.npz --draw cuts/
    """
    from defect_model.datasets.npz import dataset_to_bytes
    from glyphsieve_io import InputError
    from glyphsieve_io.files import check_writable, replace_file
    from glyphsieve_lines import aligning
    from glyphsieve_lines.proofs import ProofFolder
    from preclassifier.tree.tree import read_tree

    tree = read_tree(tree_file)
    check_writable(out)
    if out.exists() and any(path.exists() and out.samefile(path) for path in (tree_file, *data)):
        raise InputError(f"--out would overwrite {out}, which is an input. Name another file.")
    proofs = None if draw is None else ProofFolder(draw)
    try:
        alignment = aligning.align(tree, data, polarity, encoding, proofs.add if proofs else None)
    finally:  # The pictures tell most when nothing could be placed.
        if proofs:
            proofs.flush()
    replace_file(out, dataset_to_bytes(alignment.dataset))
    warn(alignment.dataset.warnings)
    if as_json:
        print_json(_as_json(alignment, out))
    else:
        _print_report(alignment, out)


def _as_json(alignment: "Alignment", out: Path) -> dict[str, Any]:
    dataset = alignment.dataset
    return {
        "out": str(out),
        "characters": alignment.characters,
        "placed": alignment.placed,
        "glyphs": len(dataset),
        "symbols": len(dataset.symbols),
        "pages": len(set(dataset.groups.tolist())),
        "reasons": {reason.name.lower(): count for reason, count in alignment.reasons.items()},
        "unplaced": [
            each._asdict() | {"reason": each.reason.name.lower(), "detail": each.reason.value}
            for each in alignment.unplaced
        ],
        "warnings": dataset.warnings,
    }


def _print_report(alignment: "Alignment", out: Path) -> None:
    dataset, placed, characters = alignment.dataset, alignment.placed, alignment.characters
    pages, thousandths = len(set(dataset.groups.tolist())), 1000 * placed // characters
    print(f"Placed    {placed:,} of {characters:,} characters ({thousandths / 10}%)")
    counts = f"glyphs {len(dataset):,}, symbols {len(dataset.symbols):,}, pages {pages:,}"
    print(f"Wrote     {out}: {counts}")
    for rank, (reason, count) in enumerate(alignment.reasons.most_common()):
        print(f"{'' if rank else 'Left out':10}{count:,} because {reason}, as in")
        for each in [each for each in alignment.unplaced if each.reason == reason][:_EXAMPLES]:
            text = each.text[:_LONGEST_EXAMPLE]
            print(f"{'':12}{each.file}, line {each.line}, column {each.column}: {text!r}")
