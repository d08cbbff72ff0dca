"""Where a class's independent samples lie, in order, within a budget."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from defect_model import Sampler
from preclassifier.structure.structure import Located, Structure

# A class none of whose first images holds a glyph is given up, whatever its budget.
HOPELESS_AFTER = 10_000

Progress = Callable[[int, int], None]  # is given the new samples and the new failures


class LeafStream:
    """A rule looks at a batch with `peek`, then says with `consume` how much of it was used.

    An image with no single glyph in it reaches no leaf, and lookup answers it with an error. A
    rule never sees such images, but they are counted, and they spend the budget.
    """

    def __init__(
        self,
        structure: Structure,
        sampler: Sampler,
        purpose: str,
        budget: int,
        progress: Progress | None = None,
    ) -> None:
        self.structure, self.budget = structure, budget
        self.samples = self.unreadable = self.failures = 0
        self._sampler, self._purpose, self._progress = sampler, purpose, progress
        self._drawn = 0
        self._readable = np.empty(0, np.intp)

    @property
    def is_open(self) -> bool:
        return self.samples < self.budget and not self.unreadable == self.samples >= HOPELESS_AFTER

    def peek(self, wanted: int) -> Located:
        """Some next samples: at most `wanted`, and perhaps none."""
        count = min(wanted, self._sampler.batch, self.budget - self.samples)
        images = self._sampler.draw(self._purpose, self.samples, count).bitmaps
        located = self.structure.locate(images)
        self._drawn, self._readable = count, np.flatnonzero(located.leaves >= 0)
        return located if len(self._readable) == count else located.take(self._readable)

    def consume(self, count: int, failures: int = 0) -> None:
        """Use up the first `count` samples of the last `peek`, `failures` of which were outside."""
        drawn = self._drawn if count == len(self._readable) else int(self._readable[count])
        self.samples += drawn
        self.unreadable += drawn - count
        self.failures += failures
        if self._progress:
            self._progress(drawn, failures)

    def tally(self, count: int, hits: NDArray[np.int64]) -> int:
        """Add the next `count` leaves to `hits`. Returns how many the budget allowed."""
        return sum(len(batch.leaves) for batch in self.tallied(count, hits))

    def tallied(self, count: int, hits: NDArray[np.int64]) -> Iterator[Located]:
        """`tally`, yielding the samples."""
        while count > 0 and self.is_open:
            batch = self.peek(count)
            new = len(np.unique(batch.leaves[hits[batch.leaves] == 0]))
            np.add.at(hits, batch.leaves, 1)
            self.consume(len(batch.leaves), new)
            count -= len(batch.leaves)
            yield batch
