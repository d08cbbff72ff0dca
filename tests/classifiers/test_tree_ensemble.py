import math
from itertools import islice

import numpy as np
import pytest
from scipy.stats import entropy

import classifiers
from classifiers.ensembles import EnsembleSettings, adaboost, gain_ratio
from classifiers.ensembles.forest import Forest
from classifiers.ensembles.pruning import Sample, pruned_tree
from preclassifier.structure.nodes import LEAF
from tests.classifiers import shared_checks as shared


@pytest.fixture(scope="module")
def trained():
    return classifiers.train(shared.training_digits(), EnsembleSettings(trees=12))


def noisy_sample(seed, size=150, classes=2):
    random = np.random.default_rng(seed)
    levels = random.integers(0, gain_ratio.LEVELS, (size, 6)).astype(np.uint8)
    labels = (levels[:, :2].sum(axis=1) + random.integers(0, 6, size)) // 12 % classes
    return Sample(levels, labels.astype(np.int32), random.integers(0, 4, size).astype(np.int32))


def plain_gain_and_ratio(labels, goes_left):
    sides = (labels[goes_left], labels[~goes_left])
    gain = entropy(np.bincount(labels))
    gain -= sum(len(side) / len(labels) * entropy(np.bincount(side)) for side in sides)
    return gain, gain / entropy([len(side) for side in sides])


def plain_best_ratio(levels, labels):
    cuts = [
        max(plain_gain_and_ratio(labels, column <= value) for value in np.unique(column)[:-1])
        for column in levels.T
    ]
    average = np.mean([gain for gain, _ in cuts])
    return max(ratio for gain, ratio in cuts if gain >= average)


@pytest.mark.parametrize("seed", range(6))
def test_the_root_has_the_best_gain_ratio_and_every_leaf_is_pure(seed):
    sample = noisy_sample(seed, classes=2 + seed % 2)
    nodes = gain_ratio.grow(*sample)
    levels, labels = (np.repeat(array, sample.copies, axis=0) for array in sample[:2])
    _, ratio = plain_gain_and_ratio(labels, levels[:, nodes.features[0]] <= nodes.thresholds[0])
    assert ratio == pytest.approx(plain_best_ratio(levels, labels), rel=1e-4)
    assert nodes.is_valid(6)
    assert len(set(zip(nodes.route(levels), labels, strict=True))) == nodes.leaf_count


def test_growth_splits_where_no_single_cut_gains_and_stops_at_identical_examples():
    levels = np.array([[0, 0], [0, 9], [9, 0], [9, 9], [9, 9]], np.uint8)
    labels, copies = np.array([[0, 1, 1, 0, 1], [1, 1, 1, 1, 0]], np.int32)
    assert gain_ratio.grow(levels, labels, copies).leaf_count == 4
    assert gain_ratio.grow(levels, labels, np.ones(5, np.int32)).leaf_count == 4


def plain_pruned(nodes, node, training, pruning):
    """The errors and the leaves of the pruned subtree."""
    label = np.bincount(training.labels, training.copies).argmax()
    errors = pruning.copies[pruning.labels != label].sum()
    if nodes.features[node] == LEAF:
        return errors, 1

    def side(sample, right):
        goes_right = sample.levels[:, nodes.features[node]] > nodes.thresholds[node]
        return Sample(*(array[goes_right == right] for array in sample))

    below = sum(
        np.array(plain_pruned(nodes, child, side(training, right), side(pruning, right)))
        for right, child in enumerate(range(nodes.children[node], nodes.children[node] + 2))
    )
    return (errors, 1) if errors <= below[0] else tuple(below)


@pytest.mark.parametrize("seed", range(4))
def test_pruning_matches_a_plain_version(seed):
    training, pruning = noisy_sample(seed), noisy_sample(seed + 100)
    full, tree = gain_ratio.grow(*training), pruned_tree(training, pruning, 2)
    errors = pruning.copies[tree.answers(pruning.levels) != pruning.labels].sum()
    assert (errors, tree.nodes.leaf_count) == plain_pruned(full, 0, training, pruning)
    assert tree.nodes.is_valid(6)
    assert 1 < tree.nodes.leaf_count < full.leaf_count


