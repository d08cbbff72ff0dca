import math
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

from preclassifier.bounds import at_least, at_most, lower_bound, measured, stated, upper_bound


def chance_of_at_most(misses, samples, error):
    """The binomial sum, term by term."""
    whole = math.lgamma(samples + 1)
    return math.fsum(
        math.exp(
            whole
            - math.lgamma(k + 1)
            - math.lgamma(samples - k + 1)
            + k * math.log(error)
            + (samples - k) * math.log1p(-error)
        )
        for k in range(misses + 1)
    )


def counts():
    random = np.random.default_rng(0)
    sizes = np.exp(random.uniform(1, 14, 60)).astype(int).tolist()
    drawn = [(int(random.integers(1, min(size, 2000))), size) for size in sizes]
    return [(999, 10_089), (1000, 10_089), (9089, 10_089), (999, 1500), (1, 2), *drawn]


@pytest.mark.parametrize("confidence", [0.5, 0.95, 0.999999])
def test_each_bound_leaves_just_the_risk_in_the_binomial_tail(confidence):
    for misses, samples in counts():
        high, low = (bound(misses, samples, confidence) for bound in (upper_bound, lower_bound))
        assert chance_of_at_most(misses, samples, high) == pytest.approx(1 - confidence, rel=1e-5)
        assert chance_of_at_most(misses - 1, samples, low) == pytest.approx(confidence, abs=1e-7)


def test_the_ends():
    assert at_most(upper_bound(999, 10_089, 0.95)) == "10.41%"
    assert upper_bound(0, 299, 0.95) == pytest.approx(1 - 0.05 ** (1 / 299), rel=1e-12)
    assert (upper_bound(0, 0, 0.95), upper_bound(5, 5, 0.95), lower_bound(0, 5, 0.95)) == (1, 1, 0)


@pytest.mark.parametrize(
    ("share", "up", "down", "nearest"),
    [
        (0.00444, "0.45%", "0.44%", "0.44%"),
        (0.00446, "0.45%", "0.44%", "0.45%"),
        (0.0007, "0.070%", "0.070%", "0.070%"),
        (0.0000001234, "0.000013%", "0.000012%", "0.000012%"),
        (0.0, "0.00%", "0.00%", "0.00%"),
        (1.0, "100.00%", "100.00%", "100.00%"),
    ],
)
def test_a_bound_is_rounded_outwards(share, up, down, nearest):
    assert (at_most(share), at_least(share), measured(share)) == (up, down, nearest)


def test_a_printed_bound_is_still_a_bound():
    for share in np.exp(np.random.default_rng(1).uniform(-18, 0, 500)).tolist():
        low, high = (Decimal(text(share)[:-1]) / 100 for text in (at_least, at_most))
        assert low <= Decimal(share) <= high <= Decimal(1.1 * share)


def test_terms_keep_their_digits():
    assert [stated(x) for x in (0.07, 1e-7, 0.9999999999999, 0.5)] == [
        "7%",
        "0.00001%",
        "99.99999999999%",
        "50%",
    ]


def test_no_product_code_rounds_a_bound_by_a_format_of_its_own():
    root, own_format = Path(__file__).parents[2], re.compile(r"_bound:[^ }]*[%fg]\}")
    packages = ("service", "workers", "glyphsieve", "classifiers", "preclassifier")
    files = [path for package in packages for path in (root / package).rglob("*.py")]
    assert own_format.search("{trial.upper_bound:.3%}") and files
    assert [path.name for path in files if own_format.search(path.read_text("utf-8"))] == []
