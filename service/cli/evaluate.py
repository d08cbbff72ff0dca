"""glyphsieve evaluate"""

from typing import TYPE_CHECKING

from service.cli import options
from service.cli.datasets import Data, Encoding, Polarity, read_data
from service.cli.output import print_json, warn
from service.cli.recognize import ClassifierFile, TreeFile, read_classifier

if TYPE_CHECKING:
    from classifiers import Evaluation


def evaluate(
    classifier_file: ClassifierFile,
    data: Data,
    tree_file: TreeFile = None,
    polarity: Polarity = "auto",
    encoding: Encoding = None,
    as_json: options.Json = False,
) -> None:
    """Measure a recogniser on labelled glyphs, or on their test rows if some are marked.

    \b
    Example:
      glyphsieve evaluate bayes.npz page.tif page.box --tree tree.npz
    """
    import numpy as np

    import classifiers
    from defect_model.datasets.holdout import has_test_rows
    from preclassifier.tree.tree import read_tree

    classifier = read_classifier(classifier_file)
    tree = read_tree(tree_file) if tree_file else None
    dataset = read_data(data, polarity, encoding)
    if has_test_rows(dataset):
        dataset = dataset.take(dataset.is_test)
    known = np.isin(dataset.labels, [symbol for _, symbol in classifier.classes])
    if unknown := int((~known).sum()):
        warn([f"{unknown:,} glyphs are left out: the recogniser does not know their symbols."])
    examples = classifiers.Examples.of_dataset(dataset.take(known))
    found = classifiers.evaluate(classifier, examples, tree)
    if as_json:
        print_json(found.model_dump() | {"left_out": unknown})
    else:
        print(describe(found))


def describe(found: "Evaluation") -> str:
    text = (
        f"{found.error:.2%} error on {found.glyphs:,} glyphs, {found.top_two_error:.2%} with two "
        f"guesses; reject {found.reject_rate:.1%} for 1% error"
    )
    seconds = found.seconds_per_glyph
    return text if seconds is None else f"{text}; {seconds * 1e6:,.0f} microseconds a glyph"
