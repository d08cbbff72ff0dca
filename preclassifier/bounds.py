"""Exact (Clopper and Pearson) statements about an error rate."""

import numpy as np
from scipy.special import bdtr, betaincinv


def upper_bound(misses: int, samples: int, confidence: float) -> float:
    """The error is at most this, with one-sided `confidence`."""
    if misses >= samples:
        return 1.0
    return float(betaincinv(misses + 1, samples - misses, confidence))


def lower_bound(misses: int, samples: int, confidence: float) -> float:
    """The error is at least this, with one-sided `confidence`."""
    return 1 - upper_bound(samples - misses, samples, confidence)


def allowed_misses(samples: int, target: float, alpha: float) -> int:
    """The most misses that still show an error under `target`; -1 if even none would not."""
    misses = np.arange(int(samples * target) + 1)
    return int(np.count_nonzero(bdtr(misses, samples, target) <= alpha)) - 1
