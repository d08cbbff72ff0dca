"""Subclasses: the hyperrectangles that the samples of a tree's leaves span."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from classifiers.examples import Labels
from classifiers.model import Arrays, damaged, stored
from glyphsieve_io.kernels import kernel
from preclassifier.structure.nodes import Nodes

Rows = NDArray[np.uint8]


class Boxes(NamedTuple):
    """A row for each box. Boxes are in the order of their classes."""

    labels: Labels
    leaves: NDArray[np.int32]
    samples: NDArray[np.int32]
    lows: Rows
    highs: Rows

    @classmethod
    def of_leaves(cls, nodes: Nodes, rows: Rows, labels: Labels) -> Self:
        """A box for each leaf; or one for each class in it, where no feature tells them apart."""
        leaves = nodes.route(rows)
        keys = labels.astype(np.int64) * nodes.leaf_count + leaves
        _, firsts, numbers, samples = np.unique(
            keys, return_index=True, return_inverse=True, return_counts=True
        )
        lows, highs = rows[firsts], rows[firsts]
        _widen(rows, numbers, lows, highs)
        return cls(labels[firsts], leaves[firsts], samples.astype(np.int32), lows, highs)

    @classmethod
    def checked(cls, arrays: Arrays, class_count: int, leaf_count: int, features: int) -> Self:
        labels = stored(arrays, "labels", np.int32, None)
        leaves = stored(arrays, "leaves", np.int32, len(labels))
        lows = stored(arrays, "lows", np.uint8, len(labels), features)
        highs = stored(arrays, "highs", np.uint8, len(labels), features)
        if not (
            np.array_equal(np.unique(leaves), np.arange(leaf_count))
            and np.all((labels >= 0) & (labels < class_count))
            and np.all(np.diff(labels) >= 0)
            and np.all(lows <= highs)
        ):
            raise damaged("its hyperrectangles do not fit its tree and classes")
        return cls(labels, leaves, stored(arrays, "samples", np.int32, len(labels)), lows, highs)

    def distances(self, rows: Rows, wanted: NDArray[np.bool_]) -> NDArray[np.float32]:
        """Rows x classes: the Euclidean distance to the class's nearest box.

        It is infinite if the class has no box, or is not `wanted` for the row.
        """
        firsts = np.searchsorted(self.labels, np.arange(wanted.shape[1] + 1))
        return np.sqrt(_squared_distances(rows, wanted, firsts, self.lows, self.highs))


@kernel
def _widen(rows: Rows, boxes: NDArray[np.intp], lows: Rows, highs: Rows) -> None:
    for index in range(len(rows)):
        row, low, high = rows[index], lows[boxes[index]], highs[boxes[index]]
        for feature in range(len(row)):
            low[feature] = min(low[feature], row[feature])
            high[feature] = max(high[feature], row[feature])


@kernel
def _squared_distances(
    rows: Rows, wanted: NDArray[np.bool_], firsts: NDArray[np.intp], lows: Rows, highs: Rows
) -> NDArray[np.float32]:
    nearest = np.full(wanted.shape, np.inf, np.float32)
    # A class's boxes stay in the processor's cache while all the rows pass by.
    for label in range(wanted.shape[1]):
        for index in range(len(rows)):
            if not wanted[index, label]:
                continue
            for box in range(firsts[label], firsts[label + 1]):
                total, at = np.int32(0), np.uint64(box)
                for feature in range(rows.shape[1]):
                    value = rows[index, feature]
                    inside = min(max(value, lows[at, feature]), highs[at, feature])
                    gap = np.int32(np.int32(value) - np.int32(inside))
                    total = np.int32(total + np.int32(gap * gap))
                nearest[index, label] = min(nearest[index, label], np.float32(total))
    return nearest
