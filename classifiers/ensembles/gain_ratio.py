"""C4.5's growth: split by gain ratio until each leaf is pure."""

import numpy as np
from numpy.typing import NDArray

from classifiers.examples import Labels
from glyphsieve_io.kernels import kernel
from preclassifier.growth import splits
from preclassifier.growth.splits import NO_SPLIT
from preclassifier.structure.nodes import LEAF, Nodes

LEVELS = 16  # of grey

Levels = NDArray[np.uint8]  # examples x features, each below LEVELS
Counts = NDArray[np.int32]
Table = NDArray[np.int64]


def grow(levels: Levels, labels: Labels, copies: Counts) -> Nodes:
    """The tree of a set that holds example i `copies[i]` times.

    Every node is split in the end, so a whole generation is taken at once, in any order.
    """
    order = np.flatnonzero(copies).astype(np.int32)
    xlogx = splits.xlogx_table(int(copies.sum()))
    generation = np.zeros(1, splits.CANDIDATE)
    generation["end"] = len(order)
    generations = []
    while len(generation):
        _evaluate(levels, labels, copies, order, xlogx, generation)
        generations.append(generation)
        parents = generation[generation["feature"] != NO_SPLIT]
        generation = np.zeros(2 * len(parents), splits.CANDIDATE)
        splits.partition(levels, order, parents, generation)
    table = np.concatenate(generations)
    sizes = table["end"] - table["start"]
    return in_generations(table["feature"] == NO_SPLIT, table["feature"], table["threshold"], sizes)


def in_generations(
    is_leaf: NDArray[np.bool_],
    features: NDArray[np.integer],
    thresholds: NDArray[np.integer],
    sizes: NDArray[np.integer],
) -> Nodes:
    """Link nodes that are listed generation by generation, each from left to right."""
    children = np.where(is_leaf, np.cumsum(is_leaf) - 1, 2 * np.cumsum(~is_leaf) - 1)
    return Nodes(
        np.where(is_leaf, LEAF, features).astype(np.int32),
        np.where(is_leaf, 0, thresholds).astype(np.uint8),
        children.astype(np.int32),
        sizes.astype(np.int32),
    )


@kernel
def _best_cut(counts: Counts, totals: Counts, xlogx: Table, below: Counts) -> tuple[int, int, int]:
    """One feature's cut of most gain: (gain, entropy of the cut itself, threshold).

    `counts` is levels x classes. The gain is -1 if all the examples have one level.
    """
    size, entropy = 0, 0
    for label in range(len(totals)):
        size, entropy, below[label] = size + totals[label], entropy - xlogx[totals[label]], 0
    best, cut_entropy, threshold = -1, 0, 0
    left, last_level, within = 0, 0, 0
    for level in range(LEVELS):
        here = 0
        for label in range(len(totals)):
            here += counts[level, label]
        if not here:
            continue
        if left:
            own = xlogx[size] - xlogx[np.uint64(left)] - xlogx[np.uint64(size - left)]
            gain = max(entropy + own + within, 0)  # rounding may take no gain below zero
            if gain > best:
                best, cut_entropy, threshold = gain, own, (last_level + level - 1) // 2
        left, last_level, within = left + here, level, 0
        for label in range(len(totals)):
            below[label] += counts[level, label]
            within += xlogx[np.uint64(below[label])]
            within += xlogx[np.uint64(totals[label] - below[label])]
    return best, cut_entropy, threshold


@kernel
def _choose(counts: Counts, totals: Counts, xlogx: Table) -> tuple[int, int]:
    """The (feature, threshold) of highest gain ratio among those of at least average gain.

    Without that condition the ratio would favour cuts that peel off a single example.
    """
    cuts, scratch = np.empty((len(counts), 3), np.int64), np.empty_like(totals)
    usable = total_gain = 0
    for feature in range(len(counts)):
        gain, own, threshold = _best_cut(counts[feature], totals, xlogx, scratch)
        cuts[feature, 0], cuts[feature, 1], cuts[feature, 2] = gain, own, threshold
        usable, total_gain = usable + (gain >= 0), total_gain + max(gain, 0)
    best_ratio, best = -1.0, NO_SPLIT
    for feature in range(len(counts)):
        gain, own = cuts[feature, 0], cuts[feature, 1]
        if gain >= 0 and gain * usable >= total_gain and gain / own > best_ratio:
            best_ratio, best = gain / own, feature
    return best, cuts[best, 2]


@kernel
def _evaluate(
    levels: Levels,
    labels: Labels,
    copies: Counts,
    order: NDArray[np.int32],
    xlogx: Table,
    nodes: NDArray[np.void],
) -> None:
    totals = np.empty(labels.max() + 1, np.int32)
    counts = np.empty((levels.shape[1], LEVELS, len(totals)), np.int32)
    for node in nodes:
        rows = order[node.start : node.end]
        node.feature, totals[:] = NO_SPLIT, 0
        for row in rows:
            totals[labels[row]] += copies[row]
        if np.count_nonzero(totals) < 2:
            continue
        counts[:] = 0
        for row in rows:
            example, label, weight = levels[row], np.uint64(labels[row]), copies[row]
            for feature in range(len(example)):
                counts[feature, example[feature], label] += weight
        node.feature, node.threshold = _choose(counts, totals, xlogx)
