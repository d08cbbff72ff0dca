import numpy as np
import pytest
from scipy.stats import binom

from preclassifier.audits.verdicts import Question
from preclassifier.bounds import upper_bound
from preclassifier.tree.evidence import Evidence


def pages(misses, sizes):
    missed = np.concatenate([np.arange(n) < k for k, n in zip(misses, sizes, strict=True)])
    groups = np.repeat(np.arange(len(sizes)), sizes)
    return Evidence(missed, np.ones(len(missed), int), groups)


@pytest.mark.parametrize("samples", [50, 299, 1000])
def test_at_the_target_either_verdict_is_rarer_than_its_risk(samples):
    misses = np.arange(min(samples, 60) + 1)
    verdicts = np.array([Question(0.01, 0.95).verdict(pages([k], [samples])) for k in misses])
    chances = binom.pmf(misses, samples, 0.01)
    assert chances[verdicts == "holds"].sum() <= 0.05
    assert 0.01 < chances[verdicts == "violated"].sum() <= 0.05


@pytest.mark.parametrize(("misses", "verdict"), [(1, "holds"), (3, "violated")])
def test_the_samples_needed_would_decide(misses, verdict):
    question = Question(0.01, 0.95)
    times = question.needed(pages([misses], [200])).samples // 200 + 1
    assert question.verdict(pages([misses * times], [200 * times])) == verdict
    assert question.verdict(pages([misses * times // 2], [100 * times])) == "too_few_samples"


def test_the_pages_needed_would_decide():
    question = Question(0.01, 0.95, by_group=True)
    count = question.needed(pages([1], [500])).groups
    assert question.verdict(pages([1] * count, [500] * count)) == "holds"
    assert question.verdict(pages([1] * (count - 1), [500] * (count - 1))) == "too_few_samples"


def test_no_number_of_samples_decides_an_error_equal_to_the_target():
    assert Question(0.01, 0.95).needed(pages([2], [200])).samples is None


def test_repeats_never_tighten_a_bound():
    random = np.random.default_rng(0)
    for _ in range(50):
        plain = pages(random.integers(0, 4, 6), random.integers(20, 90, 6))
        copies = np.where(random.random(len(plain.missed)) < 0.1, random.integers(1, 200), 1)
        repeated = Evidence(plain.missed, copies, plain.groups)
        error = np.average(plain.missed, weights=copies)
        assert repeated.lower_bound(0.95) <= error <= repeated.upper_bound(0.95)
        assert repeated.upper_bound(0.95) >= plain.upper_bound(0.95)
        assert repeated.new_groups_bound(0.95) >= plain.new_groups_bound(0.95)


@pytest.mark.parametrize("count", [2, 3, 10, 40])
def test_the_bound_on_new_pages_covers_where_the_exact_one_does_not(count):
    random, mean, covered = np.random.default_rng(count), 0.01, []
    for _ in range(200):
        # Pages differ as scanned ones do: the deviation of their errors is 1.4 times the mean.
        sizes = random.integers(100, 1500, count)
        misses = random.binomial(sizes, random.gamma(0.5, mean / 0.5, count))
        bounds = (
            pages(misses, sizes).new_groups_bound(0.95),
            upper_bound(misses.sum(), sizes.sum(), 0.95),
        )
        covered.append(np.array(bounds) >= mean)
    by_page, by_glyph = np.mean(covered, axis=0)
    assert by_glyph < 0.85 and by_page >= 0.95


@pytest.mark.parametrize(("size", "error", "target"), [(20, 0.002, 0.01), (1000, 0.0003, 0.001)])
def test_a_hundred_like_pages_hold(size, error, target):
    misses = np.random.default_rng(0).binomial(size, error, 100)
    assert Question(target, 0.95, by_group=True).verdict(pages(misses, [size] * 100)) == "holds"


@pytest.mark.parametrize("confidence", [0.2, 0.5, 0.999999])
def test_any_confidence_gives_a_bound(confidence):
    for misses in ([0, 0], [1, 0], [1, 5]):
        assert 0 < pages(misses, [1, 5]).new_groups_bound(confidence) <= 1
