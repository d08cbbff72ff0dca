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

    @property
    def links(self) -> NDArray[np.int32]:
        """`children`, with -1 - l for leaf number l."""
        return np.where(self.features == LEAF, ~self.children, self.children)

    def is_valid(self, feature_count: int) -> bool:
        """Whether the invariants hold, so that a walk stays in bounds and ends."""
        return bool(
            all(array.shape == (len(self.features),) for array in self)
            and np.all((self.features >= LEAF) & (self.features < feature_count))
            and np.all(self.children >= 0)
            and links_form_a_tree(self.links, self.sizes)
        )

    def route(self, rows: NDArray[np.uint8]) -> NDArray[np.int32]:
        """The leaf that each row of features reaches."""
        return _route(self.features, self.thresholds, self.children, rows)


def links_form_a_tree(links: NDArray[np.int32], sizes: NDArray[np.int32]) -> bool:
    """Whether leaves are numbered in order, and each node but the root has one earlier parent."""
    is_leaf = links < 0
    return bool(
        len(links) % 2 == 1
        and np.all(sizes >= 0)
        and np.array_equal(~links[is_leaf], np.arange((len(links) + 1) // 2))
        and np.array_equal(np.sort(links[~is_leaf]), np.arange(1, len(links), 2))
        and np.all(links[~is_leaf] > np.flatnonzero(~is_leaf))
    )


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
