"""The leaves that a class's independent samples reach, in order, within a budget."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from defect_model import Sampler
from preclassifier.structure.structure import Structure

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
        self._batch = np.empty(0, np.int32)
        self._readable = np.empty(0, np.intp)

    @property
    def is_open(self) -> bool:
        return self.samples < self.budget and not self.unreadable == self.samples >= HOPELESS_AFTER

    def peek(self, wanted: int) -> NDArray[np.int32]:
        """The leaves of some next samples: at most `wanted`, and perhaps none."""
        count = min(wanted, self._sampler.batch, self.budget - self.samples)
        images = self._sampler.draw(self._purpose, self.samples, count).bitmaps
        self._batch = self.structure.route(images)
        self._readable = np.flatnonzero(self._batch >= 0)
        return self._batch[self._readable]

    def consume(self, count: int, failures: int = 0) -> None:
        """Use up the first `count` leaves of the last `peek`, `failures` of which were new."""
        drawn = len(self._batch) if count == len(self._readable) else int(self._readable[count])
        self.samples += drawn
        self.unreadable += drawn - count
        self.failures += failures
        if self._progress:
            self._progress(drawn, failures)

    def tally(self, count: int, hits: NDArray[np.int64]) -> int:
        """Add the next `count` leaves to `hits`. Returns how many the budget allowed."""
        done = 0
        while done < count and self.is_open:
            leaves = self.peek(count - done)
            new = len(np.unique(leaves[hits[leaves] == 0]))
            np.add.at(hits, leaves, 1)
            self.consume(len(leaves), new)
            done += len(leaves)
        return done
