"""Rank the leaves on some samples, then keep the shortest prefix that fresh samples can vouch for.

The other rules keep every leaf that a class ever reached, however crowded. This one spends the
error budget on leaving the crowded ones out.
"""

import math

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel
from preclassifier.bounds import allowed_misses
from preclassifier.population.rules.rule import Outcome, Rule
from preclassifier.population.stream import LeafStream
from preclassifier.structure.planes import Planes

# Sample sizes, as the misses expected at the target. With 100, a class may use 83% of the target.
TEST_MISSES = 100
RANKING_STEP = 25
MOST_RANKING_STEPS = 12
# Ranking ends when leaves seen just once, which estimate the unseen mass, are this share of target.
UNSEEN_SHARE = 0.3
# The weight, in samples, of the belief that a class divides at a node as all classes do.
PRIOR_SAMPLES = 1.0


class Ranked(Rule):
    @property
    def test_samples(self) -> int:
        return math.ceil(max(TEST_MISSES, -4 * math.log(self.alpha)) / self.target)

    def populate(self, stream: LeafStream) -> Outcome:
        nodes = stream.structure.nodes
        hits = self._explore(stream)
        order = rank_leaves(nodes, hits)
        # From here the order is frozen, and the samples are independent of it.
        ranking_hits = hits.copy()
        if stream.tally(self.test_samples, hits) < self.test_samples:
            return Outcome(np.flatnonzero(hits), hits, False)
        needed = self.test_samples - allowed_misses(self.test_samples, self.target, self.alpha)
        prefix = np.searchsorted(np.cumsum((hits - ranking_hits)[order]), needed) + 1
        return Outcome(np.sort(order[:prefix]), hits, True)

    def expected_samples(self, failures: float) -> float:
        steps = min(MOST_RANKING_STEPS, 1 + failures / RANKING_STEP)
        return self.test_samples + steps * RANKING_STEP / self.target

    def _explore(self, stream: LeafStream) -> NDArray[np.int64]:
        """These samples only set the order, so their number may depend on what they show."""
        hits = np.zeros(stream.structure.leaf_count, np.int64)
        for _ in range(MOST_RANKING_STEPS):
            # Twice the test's size is kept back, since unreadable images spend the budget too.
            spare = stream.budget - stream.samples - 2 * self.test_samples
            stream.tally(min(math.ceil(RANKING_STEP / self.target), spare), hits)
            if np.count_nonzero(hits == 1) <= UNSEEN_SHARE * self.target * hits.sum():
                break
        return hits


def rank_leaves(nodes: Planes, hits: NDArray[np.int64]) -> NDArray[np.intp]:
    """Leaves by falling P(leaf | class) / P(leaf), with the class's counts smoothed downwards."""
    return np.argsort(-_lifts(nodes.children, nodes.sizes, hits), kind="stable")


@kernel
def _lifts(
    children: NDArray[np.int32],
    sizes: NDArray[np.int32],
    hits: NDArray[np.int64],
) -> NDArray[np.float64]:
    counts = np.empty(len(children), np.int64)
    for node in range(len(children) - 1, -1, -1):
        child = children[node]
        counts[node] = hits[~child] if child < 0 else counts[child] + counts[child + 1]
    lifts, leaf_lifts = np.ones(len(children)), np.empty(len(hits))
    for node in range(len(children)):
        if children[node] < 0:
            leaf_lifts[~children[node]] = lifts[node]
            continue
        for child in range(children[node], children[node] + 2):
            prior = (sizes[child] + 1) / (sizes[node] + 2)
            share = (counts[child] + PRIOR_SAMPLES * prior) / (counts[node] + PRIOR_SAMPLES)
            lifts[child] = lifts[node] * share / prior
    return leaf_lifts
