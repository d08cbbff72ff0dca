"""The classes in each leaf: the populations turned inside out, and merged by union."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import offsets_of
from preclassifier.population.records import ClassPopulation


class GlyphClass(NamedTuple):
    font: str
    symbol: str


class Contents:
    """Leaf l holds the classes numbered `members[offsets[l]:offsets[l + 1]]`, likeliest first."""

    def __init__(self, populations: Sequence[ClassPopulation], leaf_count: int) -> None:
        numbers: dict[GlyphClass, int] = {}
        #: The class number of each population. A merged tree can hold a class more than once.
        self.owners = [
            numbers.setdefault(GlyphClass(each.font, each.symbol), len(numbers))
            for each in populations
        ]
        self.classes = tuple(numbers)
        symbols: dict[str, int] = {}
        #: For each class, the number of its symbol in `symbols`.
        self.symbol_numbers = np.array(
            [symbols.setdefault(symbol, len(symbols)) for _, symbol in numbers], np.int32
        )
        self.symbols = tuple(symbols)
        leaves = np.concatenate([each.kept.leaves for each in populations]).astype(np.int64)
        members = np.repeat(self.owners, [len(each.kept.leaves) for each in populations])
        chances = np.concatenate([each.kept.counts / max(each.samples, 1) for each in populations])
        order = np.lexsort((-chances, leaves))
        if len(numbers) < len(populations):
            pairs = (leaves * len(numbers) + members)[order]
            order = order[np.sort(np.unique(pairs, return_index=True)[1])]
        self.members: NDArray[np.int32] = members[order].astype(np.int32)
        self.sizes = np.bincount(leaves[order], minlength=leaf_count)
        self.offsets = offsets_of(self.sizes)

    def of(self, leaf: int) -> NDArray[np.int32]:
        return self.members[self.offsets[leaf] : self.offsets[leaf + 1]]

    def symbol_counts(self) -> NDArray[np.intp]:
        """The number of distinct symbols in each leaf."""
        leaves, count = np.repeat(np.arange(len(self.sizes)), self.sizes), len(self.symbols)
        pairs = np.unique(leaves * count + self.symbol_numbers[self.members])
        return np.bincount(pairs // count, minlength=len(self.sizes))
