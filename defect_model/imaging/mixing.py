"""One endless order for the samples of many classes, in which every symbol is equally common.

The order is in rounds. A round holds each symbol once, shuffled anew, so that no stride (such as
one worker of four taking every fourth sample) keeps meeting the same symbols. From round to round
a symbol goes through its fonts in turn.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from defect_model.randomness import hashed, stream_key
from glyphsieve_io.bitmaps import offsets_of
from glyphsieve_io.kernels import kernel

# A Feistel network over few bits needs more than the usual four passes to shuffle evenly.
_PASSES = 8

Numbers = NDArray[np.int64]


class Picks(NamedTuple):
    """For each place in the order: its symbol, its class, and which sample of that class it is."""

    labels: Numbers
    classes: Numbers
    indices: Numbers


class Mixture:
    """`labels` gives each class the number of its symbol. Each number from 0 up has a class."""

    def __init__(self, labels: Sequence[int], seed: int) -> None:
        self._classes = np.argsort(labels, kind="stable")
        self._fonts = np.bincount(labels)
        self._starts = offsets_of(self._fonts)
        self._key = stream_key("mixture", seed)

    def at(self, places: Numbers) -> Picks:
        rounds, seats = np.divmod(places, len(self._fonts))
        labels = _shuffled(self._key, rounds, seats, len(self._fonts))
        # Each symbol starts at another font, so that one round has many of them.
        indices, turns = np.divmod(rounds, self._fonts[labels])
        fonts = (turns + labels) % self._fonts[labels]
        return Picks(labels, self._classes[self._starts[labels] + fonts], indices)


@kernel
def _permuted(key: np.uint64, number: int, half_bits: int) -> int:
    """A one-to-one map of the numbers that have twice `half_bits` bits."""
    mask = (1 << half_bits) - 1
    high, low = number >> half_bits, number & mask
    for step in range(_PASSES):
        high, low = low, (high + int(np.int64(hashed(key, low * _PASSES + step)))) & mask
    return high << half_bits | low


@kernel
def _shuffled(key: np.uint64, rounds: Numbers, seats: Numbers, size: int) -> Numbers:
    """What sits at each seat of its round, without shuffling the whole round."""
    half_bits = 1
    while 4**half_bits < size:
        half_bits += 1
    found = np.empty_like(seats)
    for i in range(len(seats)):
        round_key = hashed(key, rounds[i])
        found[i] = _permuted(round_key, seats[i], half_bits)
        # Following the map until it is back in range keeps it one-to-one.
        while found[i] >= size:
            found[i] = _permuted(round_key, found[i], half_bits)
    return found
