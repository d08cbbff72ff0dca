"""A tree whose every test is a plane in the space of the projections."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel
from preclassifier.structure.nodes import links_form_a_tree

Points = NDArray[np.uint8]  # samples x projections


class Planes(NamedTuple):
    """A point goes on to `children[node] + (normals[node] . point > limits[node])`.

    Node 0 is the root. A node's children come after it, and every other node has one parent. For
    leaf number l, `children` holds -1 - l; leaves are numbered in node order.
    """

    normals: NDArray[np.int8]
    limits: NDArray[np.int32]
    children: NDArray[np.int32]
    sizes: NDArray[np.int32]  # the growth samples that reached each node

    @property
    def leaf_count(self) -> int:
        return (len(self.children) + 1) // 2

    def is_valid(self, axes: int) -> bool:
        """Whether the invariants hold, so that a walk stays in bounds and ends."""
        count = len(self.children)
        return (
            self.children.shape == self.limits.shape == self.sizes.shape == (count,)
            and self.normals.shape == (count, axes)
            and links_form_a_tree(self.children, self.sizes)
        )

    def route(self, points: Points) -> NDArray[np.int32]:
        """The leaf that each point reaches."""
        return _route(self.normals, self.limits, self.children, points)


@kernel(inline=True)
def height(normal: NDArray[np.int8], point: NDArray[np.uint8]) -> np.int32:
    total = np.int32(0)
    for axis in range(len(normal)):
        total = np.int32(total + np.int32(normal[axis]) * np.int32(point[axis]))
    return total


@kernel
def _route(
    normals: NDArray[np.int8],
    limits: NDArray[np.int32],
    children: NDArray[np.int32],
    points: Points,
) -> NDArray[np.int32]:
    # All points take a step together, so that no load has to wait for the one before it.
    places, walking = np.zeros(len(points), np.int32), np.arange(len(points))
    count = len(points) if children[0] >= 0 else 0
    while count:
        still = 0
        for index in walking[:count]:
            node = places[index]
            node = children[node] + (height(normals[node], points[index]) > limits[node])
            places[index], walking[still] = node, index
            still += children[node] >= 0
        count = still
    leaves: NDArray[np.int32] = ~children[places]
    return leaves
