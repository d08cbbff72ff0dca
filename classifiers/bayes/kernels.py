"""The inner loops: sums of weights, sizes, and the choice of the best two symbols."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from classifiers.candidates import Candidates
from classifiers.model import NO_CLASS
from glyphsieve_io.kernels import kernel
from preclassifier.glyphs.cleanup import END, START, Runs, Y

# The logarithm of a glyph's size strays about this far from that of its class, once the size of
# the type is known, in a typeface that was not trained on. An o and an O are 0.35 apart.
SIZE_SPREAD = 0.07
# In nats. A heading or a footnote among the text must still be read by its shape.
MAX_SIZE_PENALTY = 6.0
# So many weights of this size have a sum that fits 16 bits, which adds twice as fast as 32.
MAX_WEIGHT, _SPAN = 31, 1024


class ClassTerms(NamedTuple):
    """A class scores `scale` * (its sum of weights) + `biases[class]`, in nats."""

    scale: float
    biases: NDArray[np.float32]
    sizes: NDArray[np.float32]
    symbols: NDArray[np.int32]


@kernel
def log_sizes(runs: Runs, offsets: NDArray[np.int64]) -> NDArray[np.float32]:
    """The logarithm of the longer side of each glyph's box."""
    sizes = np.zeros(len(offsets) - 1, np.float32)
    for glyph in range(len(sizes)):
        own = runs[offsets[glyph] : offsets[glyph + 1]]
        if len(own):
            width = own[:, END].max() - own[:, START].min()
            sizes[glyph] = math.log(max(width, own[-1, Y] + 1 - own[0, Y]))
    return sizes


@kernel(inline=True)
def _masked_sum(weights: NDArray[np.int8], mask: NDArray[np.int8]) -> int:
    total = np.int16(0)
    for bit in range(len(mask)):
        total = np.int16(total + np.int8(weights[bit] & mask[bit]))
    return int(total)


@kernel
def shortlist_sums(
    bits: NDArray[np.bool_], weights: NDArray[np.int8], candidates: Candidates
) -> NDArray[np.float32]:
    """The sum of the weights of the set bits, for each candidate of each glyph in turn."""
    lists, offsets, members = candidates
    sums = np.empty((offsets[lists + 1] - offsets[lists]).sum(), np.float32)
    filled = 0
    mask = np.empty(bits.shape[1], np.int8)
    for glyph in range(len(lists)):
        for bit in range(len(mask)):
            mask[bit] = -np.int8(bits[glyph, bit])
        for member in members[offsets[lists[glyph]] : offsets[lists[glyph] + 1]]:
            total = 0
            for start in range(0, len(mask), _SPAN):
                total += _masked_sum(weights[member, start:], mask[start : start + _SPAN])
            sums[filled] = total
            filled += 1
    return sums


@kernel
def best_two(
    sums: NDArray[np.float32], candidates: Candidates, terms: ClassTerms, sizes: NDArray[np.float32]
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]:
    """The best class, the best of another symbol, and the lead of one over the other in nats.

    `sizes` has the glyphs' sizes in type of the size that was trained on, or is empty.
    """
    lists, offsets, members = candidates
    first, second = np.empty(len(lists), np.int32), np.empty(len(lists), np.int32)
    leads = np.empty(len(lists))
    read = 0
    for glyph in range(len(lists)):
        best = next_best = -np.inf
        winner = runner_up = NO_CLASS
        for member in members[offsets[lists[glyph]] : offsets[lists[glyph] + 1]]:
            score = terms.scale * sums[read] + terms.biases[member]
            read += 1
            if score <= next_best:
                continue
            if len(sizes):
                strayed = (sizes[glyph] - terms.sizes[member]) / SIZE_SPREAD
                score -= min(strayed * strayed / 2, MAX_SIZE_PENALTY)
            is_rival = winner != NO_CLASS and terms.symbols[member] != terms.symbols[winner]
            if score > best:
                if is_rival:
                    next_best, runner_up = best, winner
                best, winner = score, member
            elif is_rival and score > next_best:
                next_best, runner_up = score, member
        first[glyph], second[glyph], leads[glyph] = winner, runner_up, best - next_best
    return first, second, leads
