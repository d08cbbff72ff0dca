"""The paper's three units: counts with window tags, the boosting of weights, and the posterior.

Every attribute of a row has been replaced by the number of its bin. A node is one bin of one
attribute in one class.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel

Bins = NDArray[np.uint8]
Scores = NDArray[np.float32]


class Network(NamedTuple):
    """Each array starts with the axes attribute, bin, class."""

    log_chances: NDArray[np.float32]  # of the bin, given the class
    weights: NDArray[np.float32]
    # The window tag: the range that each other attribute had among the node's examples.
    lows: Bins
    highs: Bins


def count(
    rows: Bins, labels: NDArray[np.int32], classes: int, bins: int, smoothing: float
) -> Network:
    """The network before boosting, with every weight at one."""
    width = rows.shape[1]
    nodes = (width, bins, classes)
    counts = np.zeros(nodes)
    # The window of a node with no example is empty.
    lows, highs = np.full((*nodes, width), 255, np.uint8), np.zeros((*nodes, width), np.uint8)
    _tally(rows, labels, counts, lows, highs)
    totals = counts.sum(axis=1, keepdims=True)
    # A class with no example must not outbid one that has merely never had this value.
    chances = (counts + smoothing) / (np.where(totals, totals, len(rows)) + bins * smoothing)
    return Network(np.log(chances).astype(np.float32), np.ones(nodes, np.float32), lows, highs)


@kernel
def _tally(
    rows: Bins, labels: NDArray[np.int32], counts: NDArray[np.float64], lows: Bins, highs: Bins
) -> None:
    for index in range(len(rows)):
        row = rows[index]
        for attribute in range(len(row)):
            node = attribute, row[attribute], labels[index]
            counts[node] += 1
            low, high = lows[node], highs[node]
            for other in range(len(row)):
                low[other], high[other] = min(low[other], row[other]), max(high[other], row[other])


@kernel
def evidence(network: Network, rows: Bins, gain: float, wanted: NDArray[np.bool_]) -> Scores:
    """Rows x classes: the log-likelihood without the weights; minus infinity where not `wanted`.

    A node's chance is multiplied by `gain` if the row lies outside its window.
    """
    scores = np.full(wanted.shape, -np.inf, np.float32)
    log_gain = math.log(gain)
    for index in range(len(rows)):
        row = rows[index]
        for label in np.flatnonzero(wanted[index]):
            total = 0.0
            for attribute in range(len(row)):
                node = attribute, row[attribute], label
                low, high, outside = network.lows[node], network.highs[node], False
                for other in range(len(row)):
                    outside |= (row[other] < low[other]) | (row[other] > high[other])
                total += network.log_chances[node] + outside * log_gain
            scores[index, label] = total
    return scores


def posterior(network: Network, rows: Bins, scores: Scores) -> NDArray[np.float64]:
    """The chance of each class under a flat prior, from the `evidence` of the rows."""
    weighted = scores.astype(np.float64)
    for attribute, log_weights in enumerate(np.log(network.weights)):
        weighted += log_weights[rows[:, attribute]]
    chances = np.exp(weighted - weighted.max(axis=1, keepdims=True))
    return np.asarray(chances / chances.sum(axis=1, keepdims=True))


@kernel
def boost(
    weights: NDArray[np.float32], rows: Bins, labels: NDArray[np.int32], scores: Scores, rate: float
) -> int:
    """One round, which returns its number of mistakes. `scores` is the `evidence` of the rows.

    A mistake adds rate * (1 - P(true class) / P(chosen class)) to each node of the true class.
    """
    log_weights = np.log(weights)
    weighted, mistakes = np.empty(scores.shape[1], np.float32), 0
    for index in range(len(rows)):
        row, label = rows[index], labels[index]
        weighted[:] = scores[index]
        for attribute in range(len(row)):
            weighted += log_weights[attribute, row[attribute]]
        if weighted.argmax() != label:
            mistakes += 1
            step = rate * (1 - math.exp(weighted[label] - weighted.max()))
            for attribute in range(len(row)):
                node = attribute, row[attribute], label
                weights[node] += step
                log_weights[node] = math.log(weights[node])
    return mistakes
