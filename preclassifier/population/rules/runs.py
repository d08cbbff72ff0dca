"""The paper's population: take in each sample that falls outside, until a run is long enough."""

from abc import abstractmethod
from collections.abc import Generator
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from preclassifier.population.rules.rule import Outcome, Rule
from preclassifier.population.stream import LeafStream
from preclassifier.structure.structure import Located

# Yields the successes that would end population in this run; is sent those that the run had.
RunLengths = Generator[int, int, None]


class Territory(Protocol):
    """Where a class is listed. The proofs need only that it never shrinks."""

    @property
    def leaves(self) -> NDArray[np.intp]: ...

    def outside(self, samples: Located) -> NDArray[np.bool_]: ...

    def admit(self, samples: Located, index: int) -> bool:
        """If this sample is outside, grow towards it and say so."""


class WholeLeaves:
    """The paper's territory: every leaf that a sample has reached."""

    def __init__(self, leaf_count: int) -> None:
        self._held = np.zeros(leaf_count, np.bool_)

    @property
    def leaves(self) -> NDArray[np.intp]:
        return np.flatnonzero(self._held)

    def outside(self, samples: Located) -> NDArray[np.bool_]:
        return ~self._held[samples.leaves]

    def admit(self, samples: Located, index: int) -> bool:
        leaf = samples.leaves[index]
        is_new, self._held[leaf] = not self._held[leaf], True
        return is_new


class RunRule(Rule):
    @abstractmethod
    def run_lengths(self) -> RunLengths:
        """The length, at least 1, that each run of successes must reach."""

    def populate(self, stream: LeafStream, territory: Territory | None = None) -> Outcome:
        hits = np.zeros(stream.structure.leaf_count, np.int64)
        territory = territory or WholeLeaves(len(hits))
        lengths = self.run_lengths()
        needed, run = next(lengths), 0
        while run < needed and stream.is_open:
            # Small batches are slow, so more is drawn than the run needs. The rest is not used.
            batch = stream.peek(max(needed - run, stream.samples // 16))
            used = failures = 0
            for index in np.flatnonzero(territory.outside(batch)).tolist():
                if run + index - used >= needed:
                    break
                if territory.admit(batch, index):
                    needed = lengths.send(run + index - used)
                    run, used, failures = 0, index + 1, failures + 1
            successes = min(len(batch.leaves) - used, needed - run)
            run, used = run + successes, used + successes
            np.add.at(hits, batch.leaves[:used], 1)
            stream.consume(used, failures)
        return Outcome(territory.leaves, hits, run >= needed)
