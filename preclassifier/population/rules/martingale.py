"""A betting rule. It keeps the evidence of earlier runs, which the paper's rule throws away."""

import itertools
import math

from preclassifier.population.rules.runs import RunLengths, RunRule

# The bet is that the error is this share of the target. Any share under 1 is valid.
BET = 0.4
_MEAN_RUN = 0.045


class Martingale(RunRule):
    @property
    def _log_gain(self) -> float:
        """What a success adds to the logarithm of the wealth."""
        return math.log1p(-BET * self.target) - math.log1p(-self.target)

    def run_lengths(self) -> RunLengths:
        """Run j starts with a fresh stake of 1 / (j (j + 1)). Those sum to 1; stop at 1 / alpha."""
        wealth, log_gain = 0.0, self._log_gain
        for run in itertools.count(1):
            wealth += 1 / (run * (run + 1))
            successes = yield max(1, math.ceil(-math.log(self.alpha * wealth) / log_gain))
            wealth *= math.exp(successes * log_gain) * BET

    def expected_samples(self, failures: float) -> float:
        last_run = math.log((failures + 2) ** 2 / self.alpha) / self._log_gain
        return last_run * (1 + _MEAN_RUN * failures) * (1 - BET)
