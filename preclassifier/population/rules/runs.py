"""The paper's population: add the class to each leaf that lacks it, until a run is long enough."""

from abc import abstractmethod
from collections.abc import Generator

import numpy as np

from preclassifier.population.rules.rule import Outcome, Rule
from preclassifier.population.stream import LeafStream

# Yields the successes that would end population in this run; is sent those that the run had.
RunLengths = Generator[int, int, None]


class RunRule(Rule):
    @abstractmethod
    def run_lengths(self) -> RunLengths:
        """The length, at least 1, that each run of successes must reach."""

    def populate(self, stream: LeafStream) -> Outcome:
        hits = np.zeros(stream.structure.leaf_count, np.int64)
        lengths = self.run_lengths()
        needed, run = next(lengths), 0
        while run < needed and stream.is_open:
            # Small batches are slow, so more is drawn than the run needs. The rest is not used.
            leaves = stream.peek(max(needed - run, stream.samples // 16))
            absent = np.flatnonzero(hits[leaves] == 0)
            first_visits = absent[np.unique(leaves[absent], return_index=True)[1]]
            used = failures = 0
            for failure in sorted(first_visits.tolist()):
                if run + failure - used >= needed:
                    break
                needed = lengths.send(run + failure - used)
                run, used, failures = 0, failure + 1, failures + 1
            successes = min(len(leaves) - used, needed - run)
            run, used = run + successes, used + successes
            np.add.at(hits, leaves[:used], 1)
            stream.consume(used, failures)
        return Outcome(np.flatnonzero(hits), hits, run >= needed)
