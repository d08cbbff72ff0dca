"""Whether a count of misses shows an error to be under a target, over it, or neither."""

from typing import Literal

from preclassifier.bounds import lower_bound, upper_bound

Verdict = Literal["holds", "violated", "too_few_samples"]

# Nobody labels more glyphs than this.
MOST_SAMPLES_NEEDED = 10**9
_STEP = 1.02


def verdict_of(misses: int, samples: int, target: float, confidence: float) -> Verdict:
    """Either claim is wrong with a chance of at most 1 - `confidence`."""
    if upper_bound(misses, samples, confidence) <= target:
        return "holds"
    if lower_bound(misses, samples, confidence) > target:
        return "violated"
    return "too_few_samples"


def samples_needed(misses: int, samples: int, target: float, confidence: float) -> int | None:
    """About how many samples in all would give a verdict, if misses went on at the same rate.

    None if the rate is so near the target that no number would.
    """
    rate = misses / max(samples, 1)

    def decides(size: int) -> bool:
        return verdict_of(round(rate * size), size, target, confidence) != "too_few_samples"

    # Whole misses make the verdict flicker as the size grows, so this cannot bisect from the start.
    low = high = samples
    while not decides(high):
        low, high = high, int(high * _STEP) + 1
        if high > MOST_SAMPLES_NEEDED:
            return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if decides(middle) else (middle, high)
    return high
