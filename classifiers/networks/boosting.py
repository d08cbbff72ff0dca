"""Boosting by filtering: each network learns from the patterns that trouble those before it."""

import logging
import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from classifiers.examples import Labels, Progress, part_of
from classifiers.networks import oracle
from classifiers.networks.fitting import BATCH, fit
from classifiers.networks.layers import Network, Patterns, error_rate, untrained
from classifiers.networks.tangents import smoothed

VALIDATION_SHARE = 0.1
MAX_VALIDATION = 5000
_CHOOSING = 0.1  # of the work of filtering, that of choosing the range of k

_log = logging.getLogger(__name__)


class Booster:
    def __init__(
        self, squares: NDArray[np.uint8], labels: Labels, class_count: int, epochs: int, seed: int
    ) -> None:
        self._class_count, self._epochs, self._seed = class_count, epochs, seed
        self._random = np.random.default_rng(seed)
        held, rest = _split(labels, self._random)
        self.validation = Patterns(smoothed(squares[held]), labels[held])
        self._oracle = oracle.Oracle(squares[rest], labels[rest])

    def boost(self, count: int, k_range: float | None, progress: Progress) -> tuple[Network, ...]:
        """Train `count` networks, or fewer if those so far leave almost nothing to learn."""
        # Each network is a step of the work, and so is each filtering.
        edges = np.linspace(0, 1, 2 * count).tolist()
        steps = (part_of(progress, start, end) for start, end in pairwise(edges))
        squares, labels = self._oracle.squares, self._oracle.labels
        networks = [self._fit(Patterns(smoothed(squares), labels), next(steps))]
        while len(networks) < count:
            step = next(steps)
            k_range = k_range or self._choose_range(networks[0], part_of(step, 0, _CHOOSING))
            patterns = self._filter(networks, k_range, part_of(step, _CHOOSING, 1))
            if len(patterns.labels) < BATCH:
                break
            networks.append(self._fit(patterns, next(steps)))
        return tuple(networks)

    def _fit(self, patterns: Patterns, progress: Progress) -> Network:
        start = untrained(self._class_count, self._random)
        network = fit(start, patterns, self.validation, self._epochs, self._random, progress)
        _log.info("A network has a validation error of %.4f", error_rate(network, self.validation))
        return network

    def _choose_range(self, first: Network, progress: Progress) -> float:
        error = error_rate(first, self.validation)
        return oracle.choose_range(self._oracle, first, error, self._seed, progress)

    def _filter(self, networks: list[Network], k_range: float, progress: Progress) -> Patterns:
        first, *others = networks
        patterns, drawn = (
            oracle.third_set(self._oracle, (first, others[0]), k_range, self._random, progress)
            if others
            else oracle.second_set(self._oracle, first, k_range, self._random, progress)
        )
        _log.info("Kept %d of %d patterns, with k up to %.2f", len(patterns.labels), drawn, k_range)
        return patterns


def _split(
    labels: Labels, random: np.random.Generator
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Rows to validate on and rows to learn from. No class is kept wholly from learning."""
    count = min(math.ceil(VALIDATION_SHARE * len(labels)), MAX_VALIDATION)
    held, rest = np.split(random.permutation(len(labels)), [count])
    is_needed = ~np.isin(labels[held], labels[rest])
    held, rest = held[~is_needed], np.append(rest, held[is_needed])
    return (held if len(held) else rest), rest
