"""Drucker's boosted trees on MNIST, beside the single trees that he compares them with."""

from collections.abc import Iterator

import numpy as np

from benchmarks.papers.bench import Bench, Row, examples_of
from benchmarks.papers.one_answer import evaluate_answers
from classifiers import Classifier, Evaluation, Examples, evaluate
from classifiers.ensembles import EnsembleSettings
from classifiers.ensembles.model import grey_levels
from classifiers.ensembles.pruning import Sample, pruned_tree

# The other 5,000 training rows are kept for the cascade's threshold.
MNIST_TRAINING = slice(55_000)
_PRUNING_PART = 6


def mnist_training(bench: Bench) -> Examples:
    mnist = bench.dataset("mnist")
    return examples_of(mnist, np.flatnonzero(~mnist.is_test)[MNIST_TRAINING])


def mnist_ensemble(bench: Bench) -> Classifier:
    return bench.trained("mnist-tree-ensemble", mnist_training(bench), EnsembleSettings())


def rows(bench: Bench) -> Iterator[Row]:
    mnist, training = bench.dataset("mnist"), mnist_training(bench)
    test = examples_of(mnist, mnist.is_test)
    yield Row("One tree for all digits", "MNIST", _one_tree(training, test), "12% (NIST)")
    singles = bench.trained("mnist-single-trees", training, EnsembleSettings(trees=1))
    yield Row("One tree for each digit", "MNIST", evaluate(singles, test), "17% (NIST)")
    yield Row("Tree ensembles", "MNIST", evaluate(mnist_ensemble(bench), test), "3.8% (NIST)")


def _one_tree(training: Examples, test: Examples) -> Evaluation:
    """A gain-ratio tree of all the classes, grown on five sixths and pruned on the rest."""
    levels, labels = training.encode(lambda batch: grey_levels(batch, deslant=True))
    prunes = (np.arange(len(labels)) % _PRUNING_PART == 0).astype(np.int32)
    tree = pruned_tree(
        Sample(levels, labels, 1 - prunes), Sample(levels, labels, prunes), len(training.classes)
    )
    return evaluate_answers(
        lambda batch: tree.answers(grey_levels(batch, deslant=True)), training.classes, test
    )
