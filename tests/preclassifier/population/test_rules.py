"""Each rule's promise, tested on streams whose true error is known."""

import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import binom

from preclassifier.bounds import allowed_misses, lower_bound, upper_bound
from preclassifier.growth.planes import grow_planes
from preclassifier.population.rules import RULES
from preclassifier.population.rules.baird_mallows import BairdMallows, constant
from preclassifier.population.rules.runs import RunRule
from preclassifier.population.stream import LeafStream
from preclassifier.structure.structure import Located

TARGET, ALPHA = 0.1, 0.05
PAPER_RUN_LENGTHS = [346, 484, 565, 622, 666, 702, 733, 760, 783, 804]


class FixedRun(RunRule):
    """The rule that the paper warns against: every run is held to the length of one test."""

    def run_lengths(self):
        while True:
            yield math.ceil(math.log(self.alpha) / math.log1p(-self.target))

    def expected_samples(self, failures):
        return math.inf


def stream_of(leaves, leaf_count, batch=256, nodes=None):
    """A real LeafStream, whose "images" are the numbers of the leaves that they reach."""
    structure = SimpleNamespace(
        leaf_count=leaf_count, locate=lambda images: Located(images, images), nodes=nodes
    )
    sampler = SimpleNamespace(
        batch=batch, draw=lambda _, start, count: SimpleNamespace(bitmaps=leaves[start:][:count])
    )
    return LeafStream(structure, sampler, "test", len(leaves))


def false_stops(rule, trials):
    """The worst case: each failure is in a leaf never seen again, so the error never falls."""
    random, length, stops = np.random.default_rng(1), 1500, 0
    for _ in range(trials):
        fails = random.random(length) < TARGET * 1.001
        stops += rule.populate(stream_of(fails * np.cumsum(fails), length, length)).certified
    return stops


def test_run_lengths_are_the_papers_or_one_more():
    lengths = itertools.islice(BairdMallows(0.01, 0.05).run_lengths(), 10)
    assert {ours - paper for ours, paper in zip(lengths, PAPER_RUN_LENGTHS, strict=True)} <= {0, 1}
    assert constant(0.05) == pytest.approx(3.4782, abs=5e-5)


@pytest.mark.parametrize("alpha", [0.5, 0.05, 1e-5, 1e-9])
@pytest.mark.parametrize("target", [0.2, 0.01, 0.0001])
def test_the_papers_rule_spends_nearly_all_of_alpha_and_no_more(target, alpha):
    lengths = np.fromiter(BairdMallows(target, alpha).run_lengths(), float, 20_000)
    spent = -math.expm1(np.log1p(-((1 - target) ** lengths)).sum())
    assert 0.99 * (1 - target) * alpha < spent <= alpha


@pytest.mark.parametrize("name", ["baird-mallows", "martingale"])
def test_false_stops_stay_within_alpha_in_the_worst_case(name):
    trials = 2000
    stops = false_stops(RULES[name](TARGET, ALPHA), trials)
    assert 0 < stops <= binom.ppf(0.99, trials, ALPHA)


def test_a_fixed_run_length_stops_falsely_nearly_always():
    assert false_stops(FixedRun(TARGET, ALPHA), 100) > 90


@pytest.fixture(scope="module")
def many_leaves():
    points = np.random.default_rng(0).integers(0, 256, (1024, 8), np.uint8)
    return grow_planes(points, np.arange(1024, dtype=np.int32), leaves=512)


def test_ranked_stops_falsely_within_alpha_when_every_leaf_is_light(many_leaves):
    """With a fine tail, some prefix has an error just over the target: this rule's worst case."""
    chances = 0.985 ** np.arange(many_leaves.leaf_count)
    chances /= chances.sum()
    random, errors, trials = np.random.default_rng(2), [], 1000
    for _ in range(trials):
        leaves = random.choice(len(chances), 6000, p=chances)
        outcome = RULES["ranked"](TARGET, ALPHA).populate(
            stream_of(leaves, len(chances), 2048, many_leaves)
        )
        assert outcome.certified
        errors.append(1 - chances[outcome.leaves].sum())
    assert 0 < np.sum(np.array(errors) > TARGET) <= binom.ppf(0.99, trials, ALPHA)
    assert np.mean(errors) > 0.7 * TARGET


@pytest.mark.parametrize("name", ["baird-mallows", "martingale"])
@pytest.mark.parametrize("seed", range(5))
def test_batches_stop_where_one_sample_at_a_time_would(name, seed):
    random = np.random.default_rng(seed)
    leaves = np.where(random.random(9000) < 0.1, -1, random.geometric(0.1, 9000))
    rule = RULES[name](0.02, ALPHA)
    lengths, held, run = rule.run_lengths(), set(), 0
    needed, readable = next(lengths), iter(leaves[leaves >= 0].tolist())
    while run < needed:
        if (leaf := next(readable)) in held:
            run += 1
        else:
            needed, run = lengths.send(run), 0
            held.add(leaf)
    used = np.count_nonzero(leaves >= 0) - len(list(readable))
    for batch in (1, 7, 4096):
        stream = stream_of(leaves, 300, batch)
        outcome = rule.populate(stream)
        assert outcome.certified and set(outcome.leaves) == held
        assert (stream.samples - stream.unreadable, stream.failures) == (used, len(held))


@pytest.mark.parametrize("name", RULES)
def test_too_short_a_stream_is_not_certified(name, many_leaves):
    stream = stream_of(np.zeros(25, int), many_leaves.leaf_count, nodes=many_leaves)
    assert not RULES[name](TARGET, ALPHA).populate(stream).certified


@pytest.mark.parametrize("misses, samples", [(0, 300), (3, 1000), (80, 100)])
def test_bounds_invert_the_binomial(misses, samples):
    assert binom.cdf(misses, samples, upper_bound(misses, samples, 0.95)) == pytest.approx(0.05)
    tail = binom.sf(misses, samples, lower_bound(misses + 1, samples, 0.95))
    assert tail == pytest.approx(0.05)


def test_allowed_misses_is_the_most_that_the_bound_allows():
    most = allowed_misses(10_000, 0.01, 0.05)
    assert upper_bound(most, 10_000, 0.95) <= 0.01 < upper_bound(most + 1, 10_000, 0.95)
    assert allowed_misses(100, 0.01, 0.05) == -1
