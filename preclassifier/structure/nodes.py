"""A binary tree of (feature, threshold) tests, as flat arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel

LEAF = -1


class Nodes(NamedTuple):
    """Node 0 is the root. A node's children come after it, and every other node has one parent.

    A sample goes to `children[node]` if its feature is at most the threshold, else to the node
    after that one. In a leaf the feature is `LEAF`, and `children` holds the leaf's number;
    leaves are numbered in node order.
    """

    features: NDArray[np.int32]
    thresholds: NDArray[np.integer]
    children: NDArray[np.int32]
    sizes: NDArray[np.int32]  # the growth samples that reached each node

    @property
    def leaf_count(self) -> int:
        return (len(self.features) + 1) // 2

    def is_valid(self, feature_count: int) -> bool:
        """Whether the invariants hold, so that a walk stays in bounds and ends."""
        count = len(self.features)
        if count % 2 == 0 or any(array.shape != (count,) for array in self):
            return False
        is_leaf = self.features == LEAF
        return bool(
            np.all((self.features >= LEAF) & (self.features < feature_count) & (self.sizes >= 0))
            and np.array_equal(self.children[is_leaf], np.arange(self.leaf_count))
            and np.array_equal(np.sort(self.children[~is_leaf]), np.arange(1, count, 2))
            and np.all(self.children[~is_leaf] > np.flatnonzero(~is_leaf))
        )

    def route(self, rows: NDArray[np.uint8]) -> NDArray[np.int32]:
        """The leaf that each row of features reaches."""
        return _route(self.features, self.thresholds, self.children, rows)


@kernel
def _route(
    features: NDArray[np.int32],
    thresholds: NDArray[np.integer],
    children: NDArray[np.int32],
    rows: NDArray[np.uint8],
) -> NDArray[np.int32]:
    leaves = np.empty(len(rows), np.int32)
    for index in range(len(rows)):
        node = 0
        while features[node] != LEAF:
            node = children[node] + (rows[index, features[node]] > thresholds[node])
        leaves[index] = children[node]
    return leaves
