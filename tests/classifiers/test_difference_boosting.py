import itertools

import numpy as np
import pytest

import classifiers
from classifiers import Examples
from classifiers.batch import Batch
from classifiers.differences import network
from classifiers.differences.attributes import NAMES, letter_attributes
from classifiers.differences.picking import is_wanted
from glyphsieve_io import InputError
from tests.classifiers import printed
from tests.classifiers.shared_checks import digit_images

CLASSES, BINS, WIDTH = 3, 4, 3


def train(examples, **settings):
    return classifiers.train(examples, {"method": "difference-boosting", **settings})


def digit_rows(rows):
    images, labels = digit_images()
    return Examples.of_attributes(images.reshape(len(images), -1)[rows], labels[rows])


def plain_products(rows, labels, weights, row):
    """The paper's product for each class, straight from the training rows."""
    products = np.ones(CLASSES)
    for label, attribute in itertools.product(range(CLASSES), range(WIDTH)):
        own = rows[labels == label]
        same = own[own[:, attribute] == row[attribute]]
        inside = len(same) and ((same.min(axis=0) <= row) & (row <= same.max(axis=0))).all()
        chance = (len(same) + 0.5) / (len(own) + 0.5 * BINS) * (1 if inside else 0.25)
        products[label] *= chance * weights[attribute, row[attribute], label]
    return products


@pytest.mark.parametrize("seed", range(4))
def test_the_kernels_match_the_papers_formulas(seed):
    random = np.random.default_rng(seed)
    rows = random.integers(BINS, size=(41, WIDTH)).astype(np.uint8)
    labels = random.integers(CLASSES, size=41).astype(np.int32)
    fast = network.count(rows, labels, CLASSES, BINS, 0.5)
    scores = network.evidence(fast, rows, 0.25, np.ones((len(rows), CLASSES), bool))
    weights, mistakes = np.ones((WIDTH, BINS, CLASSES)), 0
    for row, label in zip(rows, labels, strict=True):
        products = plain_products(rows, labels, weights, row)
        mistakes += products.argmax() != label
        weights[range(WIDTH), row, label] += 0.3 * (1 - products[label] / products.max())

    assert network.boost(fast.weights, rows, labels, scores, 0.3) == mistakes > 0
    assert np.allclose(fast.weights, weights, atol=1e-4)
    unseen = random.integers(BINS, size=(20, WIDTH)).astype(np.uint8)
    expected = np.array([plain_products(rows, labels, weights, row) for row in unseen])
    scores = network.evidence(fast, unseen, 0.25, np.ones((20, CLASSES), bool))
    found = network.posterior(fast, unseen, scores)
    assert np.allclose(found, expected / expected.sum(axis=1, keepdims=True), atol=1e-4)


def test_windows_learn_exclusive_or_and_naive_bayes_cannot():
    xor = Examples.of_attributes([[0, 0], [0, 1], [1, 0], [1, 1]], "0110")
    assert classifiers.evaluate(train(xor, rounds=0), xor).error == 0
    assert classifiers.evaluate(train(xor, rounds=0, window_gain=1), xor).error == 0.5


def test_boosting_mends_mistakes_on_the_training_rows():
    rows = digit_rows(slice(None))
    before, after = (train(rows, window_gain=1, rounds=rounds) for rounds in (0, 50))
    assert classifiers.evaluate(after, rows).error < classifiers.evaluate(before, rows).error / 2


@pytest.mark.parametrize(
    ("chances", "wanted"),
    [
        ([0.02, 0.91, 0.07], True),  # a sure mistake
        ([0.02, 0.80, 0.18], False),
        ([0.04, 0.96, 0.00], True),  # the second guess is right, and far behind
        ([0.495, 0.505, 0.0], True),  # the second guess is right, and close behind
        ([0.30, 0.70, 0.00], False),
        ([0.01, 0.495, 0.495], False),
        ([0.99, 0.01, 0.00], False),  # no mistake
        ([0.505, 0.495, 0.0], False),
    ],
)
def test_the_two_rules_pick_new_and_border_examples(chances, wanted):
    assert is_wanted(np.array([chances]), np.array([0])).tolist() == [wanted]


def test_picked_examples_beat_as_many_random_ones():
    pool, test = digit_rows(slice(1200)), digit_rows(slice(1200, None))
    picked = train(pool, picking_rounds=5, picking_start=0.1, bins=4)
    used = picked.summary().findings["examples_used"]
    assert 120 < used < 800
    unpicked = train(digit_rows(slice(used)), bins=4)
    assert classifiers.evaluate(picked, pool).error < classifiers.evaluate(unpicked, pool).error
    assert classifiers.evaluate(picked, test).error < 0.25


def test_the_attributes_match_their_definitions():
    batch = Batch(printed.fresh(2, symbols="LYM/", fonts=["heros-regular"])[0])
    for index, row in enumerate(letter_attributes(batch)):
        ink = batch.glyphs.bitmap(index)[::-1].astype(int)
        (height, width), (ys, xs) = ink.shape, np.nonzero(ink)
        up, across = (np.arange(height) + 0.5) / height, (np.arange(width) + 0.5) / width
        x, y = across[xs] - 0.5, up[ys] - 0.5
        moments = np.mean([x, y, x * x, y * y, x * y, x * x * y, x * y * y], axis=1)
        in_rows = (np.diff(ink, axis=1, prepend=0) > 0).sum(axis=1)
        in_columns = (np.diff(ink, axis=0, prepend=0) > 0).sum(axis=0)
        edges = [np.mean(v) for v in (in_rows, in_rows * up, in_columns, in_columns * across)]
        assert np.allclose(row[2:], [width, height, ink.sum(), *moments, *edges])


def test_the_attributes_have_the_papers_signs_and_origin():
    image = np.full((20, 30), 255, np.uint8)
    image[4:14, 6:8] = image[12:14, 6:14] = 0
    el = dict(zip(NAMES, letter_attributes(Batch([image]))[0], strict=True))
    assert (el["x_box"], el["y_box"], el["width"], el["height"], el["ink"]) == (10, 11, 8, 10, 32)
    assert el["x_mean"] < 0
    assert el["y_mean"] < 0


def test_tables_and_images_are_not_mixed_up():
    from_table = train(Examples.of_attributes([[0, 5], [9, 5]], "ab"))
    assert [a.symbol for a in from_table.recognize_attributes([[-1e9, 0], [1e9, 7]])] == ["a", "b"]
    images, symbols = printed.fresh(5, symbols="17")
    for refused, words in (
        (lambda: from_table.recognize(images), "learned from a table"),
        (lambda: from_table.recognize_attributes([[1, 2, 3]]), "learned from 2"),
        (lambda: from_table.recognize_attributes([[1, np.nan]]), "finite"),
        (lambda: from_table.recognize_attributes([[1, 2], [3]]), "equal length"),
        (lambda: train(Examples.of_images(images, symbols)).recognize_attributes([[1]]), "images"),
        (lambda: classifiers.train(digit_rows(slice(50)), "bayes"), "difference-boosting"),
        (lambda: train(Examples.of_attributes(np.zeros((2, 5000)), "ab")), "fewer bins"),
    ):
        with pytest.raises(InputError, match=words):
            refused()
