"""Features cut at their quantiles into a few levels, which is all that growth needs."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from preclassifier.nodes import LEAF, Nodes

LEVELS = 32
_QUANTILE_ROWS = 20_000


def level_tops(rows: NDArray[np.uint8], levels: int = LEVELS) -> NDArray[np.uint8]:
    """For each feature, the highest value in each of about equally full levels."""
    ordered = np.sort(rows[:: 1 + len(rows) // _QUANTILE_ROWS], axis=0, kind="stable")
    tops = ordered[(np.arange(1, levels + 1) * len(ordered) - 1) // levels].T.copy()
    tops[:, -1] = 255
    return tops


def to_levels(rows: NDArray[np.uint8], tops: NDArray[np.uint8]) -> None:
    """Replace each value by its level, in place."""
    _translate(rows, np.array([np.searchsorted(own, np.arange(256)) for own in tops], np.uint8))


def from_levels(nodes: Nodes, tops: NDArray[np.uint8]) -> Nodes:
    """A tree that was grown on levels, made to test the values themselves."""
    values = tops[nodes.features, nodes.thresholds]
    return nodes._replace(thresholds=np.where(nodes.features == LEAF, np.uint8(0), values))


@njit(cache=True, nogil=True)
def _translate(rows: NDArray[np.uint8], tables: NDArray[np.uint8]) -> None:
    for row in rows:
        for feature in range(len(row)):
            row[feature] = tables[feature, row[feature]]
