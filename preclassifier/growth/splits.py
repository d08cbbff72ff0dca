"""The search for the split of a node that removes the most entropy.

A node's samples are `order[start:end]`, with each class's samples together. Entropy is counted in
fixed point, so that the choice does not depend on the order of additions or on the machine.
"""

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel

ENTROPY_UNIT = 1 << 16  # one bit for one sample
NO_SPLIT = -1

# A node, and its best split: samples whose feature is at most the threshold go left.
CANDIDATE = np.dtype(
    [(name, np.int64) for name in ("start", "end", "classes", "gain", "feature", "threshold")]
)

Levels = NDArray[np.uint8]  # samples x features
Counts = NDArray[np.int32]  # features x levels
Table = NDArray[np.int64]


def xlogx_table(most: int) -> Table:
    """n log2 n for n up to `most`. A node's entropy is this of its size, less each class's."""
    counts = np.arange(most + 1)
    table: Table = np.rint(counts * np.log2(np.maximum(counts, 1)) * ENTROPY_UNIT).astype(np.int64)
    return table


@kernel
def _add_class(
    levels: Levels, rows: NDArray[np.int32], xlogx: Table, own: Counts, totals: Counts, cost: Table
) -> None:
    """Add one class's samples to `totals`, and to `cost` the entropy of cutting it at each level.

    A class spans few levels of a feature, and a cut outside them costs nothing.
    """
    features = levels.shape[1]
    low, high = np.full(features, 255, np.uint8), np.zeros(features, np.uint8)
    for row in rows:
        sample = levels[row]
        for feature in range(features):
            low[feature] = min(low[feature], sample[feature])
            high[feature] = max(high[feature], sample[feature])
        for feature in range(features):
            own[feature, sample[feature]] += 1
    size = len(rows)
    for feature in range(features):
        left = 0
        for level in range(np.uint64(low[feature]), np.uint64(high[feature]) + np.uint64(1)):
            count = own[feature, level]
            own[feature, level] = 0
            totals[feature, level] += count
            left += count
            apart = xlogx[np.uint64(left)] + xlogx[np.uint64(size - left)]
            cost[feature, level] += xlogx[size] - apart


@kernel
def _choose(totals: Counts, cost: Table, size: int, xlogx: Table) -> tuple[int, int, int]:
    """The best (gain, feature, threshold). Of equals, the middle of the widest empty gap."""
    best, widest, best_feature, threshold = -(1 << 62), 0, NO_SPLIT, 0
    for feature in range(totals.shape[0]):
        left, below = 0, 0
        for level in range(totals.shape[1]):
            if not totals[feature, level]:
                continue
            if left:
                gain = xlogx[size] - xlogx[left] - xlogx[size - left] - cost[feature, below]
                if gain > best or (gain == best and level - below > widest):
                    best, widest, best_feature = gain, level - below, feature
                    threshold = (below + level - 1) // 2
            left, below = left + totals[feature, level], level
    return best, best_feature, threshold


@kernel
def evaluate(
    levels: Levels,
    labels: NDArray[np.int32],
    order: NDArray[np.int32],
    xlogx: Table,
    level_count: int,
    candidates: NDArray[np.void],
) -> None:
    """Fill in the candidates whose `start` and `end` are set."""
    shape = (levels.shape[1], level_count)
    own, totals, cost = (
        np.zeros(shape, np.int32),
        np.empty(shape, np.int32),
        np.empty(shape, np.int64),
    )
    for node in candidates:
        rows = order[node.start : node.end]
        node.classes, node.gain, node.feature, node.threshold = 1, 0, NO_SPLIT, 0
        if labels[rows[0]] == labels[rows[-1]]:
            continue
        totals[:], cost[:] = 0, 0
        first = node.classes = 0
        for end in range(1, len(rows) + 1):
            if end == len(rows) or labels[rows[end]] != labels[rows[first]]:
                _add_class(levels, rows[first:end], xlogx, own, totals, cost)
                node.classes += 1
                first = end
        node.gain, node.feature, node.threshold = _choose(totals, cost, len(rows), xlogx)


@kernel
def partition(
    levels: Levels, order: NDArray[np.int32], parents: NDArray[np.void], children: NDArray[np.void]
) -> None:
    """Split each parent, keeping its samples' order, and set its two children's ranges."""
    for index, node in enumerate(parents):
        rows = order[node.start : node.end]
        right = np.empty(len(rows), np.int32)
        lefts = rights = 0
        for i in range(len(rows)):
            row = rows[i]
            goes_left = levels[row, node.feature] <= node.threshold
            rows[lefts] = right[rights] = row
            lefts, rights = lefts + goes_left, rights + (not goes_left)
        for i in range(rights):
            rows[lefts + i] = right[i]
        first, second = children[2 * index], children[2 * index + 1]
        first.start, second.end = node.start, node.end
        first.end = second.start = node.start + lefts
