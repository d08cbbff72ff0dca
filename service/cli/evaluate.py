"""glyphsieve evaluate"""

from typing import TYPE_CHECKING

from service.cli import options
from service.cli.datasets import Data, Encoding, Polarity, read_data
from service.cli.output import print_json, warn
from service.cli.recognize import ClassifierFile, TreeFile, read_classifier

if TYPE_CHECKING:
    from classifiers import Evaluation

_MAY_OVERLAP = (
    "The recogniser learned from another dataset. If the two share glyphs, pages or writers, the "
    "figures are too good."
)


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
    from preclassifier.tree.evidence import ALIGNED
    from preclassifier.tree.tree import read_tree

    classifier = read_classifier(classifier_file)
    tree = read_tree(tree_file) if tree_file else None
    dataset = read_data(data, polarity, encoding)
    record = classifier.record
    if dataset.id != record.dataset:
        warn([_MAY_OVERLAP] if record.dataset else [])
    elif record.evaluation is None or not has_test_rows(dataset):
        warn(["The recogniser learned from these glyphs, so the figures are too good."])
    if has_test_rows(dataset):
        dataset = dataset.take(dataset.is_test)
    if dataset.aligned.any():
        warn([ALIGNED])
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
    from preclassifier.bounds import measured

    text = (
        f"{measured(found.error)} error on {found.glyphs:,} glyphs, "
        f"{measured(found.top_two_error)} with two guesses; "
        f"reject {measured(found.reject_rate)} for 1% error on these"
    )
    seconds = found.seconds_per_glyph
    return text if seconds is None else f"{text}; {seconds * 1e6:,.0f} microseconds a glyph"
