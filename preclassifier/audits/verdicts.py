"""Whether some evidence shows an error to be under a target, over it, or neither."""

import math
from typing import Literal, NamedTuple

import numpy as np

from preclassifier.tree.evidence import Evidence

Verdict = Literal["holds", "violated", "too_few_samples"]

# Nobody labels more glyphs than this.
MOST_SAMPLES_NEEDED = 10**9
# With nothing to go by, what is needed is told for a tree that misses nothing.
_ONE_HIT = Evidence(np.zeros(1, np.bool_), np.ones(1, np.intp), np.zeros(1, np.intp))


class Needed(NamedTuple):
    samples: int | None = None
    groups: int | None = None


class Question(NamedTuple):
    """Is the error within `target`? With `by_group`, it must be so on new pages or writers."""

    target: float
    confidence: float
    by_group: bool = False

    def verdict(self, evidence: Evidence, times: float = 1) -> Verdict:
        """Either claim is wrong with a chance of at most 1 - `confidence`."""
        upper_bound = evidence.new_groups_bound if self.by_group else evidence.upper_bound
        if upper_bound(self.confidence, times) <= self.target:
            return "holds"
        if evidence.lower_bound(self.confidence, times) > self.target:
            return "violated"
        return "too_few_samples"

    def needed(self, evidence: Evidence) -> Needed:
        """About how much in all would give a verdict, if misses went on at the same rate.

        Nothing, if the rate is so near the target that no amount would.
        """
        if self.by_group and not evidence.group_count:
            return Needed()
        evidence = evidence if len(evidence.missed) else _ONE_HIT
        samples = len(evidence.missed)
        units = evidence.group_count if self.by_group else samples

        def decides(count: int) -> bool:
            return self.verdict(evidence, count / units) != "too_few_samples"

        low = high = units
        while not decides(high):
            low, high = high, 2 * high
            if high * samples > MOST_SAMPLES_NEEDED * units:
                return Needed()
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if decides(middle) else (middle, high)
        return Needed(math.ceil(high * samples / units), high if self.by_group else None)
