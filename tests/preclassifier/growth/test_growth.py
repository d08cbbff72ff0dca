import numpy as np
import pytest
from scipy.stats import entropy
from sklearn.tree import DecisionTreeClassifier

from preclassifier.glyphs.features import FEATURE_COUNT
from preclassifier.growth import plane_search
from preclassifier.growth.best_first import grow_nodes
from preclassifier.growth.discriminants import WITHIN_DEVIATION, fit_projections
from preclassifier.growth.planes import grow_planes
from preclassifier.structure.nodes import LEAF


def blobs(seed, classes=30, each=40, axes=12, apart=12):
    random = np.random.default_rng(seed)
    labels = np.repeat(np.arange(classes, dtype=np.int32), each)
    points = random.normal(128, apart, (classes, axes))[labels]
    points += random.normal(0, WITHIN_DEVIATION, points.shape)
    return np.clip(points, 0, 255).astype(np.uint8), labels


def bits_left(leaves, labels):
    parts = [labels[leaves == leaf] for leaf in np.unique(leaves)]
    return sum(len(part) * entropy(np.bincount(part), base=2) for part in parts) / len(labels)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("leaves", [2, 9, 20])
def test_growth_leaves_the_entropy_that_scikit_learn_does(seed, leaves):
    points, labels = blobs(seed)
    nodes = grow_nodes(points, labels, leaves=leaves)
    peer = DecisionTreeClassifier(criterion="entropy", max_leaf_nodes=leaves, random_state=0)
    assert nodes.leaf_count == leaves and nodes.is_valid(points.shape[1])
    expected = bits_left(peer.fit(points, labels).apply(points), labels)
    assert bits_left(nodes.route(points), labels) == pytest.approx(expected, abs=1e-4)
    np.testing.assert_array_equal(
        np.bincount(nodes.route(points)), nodes.sizes[nodes.features == LEAF]
    )


@pytest.mark.parametrize("grow", [grow_nodes, grow_planes])
def test_threads_do_not_change_the_tree(grow):
    points, labels = blobs(0, classes=200, apart=6)
    one, three = (grow(points, labels, leaves=300, threads=threads) for threads in (1, 3))
    for a, b in zip(one, three, strict=True):
        np.testing.assert_array_equal(a, b)


@pytest.mark.parametrize("grow", [grow_nodes, grow_planes])
def test_growth_ends_at_the_first_tree_that_prunes_enough(grow):
    points, labels = blobs(1)

    def pruning(nodes):
        leaves = nodes.route(points)
        return 30 / np.mean([len(set(labels[leaves == leaf])) for leaf in leaves])

    nodes = grow(points, labels, leaves=1000, pruning=8)
    assert pruning(grow(points, labels, leaves=nodes.leaf_count - 1)) < 8 <= pruning(nodes)


@pytest.mark.parametrize("grow", [grow_nodes, grow_planes])
def test_growth_ends_when_nothing_can_be_split(grow):
    points, labels = blobs(2, classes=5, apart=60)
    assert grow(points, labels, leaves=100).leaf_count == 5
    assert grow(np.zeros_like(points), labels, leaves=100).leaf_count == 1


def test_planes_send_the_growth_samples_where_growth_counted_them():
    points, labels = blobs(3, classes=100, apart=6)
    planes = grow_planes(points, labels, leaves=200)
    assert planes.is_valid(points.shape[1])
    np.testing.assert_array_equal(
        np.bincount(planes.route(points)), planes.sizes[planes.children < 0]
    )


def test_planes_part_fresh_samples_better_than_single_features():
    points, labels = blobs(4, classes=64, each=100, axes=24, apart=8)
    left = [
        bits_left(grow(points[::2], labels[::2], leaves=64).route(points[1::2]), labels[1::2])
        for grow in (grow_planes, grow_nodes)
    ]
    assert left[0] < left[1] / 2


def test_the_space_is_whitened_as_plain_algebra_would():
    points, _ = blobs(5)
    points[:, 0] = points[:, :4].mean(axis=1)
    rows, bounds = np.arange(1000, dtype=np.int32), np.arange(0, 1001, 40)
    means, spread = plane_search._means_and_spread(points, rows, bounds)
    parts = points[:1000].reshape(25, 40, -1)
    np.testing.assert_allclose(means, parts.mean(axis=1), rtol=1e-5)
    ridge = WITHIN_DEVIATION**2 * (plane_search.RIDGE + 12 / 1000) * np.eye(12)
    np.testing.assert_allclose(spread, np.mean([np.cov(p.T) for p in parts], 0) + ridge, atol=1e-2)
    expected = np.linalg.inv(np.linalg.cholesky(spread))
    np.testing.assert_allclose(plane_search._whitening(spread), expected, atol=1e-5)


def test_a_plane_climbs_to_the_gap_that_an_exhaustive_search_finds():
    along = np.linspace(-9, 9, 10)
    means = np.float32([(x, y) for x in along for y in (-2.5, 2.5)])
    shares, radii = np.full(20, 1 / 20, np.float32), np.ones(20, np.float32)

    def gain(angle):
        q = 1 / (1 + np.exp(-means @ (np.cos(angle), np.sin(angle))))
        return entropy([q.mean(), 1 - q.mean()]) - entropy([q, 1 - q]).mean()

    best = max(np.linspace(1.2, 2, 801), key=gain)
    normal = np.float32([np.cos(1.4), np.sin(1.4)])
    plane_search._climb(normal, means, means.T.copy(), shares, radii)
    assert np.arctan2(normal[1], normal[0]) == pytest.approx(best, abs=0.03)


def test_projections_are_exact_integer_sums_that_round_the_classes():
    rows, labels = blobs(6, axes=FEATURE_COUNT, each=100, apart=2)
    projections = fit_projections(rows, labels, 64)
    sums = rows.astype(int) @ projections.weights.T + projections.biases
    points = projections.apply(rows)
    np.testing.assert_array_equal(points, np.clip(sums >> 16, 0, 255))
    assert points.shape == (3000, 29)
    deviations = points.reshape(30, 100, 29).std(axis=1).mean(axis=0)
    assert np.all((deviations > 0.7 * WITHIN_DEVIATION) & (deviations < WITHIN_DEVIATION))
