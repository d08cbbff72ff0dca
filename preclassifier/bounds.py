"""Exact (Clopper and Pearson) statements about an error rate, and how a bound is printed."""

from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import lru_cache

import numpy as np
from scipy.special import bdtr, betainc, betaincc

# A search ends when its two ends agree to this share.
_PRECISION = 1e-13
# An audit bounds each of thousands of symbols, and most of them have the same small counts.
_REMEMBERED = 1024
_DECIMALS, _SIGNIFICANT_DIGITS = 2, 2


@lru_cache(_REMEMBERED)
def upper_bound(misses: float, samples: float, confidence: float) -> float:
    """The error is at most this, with one-sided `confidence`. Counts need not be whole."""
    if misses >= samples:
        return 1.0
    # SciPy's inverse of this function is far out at some arguments, such as 999 misses.
    return _crossing(lambda p: betaincc(misses + 1, samples - misses, p) <= 1 - confidence)[1]


def lower_bound(misses: float, samples: float, confidence: float) -> float:
    """The error is at least this, with one-sided `confidence`."""
    if misses <= 0:
        return 0.0
    return _crossing(lambda p: betainc(misses, samples - misses + 1, p) > 1 - confidence)[0]


def _crossing(is_past: Callable[[float], bool]) -> tuple[float, float]:
    """Two shares, a hair apart, between which `is_past` turns true for good."""
    low, high = 0.0, 1.0
    while high - low > _PRECISION * max(high, _PRECISION):
        middle = (low + high) / 2
        low, high = (low, middle) if is_past(middle) else (middle, high)
    return low, high


def allowed_misses(samples: int, target: float, alpha: float) -> int:
    """The most misses that still show an error under `target`; -1 if even none would not."""
    misses = np.arange(int(samples * target) + 1)
    return int(np.count_nonzero(bdtr(misses, samples, target) <= alpha)) - 1


def at_most(bound: float) -> str:
    """An upper bound as a percentage, rounded up so that the printed figure is a bound too."""
    return _rounded(bound, ROUND_CEILING)


def at_least(bound: float) -> str:
    """A lower bound as a percentage, rounded down."""
    return _rounded(bound, ROUND_FLOOR)


def measured(share: float) -> str:
    """A share that is no bound, rounded to the nearest. Only zero prints as zero."""
    return _rounded(share, None)


def stated(share: float) -> str:
    """A target or a confidence, with all its digits."""
    return f"{(Decimal(repr(float(share))) * 100).normalize():f}%"


def _rounded(share: float, rounding: str | None) -> str:
    percent = Decimal(repr(float(share))) * 100
    decimals = max(_DECIMALS, _SIGNIFICANT_DIGITS - 1 - percent.adjusted()) if share else _DECIMALS
    return f"{percent.quantize(Decimal(1).scaleb(-decimals), rounding):f}%"
