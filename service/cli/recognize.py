"""glyphsieve recognize, and glyphsieve rules"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from service.cli import options
from service.cli.datasets import Polarity
from service.cli.exits import ExitCode
from service.cli.output import print_json

if TYPE_CHECKING:
    from classifiers import Classifier, Recognition

ClassifierFile = Annotated[
    Path, Argument(metavar="CLASSIFIER.npz", help="A trained or fetched recogniser.")
]
TreeFile = Annotated[
    Path | None, Option("--tree", metavar="TREE.npz", help="Score only this tree's shortlists.")
]


def recognize(
    classifier_file: ClassifierFile,
    images: Annotated[
        list[Path] | None,
        Argument(metavar="IMAGE...", help="One glyph in each file, or a folder of such files."),
    ] = None,
    tree_file: TreeFile = None,
    same_size: Annotated[
        bool,
        Option("--same-size", help="Most images are of one size of type: Bayes tells o from O."),
    ] = False,
    attributes: Annotated[
        Path | None, Option(metavar="FILE.csv", help="Read rows of attributes, in place of images.")
    ] = None,
    polarity: Polarity = "auto",
    as_json: options.Json = False,
) -> None:
    """Print the symbol in each image, with the confidence and a second guess. Needs no service.

    \b
    Example:
      glyphsieve recognize bayes.npz glyphs/ --tree tree.npz --same-size
    """
    from glyphsieve_io import InputError, decode_text
    from glyphsieve_io.files import read_file
    from glyphsieve_io.validation import blaming
    from preclassifier.tree.tree import read_tree
    from service.cli.inputs import image_paths
    from service.recognitions import recognize_files, recognize_table

    if bool(images) == bool(attributes) or (attributes and tree_file):
        raise InputError("Give either images, with or without --tree, or --attributes.")
    classifier = read_classifier(classifier_file)
    if attributes:
        text = decode_text(read_file(attributes), str(attributes))
        with blaming(str(attributes)):
            answers = recognize_table(classifier, text)
        _print("row", list(range(1, len(answers) + 1)), answers, as_json)
    elif images:
        tree = read_tree(tree_file) if tree_file else None
        paths = image_paths(images)
        files = ((path, read_file(Path(path))) for path in paths)
        answers = recognize_files(classifier, files, tree, polarity, same_size)
        _print("file", paths, answers, as_json)


def rules(classifier_file: ClassifierFile, as_json: options.Json = False) -> None:
    """Print the rules of a subclass tree in readable form. Needs no service.

    \b
    Example:
      glyphsieve rules subclasses.npz > rules.txt
    """
    pieces = read_classifier(classifier_file).rules()
    if as_json:
        print_json({"rules": "".join(pieces)})
    else:
        sys.stdout.writelines(pieces)


def read_classifier(path: Path) -> "Classifier":
    from classifiers import Classifier
    from glyphsieve_io.files import read_file
    from glyphsieve_io.validation import blaming

    data = read_file(path)
    with blaming(str(path)):
        return Classifier.from_bytes(data)


def _print(
    key: str, names: list[str] | list[int], answers: list["Recognition"], as_json: bool
) -> None:
    results = list(zip(names, answers, strict=True))
    if as_json:
        print_json({"results": [{key: name, **answer._asdict()} for name, answer in results]})
    for name, answer in results:
        if answer.error:
            print(f"Error: {name}: {answer.error}", file=sys.stderr)
        elif not as_json:
            print(f"{name}\t{answer.symbol}\t{answer.confidence:.3f}\t{answer.runner_up or ''}")
    if any(answer.error for answer in answers):
        raise typer.Exit(ExitCode.FELL_SHORT)
