"""Growing a tree whose every test is a plane fitted to its own node."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel
from preclassifier.growth.best_first import grow_nodes
from preclassifier.growth.plane_search import STARTS, find_normals
from preclassifier.structure.nodes import LEAF
from preclassifier.structure.planes import Planes, Points, height

# The places along a normal where a plane may stand.
LEVELS = 64
# A class's radius is shrunk towards the mean radius, as if by this many more samples.
_RADIUS_PRIOR = 4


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
    return Planes(normals, limits, nodes.links, nodes.sizes)


def _radii(points: Points, labels: NDArray[np.int32]) -> NDArray[np.float32]:
    """For each label, the root of its variance summed over the axes."""
    counts = np.bincount(labels)
    parts = np.split(points, np.cumsum(counts)[:-1])
    squares = np.array([len(part) and len(part) * part.var(axis=0).sum() for part in parts])
    prior = _RADIUS_PRIOR * (squares.sum() / len(points) + 1)
    radii: NDArray[np.float32] = np.sqrt((squares + prior) / (counts + _RADIUS_PRIOR), dtype="f4")
    return radii


@kernel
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
            heights[choice, index] = height(normals[choice], points[row])
    for choice, own in enumerate(heights):
        lowest = own.min()
        step = (own.max() - lowest) // LEVELS + 1
        scales[choice, 0], scales[choice, 1] = lowest, step
        for index, row in enumerate(rows):
            levels[row, choice] = np.uint32(own[index] - lowest) // np.uint32(step)
    return scales
