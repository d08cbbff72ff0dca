"""Greedy growth: always make the split, of any leaf, that removes the most entropy."""

import heapq
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from preclassifier.growth import splits
from preclassifier.structure.nodes import LEAF, Nodes

# The best leaves are split ahead of their turn, several to a thread. Little of that is wasted,
# and the tree is the one that splitting them one at a time would give.
_AHEAD_FRACTION = 8
_MOST_AHEAD = 512
_CHUNKS_PER_THREAD = 4

Candidate = tuple[int, int, int, int, int, int]  # the fields of `splits.CANDIDATE`
# Is given (order, start, end) before the node with the samples `order[start:end]` is searched,
# and writes those samples' levels. With it goes the number of levels that it uses.
Preparation = tuple[Callable[[NDArray[np.int32], int, int], None], int]
_START, _END, _CLASSES, _GAIN, _FEATURE, _THRESHOLD = range(6)


def grow_nodes(
    levels: NDArray[np.uint8],
    labels: NDArray[np.integer],
    *,
    leaves: int,
    pruning: float | None = None,
    threads: int = 1,
    progress: Callable[[float], None] | None = None,
    preparation: Preparation | None = None,
) -> Nodes:
    """Grow until there are `leaves`, the samples are pruned by `pruning`, or no leaf can split.

    `levels` has a row for each sample, of which there is at least one. Fewer distinct levels
    make growth faster. With a `preparation`, each node has features of its own.
    """
    with ThreadPoolExecutor(threads) as pool:
        grower = _Grower(levels, labels, preparation, pool, threads)
        while grower.can_split and grower.leaves < leaves:
            if pruning is not None and grower.pruning >= pruning:
                break
            grower.split_best(leaves - grower.leaves)
            if progress:
                progress(max(grower.leaves / leaves, grower.pruning / (pruning or np.inf)))
    return grower.nodes()


class _Grower:
    def __init__(
        self,
        levels: NDArray[np.uint8],
        labels: NDArray[np.integer],
        preparation: Preparation | None,
        pool: ThreadPoolExecutor,
        threads: int,
    ) -> None:
        self._levels, self._labels = np.ascontiguousarray(levels), labels.astype(np.int32)
        self._order = np.argsort(self._labels, kind="stable").astype(np.int32)
        self._xlogx = splits.xlogx_table(len(labels))
        self._prepare = preparation[0] if preparation else None
        self._level_count = preparation[1] if preparation else int(levels.max()) + 1
        self._pool, self._chunks = pool, threads * _CHUNKS_PER_THREAD
        self._all: list[Candidate] = []
        self._first_child: dict[int, int] = {}
        self._queue: list[tuple[int, int]] = []
        self._ready: dict[int, list[Candidate]] = {}
        self._shortlisted = 0  # over all samples, the classes in the sample's leaf
        root = np.zeros(1, splits.CANDIDATE)
        root["end"] = len(labels)
        self._add(self._evaluate(root)[0])

    @property
    def can_split(self) -> bool:
        return bool(self._queue)

    @property
    def leaves(self) -> int:
        return len(self._first_child) + 1

    @property
    def pruning(self) -> float:
        return self._all[0][_CLASSES] * len(self._labels) / self._shortlisted

    def split_best(self, splits_left: int) -> None:
        if self._queue[0][1] not in self._ready:
            self._work_ahead(min(splits_left, _MOST_AHEAD, self.leaves // _AHEAD_FRACTION + 2))
        _, node = heapq.heappop(self._queue)
        self._shortlisted -= _shortlisted(self._all[node])
        self._first_child[node] = len(self._all)
        for child in self._ready.pop(node):
            self._add(child)

    def nodes(self) -> Nodes:
        table = np.array(self._all, splits.CANDIDATE)
        children = np.full(len(table), LEAF, np.int32)
        children[list(self._first_child)] = list(self._first_child.values())
        is_leaf = children == LEAF
        children[is_leaf] = np.arange(self.leaves)
        return Nodes(
            np.where(is_leaf, LEAF, table["feature"]).astype(np.int32),
            np.where(is_leaf, 0, table["threshold"]).astype(np.uint8),
            children,
            (table["end"] - table["start"]).astype(np.int32),
        )

    def _add(self, candidate: Candidate) -> None:
        if candidate[_FEATURE] != splits.NO_SPLIT:
            heapq.heappush(self._queue, (-candidate[_GAIN], len(self._all)))
        self._shortlisted += _shortlisted(candidate)
        self._all.append(candidate)

    def _work_ahead(self, count: int) -> None:
        best = [heapq.heappop(self._queue) for _ in range(min(count, len(self._queue)))]
        for entry in best:
            heapq.heappush(self._queue, entry)
        nodes = [node for _, node in best if node not in self._ready]
        chunks = [nodes[first :: self._chunks] for first in range(min(self._chunks, len(nodes)))]
        for chunk, children in zip(chunks, self._pool.map(self._children, chunks), strict=True):
            self._ready |= {node: children[2 * i : 2 * i + 2] for i, node in enumerate(chunk)}

    def _children(self, nodes: list[int]) -> list[Candidate]:
        parents = np.array([self._all[node] for node in nodes], splits.CANDIDATE)
        children = np.zeros(2 * len(nodes), splits.CANDIDATE)
        splits.partition(self._levels, self._order, parents, children)
        return self._evaluate(children)

    def _evaluate(self, candidates: NDArray[np.void]) -> list[Candidate]:
        if self._prepare:
            for start, end in candidates[["start", "end"]].tolist():
                self._prepare(self._order, start, end)
        splits.evaluate(
            self._levels, self._labels, self._order, self._xlogx, self._level_count, candidates
        )
        return list(candidates.tolist())


def _shortlisted(node: Candidate) -> int:
    return (node[_END] - node[_START]) * node[_CLASSES]
