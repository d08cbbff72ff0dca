"""Trees that are grown on one set and cut back on another."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from classifiers.ensembles import gain_ratio
from classifiers.ensembles.gain_ratio import Counts, Levels
from classifiers.examples import Labels
from glyphsieve_io.kernels import kernel
from preclassifier.structure.nodes import LEAF, Nodes


class Sample(NamedTuple):
    """A set that holds example i `copies[i]` times."""

    levels: Levels
    labels: Labels
    copies: Counts


class DecisionTree(NamedTuple):
    nodes: Nodes
    leaf_labels: Labels

    def answers(self, levels: Levels) -> Labels:
        return self.leaf_labels[self.nodes.route(levels)]


def pruned_tree(training: Sample, pruning: Sample, class_count: int) -> DecisionTree:
    """Grow to purity; then make a leaf of each node that errs no more than its subtree does.

    A node answers with its commonest training class, and errors are counted on the pruning set.
    """
    nodes = gain_ratio.grow(*training)
    labels = _class_counts(nodes, training, class_count).argmax(axis=1).astype(np.int32)
    if not pruning.copies.any():
        return DecisionTree(nodes, labels[nodes.features == LEAF])
    arrivals = _class_counts(nodes, pruning, class_count)
    errors = arrivals.sum(axis=1) - arrivals[np.arange(len(labels)), labels]
    is_leaf = nodes.features == LEAF
    kept = _cut_back(nodes.children, errors, is_leaf)
    smaller = gain_ratio.in_generations(
        is_leaf[kept], nodes.features[kept], nodes.thresholds[kept], nodes.sizes[kept]
    )
    return DecisionTree(smaller, labels[kept & is_leaf])


def _class_counts(nodes: Nodes, sample: Sample, class_count: int) -> NDArray[np.int64]:
    """Nodes x classes: how many of the examples pass through."""
    rows, is_leaf = np.flatnonzero(sample.copies), nodes.features == LEAF
    reached = np.flatnonzero(is_leaf)[nodes.route(sample.levels[rows])]
    counts = np.zeros((len(is_leaf), class_count), np.int64)
    np.add.at(counts, (reached, sample.labels[rows]), sample.copies[rows].astype(np.int64))
    _add_up(nodes.children, is_leaf, counts)
    return counts


@kernel
def _add_up(
    children: NDArray[np.int32], is_leaf: NDArray[np.bool_], counts: NDArray[np.int64]
) -> None:
    for node in range(len(children) - 1, -1, -1):
        if not is_leaf[node]:
            for label in range(counts.shape[1]):
                left = children[node]
                counts[node, label] = counts[left, label] + counts[left + 1, label]


@kernel
def _cut_back(
    children: NDArray[np.int32], errors: NDArray[np.int64], is_leaf: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Mark the new leaves in `is_leaf`, and return which nodes are still in the tree."""
    for node in range(len(children) - 1, -1, -1):
        if not is_leaf[node]:
            in_subtree = errors[children[node]] + errors[children[node] + 1]
            is_leaf[node] = errors[node] <= in_subtree
            errors[node] = min(errors[node], in_subtree)
    kept = np.zeros(len(children), np.bool_)
    kept[0] = True
    for node in range(len(children)):
        if kept[node] and not is_leaf[node]:
            kept[children[node]] = kept[children[node] + 1] = True
    return kept