def weighted(seed):
    return adaboost.Weighted.balanced(*noisy_sample(seed, 300)[:2])


def test_both_sets_are_reweighed_with_the_beta_of_the_training_set():
    training, pruning = weighted(0), weighted(1)
    before, pruning_before = training.chances, pruning.chances
    tree, weight = next(boosted := adaboost.boost(training, pruning, np.random.default_rng(0)))
    next(boosted)
    error = before[training.is_wrong(tree)].sum()
    assert weight == pytest.approx(math.log((1 - error) / error))
    assert training.chances[training.is_wrong(tree)].sum() == pytest.approx(0.5)
    gains, wrong = pruning.chances / pruning_before, pruning.is_wrong(tree)
    assert gains[~wrong] == pytest.approx(gains[wrong][0] * error / (1 - error))


def test_boosting_ends_at_a_faultless_tree_and_at_a_useless_one():
    labels = np.arange(64, dtype=np.int32) % 2
    for column, trees in ((labels, 1), (labels * 0, 0)):
        sets = [adaboost.Weighted.balanced(column[:, None].astype(np.uint8), labels) for _ in "ab"]
        members = list(adaboost.boost(*sets, np.random.default_rng(0)))
        assert [math.isfinite(member.weight) for member in members] == [True] * trees


def test_an_ensemble_ends_when_its_validation_error_has_levelled_off():
    member = next(adaboost.boost(weighted(0), weighted(1), np.random.default_rng(0)))
    kept = list(adaboost.until_level(iter([member] * 100), weighted(2)))
    assert len(kept) == 1 + adaboost.PATIENCE


def test_the_three_sets_are_apart_and_half_of_the_class():
    numbers = np.arange(2000)
    sets = adaboost.original_sets(numbers, numbers < 900, 1400, np.random.default_rng(0))
    assert [(len(one.labels), one.labels.sum()) for one in sets] == [
        (1000, 500),
        (200, 100),
        (200, 100),
    ]
    assert len(np.unique(np.concatenate([one.levels for one in sets]))) == 1400


def test_the_forest_gives_each_ensembles_weighted_vote():
    ensembles = [
        list(islice(adaboost.boost(weighted(size), weighted(9), np.random.default_rng(0)), size))
        for size in (5, 0, 30)
    ]
    levels, wanted = noisy_sample(7).levels, np.random.default_rng(0).random((150, 3)) < 0.7
    outputs = Forest.of(ensembles).outputs(levels, wanted)
    assert not outputs[:, 1].any()
    for label in (0, 2):
        votes, weights = zip(*[(t.answers(levels), w) for t, w in ensembles[label]], strict=True)
        plain = np.average(votes, axis=0, weights=weights)
        assert outputs[:, label] == pytest.approx(plain * wanted[:, label])


def test_ensembles_beat_single_trees_on_digits(trained):
    single = classifiers.train(shared.training_digits(), EnsembleSettings(trees=1))
    error = classifiers.evaluate(trained, shared.unseen_digits()).error
    assert error < 0.08
    assert error < classifiers.evaluate(single, shared.unseen_digits()).error / 2


def test_only_the_shortlist_is_scored(trained):
    batch = shared.unseen_batch()
    scores = trained.model.scores(batch, shared.only([3, 8], len(batch)))
    assert np.array_equal(scores[:, [3, 8]], trained.model.scores(batch, None)[:, [3, 8]])
    assert not np.delete(scores, [3, 8], axis=1).any()


def test_the_seed_fixes_the_file_even_for_a_handful_of_glyphs():
    def file(seed):
        settings = EnsembleSettings(trees=3, seed=seed)
        return classifiers.train(shared.digit_examples(slice(25)), settings).model.forest.features

    assert np.array_equal(file(1), file(1))
    assert not np.array_equal(file(1), file(2))


def test_it_survives_a_file(trained):
    shared.assert_survives_a_file(trained)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("children", 0),
        ("children", 10**6),
        ("features", 400),
        ("roots", 1),
        ("first_trees", -1),
        ("weights", 7.0),
    ],
)
def test_a_damaged_forest_is_refused(trained, name, value):
    shared.assert_refused(trained, name, shared.with_first(value))
