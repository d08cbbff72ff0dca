"""The gated rule's promise, and the region that it grows."""

import itertools

import numpy as np
import pytest
from scipy.stats import binom

from preclassifier.building.stages import build
from preclassifier.growth.styles import centres_of, find_styles
from preclassifier.plan import Plan
from preclassifier.population.records import REACH_UNIT
from preclassifier.population.rules.gated import Gated, GrowingRegion
from preclassifier.population.stream import LeafStream
from tests.preclassifier.helpers import GATED, images, sources

# Thin print that breaks up, so that population has much to do.
HARSH = {"breaks": 2.0, "specks": 1.0}


@pytest.fixture
def no_room(monkeypatch):
    """Without the room that is left for scans, only the stopping rule keeps the target."""
    tightest = {"START_RANGE": (1, 1), "STRETCHES": (), "FLOOR": REACH_UNIT, "CAP": REACH_UNIT + 9}
    for name, value in tightest.items():
        monkeypatch.setattr(f"preclassifier.population.rules.gated.{name}", value)


def misses_by_class(tree, fresh, count):
    found = []
    for source in fresh:
        sifted = tree.sift(source.open().draw("test", 0, count).bitmaps)
        own = tree.contents.classes.index((source.font, source.symbol))
        found.append(np.count_nonzero(sifted.leaves >= 0) - np.count_nonzero(sifted.members == own))
    return np.array(found)


def test_each_class_keeps_its_target_on_fresh_samples(no_room):
    plan = Plan(target_error=0.01, simultaneous=True, leaves=64)
    tree, count = build(sources("ceol1I.,", **HARSH), plan), 3000
    misses = misses_by_class(tree, sources("ceol1I.,", seed=99, **HARSH), count)
    summary = tree.summary()
    assert summary.certified and sum(each.failures for each in tree.populations) > 10
    assert 0 < misses.max() <= binom.ppf(0.5, count, plan.target_error)
    assert summary.audit.error == pytest.approx(misses.mean() / count, abs=0.002)
    assert len(tree.gate.centres) > summary.classes


def test_a_small_target_is_kept(no_room):
    plan, count = Plan(target_error=0.0005, leaves=32), 30_000
    tree = build(sources("ce", ["termes-regular"], **HARSH), plan)
    misses = misses_by_class(tree, sources("ce", ["termes-regular"], seed=99, **HARSH), count)
    assert tree.certified and 0 < misses.max() <= count * plan.target_error


def test_the_summary_tells_the_lists_that_fresh_samples_get(gated):
    fresh = [image for each in sources("abcehno.l", seed=99) for image in images(each, 200)]
    found, summary = gated.lookup(fresh), gated.summary()
    classes, symbols = np.mean([(len(each.classes), len(each.symbols)) for each in found], axis=0)
    assert summary.pruning_factor == pytest.approx(18 / classes, rel=0.05)
    assert summary.mean_symbols == pytest.approx(symbols, rel=0.05) and symbols < 1.5


def test_a_region_never_loses_a_point_and_is_what_lookup_tests(gated):
    """The martingale's proof rests on the first, and the certificate's meaning on the second."""
    structure, (source,) = gated.structure, sources("e", ["heros-regular"], **HARSH)
    samples = structure.locate(source.open().draw("test", 0, 600).bitmaps)
    samples = samples.take(samples.leaves >= 0)
    region = GrowingRegion(structure, structure.anchors.points[:1])  # another letter's centre
    outside = [region.outside(samples)]
    for index in range(150):
        assert region.admit(samples, index) == outside[-1][index]
        outside.append(region.outside(samples))
    assert all(np.all(after <= before) for before, after in itertools.pairwise(outside))
    assert 0 < outside[-1].sum() < outside[0].sum() / 2
    gate = type(gated.gate)(structure.anchors, [region.finished()], [0])
    assert np.array_equal(np.diff(gate.sift(samples, 1).offsets) == 0, outside[-1])


def test_the_size_of_a_batch_changes_nothing(gated, no_room):
    structure, (source,) = gated.structure, sources("e", ["heros-regular"], **HARSH)
    outcomes = []
    for batch in (3, 512):
        sampler = source.open()
        sampler.batch = batch
        stream = LeafStream(structure, sampler, "test", 10_000)
        region = GrowingRegion(structure, structure.anchors.points[:1])
        assert Gated(0.02, 0.05).populate(stream, region).certified and stream.failures > 3
        outcomes.append([stream.samples, *(each.tolist() for each in region.finished())])
    assert outcomes[0] == outcomes[1]


def test_threads_change_nothing(gated, letters):
    assert build(letters, GATED, threads=3).to_bytes() == gated.to_bytes()


def test_a_class_whose_budget_runs_out_is_not_certified(letters):
    tree = build(letters[:2], Plan(max_samples_per_class=100))
    assert not tree.certified and [each.samples for each in tree.populations] == [100, 100]


def test_styles_part_what_is_apart():
    random = np.random.default_rng(0)
    truth = np.arange(300) % 3
    rows = (np.array([40, 120, 200])[truth, None] + random.integers(0, 9, (300, 16))).astype("u1")
    assert np.array_equal(find_styles(rows, 3), truth) and not find_styles(rows, 1).any()
    expected = [np.floor(rows[truth == style].mean(axis=0) + 0.5) for style in range(3)]
    assert np.array_equal(centres_of(rows, truth), expected)
