"""The paper's rule: the jth run of successes must reach (2 ln j + c) / ln(1 / t)."""

import itertools
import math
from functools import cache

from preclassifier.population.rules.runs import RunLengths, RunRule

# Below this, rounding swamps 1 - sin(y) / y, and its first term y² / 6 is safe and as good.
_TINY_ALPHA = 1e-8
# Failures thin out slowly, so the mean run is about this share of the last one.
_MEAN_RUN = 0.12


@cache
def constant(alpha: float) -> float:
    """The c for which runs at the target accuracy go on for ever with chance 1 - alpha.

    That chance is the product of 1 - x² / j² with x = exp(-c / 2), which is Euler's product
    for sin(pi x) / (pi x).
    """
    from scipy.optimize import brentq  # A third of the start-up of any process that loads it.

    x = math.sqrt(6 * alpha) / math.pi
    if alpha > _TINY_ALPHA:
        x = brentq(lambda x: 1 - math.sin(math.pi * x) / (math.pi * x) - alpha, x / 2, 1)
    return -2 * math.log(x)


class BairdMallows(RunRule):
    def run_length(self, run: float) -> int:
        length = (2 * math.log(run) + constant(self.alpha)) / -math.log1p(-self.target)
        return max(1, math.ceil(length))

    def run_lengths(self) -> RunLengths:
        for run in itertools.count(1):
            yield self.run_length(run)

    def expected_samples(self, failures: float) -> float:
        return self.run_length(failures + 1) * (1 + _MEAN_RUN * failures)
