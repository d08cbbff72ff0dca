"""A tree whose every test is a plane in the space of the projections: growth and routing."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from preclassifier.growth import grow_nodes
from preclassifier.nodes import LEAF, Nodes
from preclassifier.plane_search import STARTS, Points, find_normals

# The places along a normal where a plane may stand.
LEVELS = 64
# A class's radius is shrunk towards the mean radius, as if by this many more samples.
_RADIUS_PRIOR = 4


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
        if self.children.ndim != 1 or self.normals.shape != (len(self.children), axes):
            return False
        is_leaf = self.children < 0
        numbers = np.where(is_leaf, ~self.children, self.children)
        return Nodes(np.where(is_leaf, LEAF, 0), self.limits, numbers, self.sizes).is_valid(1)

    def route(self, points: Points) -> NDArray[np.int32]:
        """The leaf that each point reaches."""
        return _route(self.normals, self.limits, self.children, points)


def grow_planes(
    points: Points,
    labels: NDArray[np.int32],
    *,
    leaves: int,
    pruning: float | None = None,
    threads: int = 1,
    progress: Callable[[float], None] | None = None,
) -> Planes:
    """`grow_nodes`, where each node chooses among planes of its own. `labels` are sorted."""
    levels, radii = np.empty((len(points), STARTS), np.uint8), _radii(points, labels)
    offers: dict[tuple[int, int], tuple[NDArray[np.int8], NDArray[np.int64]]] = {}

    def prepare(order: NDArray[np.int32], start: int, end: int) -> None:
        rows = order[start:end]
        if labels[rows[0]] != labels[rows[-1]]:
            normals = find_normals(points, labels, radii, rows)
            offers[start, end] = normals, _write_levels(points, rows, normals, levels)

    nodes = grow_nodes(
        levels,
        labels,
        leaves=leaves,
        pruning=pruning,
        threads=threads,
        progress=progress,
        preparation=(prepare, LEVELS),
    )
    count = len(nodes.features)
    normals, limits = np.zeros((count, points.shape[1]), np.int8), np.zeros(count, np.int32)
    starts, sizes = [0] * count, nodes.sizes.tolist()
    for node in np.flatnonzero(nodes.features != LEAF).tolist():
        start, left, choice = starts[node], nodes.children[node], nodes.features[node]
        starts[left], starts[left + 1] = start, start + sizes[left]
        offered, scales = offers[start, start + sizes[node]]
        lowest, step = scales[choice]
        normals[node] = offered[choice]
        limits[node] = lowest + (int(nodes.thresholds[node]) + 1) * step - 1
    children = np.where(nodes.features == LEAF, ~nodes.children, nodes.children)
    return Planes(normals, limits, children, nodes.sizes)


def _radii(points: Points, labels: NDArray[np.int32]) -> NDArray[np.float32]:
    """For each label, the root of its variance summed over the axes."""
    counts = np.bincount(labels)
    parts = np.split(points, np.cumsum(counts)[:-1])
    squares = np.array([len(part) and len(part) * part.var(axis=0).sum() for part in parts])
    prior = _RADIUS_PRIOR * (squares.sum() / len(points) + 1)
    radii: NDArray[np.float32] = np.sqrt((squares + prior) / (counts + _RADIUS_PRIOR), dtype="f4")
    return radii


@njit(cache=True, nogil=True, inline="always")
def _height(normal: NDArray[np.int8], point: NDArray[np.uint8]) -> np.int32:
    total = np.int32(0)
    for axis in range(len(normal)):
        total = np.int32(total + np.int32(normal[axis]) * np.int32(point[axis]))
    return total


@njit(cache=True, nogil=True)
def _write_levels(
    points: Points, rows: NDArray[np.int32], normals: NDArray[np.int8], levels: NDArray[np.uint8]
) -> NDArray[np.int64]:
    """Cut the heights along each normal into levels. Returns each one's (lowest, step)."""
    heights, scales = (
        np.empty((len(normals), len(rows)), np.int32),
        np.empty((len(normals), 2), np.int64),
    )
    for index, row in enumerate(rows):
        for choice in range(len(normals)):
            heights[choice, index] = _height(normals[choice], points[row])
    for choice, own in enumerate(heights):
        lowest = own.min()
        step = (own.max() - lowest) // LEVELS + 1
        scales[choice, 0], scales[choice, 1] = lowest, step
        for index, row in enumerate(rows):
            levels[row, choice] = np.uint32(own[index] - lowest) // np.uint32(step)
    return scales


@njit(cache=True, nogil=True)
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
            node = children[node] + (_height(normals[node], points[index]) > limits[node])
            places[index], walking[still] = node, index
            still += children[node] >= 0
        count = still
    leaves: NDArray[np.int32] = ~children[places]
    return leaves
