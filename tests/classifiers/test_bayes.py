import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.naive_bayes import BernoulliNB

import classifiers
from classifiers import Examples
from classifiers.batch import Batch
from classifiers.bayes import kernels
from classifiers.candidates import Candidates
from classifiers.model import NO_CLASS
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import offsets_of
from tests.classifiers import printed
from tests.classifiers.shared_checks import training_digits, unseen_batch, unseen_digits


def test_it_reads_fresh_samples_and_names_their_font():
    images, symbols = printed.fresh(symbols="123456789ae", fonts=["heros-regular"])
    answers = printed.bayes().recognize(images)
    assert printed.error(answers, symbols) < 0.02
    assert np.mean([answer.font == "heros-regular" for answer in answers]) > 0.9
    assert all(answer.runner_up not in (None, answer.symbol) for answer in answers)


def test_it_agrees_with_scikit_learn_on_the_same_bits():
    trained = classifiers.train(training_digits(), {"method": "bayes", "bits": 128, "smoothing": 1})
    planes, batch = trained.model.tests, unseen_batch(500)
    bits, labels = training_digits().encode(lambda each: planes.bits(each.features))
    oracle = BernoulliNB(alpha=1).fit(bits, labels)
    assert np.mean(trained.rank(batch).first == oracle.predict(planes.bits(batch.features))) > 0.98
    assert classifiers.evaluate(trained, unseen_digits()).error < 0.15


def test_the_bits_are_exact_integer_arithmetic():
    planes, rows = printed.bayes().model.tests, Batch(printed.fresh(3)[0]).features
    points = planes.projections.apply(rows).astype(np.int64)
    assert np.array_equal(planes.bits(rows), points @ planes.normals > planes.limits)


def test_a_shortlist_of_every_class_gives_what_the_matrix_product_gives():
    bayes, batch = printed.bayes(), Batch(printed.fresh(5)[0])
    symbols = np.arange(len(bayes.classes), dtype=np.int32) % len(printed.SYMBOLS)
    listed = bayes.model.rank(batch, Candidates.every(len(batch), len(symbols)), symbols)
    for found, expected in zip(listed, bayes.model.rank(batch, None, symbols), strict=True):
        assert np.array_equal(found, expected)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 2**32), st.integers(1, 3000), st.integers(1, 12), st.booleans())
def test_the_kernels_match_plain_numpy(seed, width, classes, sized):
    random = np.random.default_rng(seed)
    bits = random.random((6, width)) < 0.5
    weights = random.integers(-kernels.MAX_WEIGHT, kernels.MAX_WEIGHT + 1, (classes, width)).astype(
        np.int8
    )
    lists = [random.permutation(classes)[: random.integers(1, classes + 1)] for _ in range(3)]
    candidates = Candidates(
        random.integers(3, size=6).astype(np.int32),
        offsets_of([len(each) for each in lists]),
        np.concatenate(lists).astype(np.int32),
    )
    symbols = random.integers(4, size=classes).astype(np.int32)
    biases, class_sizes = random.normal(0, 0.2, (2, classes)).astype(np.float32)
    sizes = random.normal(0, 0.2, 6 * sized).astype(np.float32)
    terms = kernels.ClassTerms(0.01, biases, class_sizes, symbols)

    sums = kernels.shortlist_sums(bits, weights, candidates)
    first, second, leads = kernels.best_two(sums, candidates, terms, sizes)

    scores = 0.01 * (bits.astype(int) @ weights.T) + biases
    if sized:
        strayed = (sizes[:, None] - class_sizes) / kernels.SIZE_SPREAD
        scores -= np.minimum(strayed**2 / 2, kernels.MAX_SIZE_PENALTY)
    scores[~candidates.mask(classes)] = -np.inf
    rivals = np.where(symbols == symbols[scores.argmax(axis=1), None], -np.inf, scores)
    assert np.array_equal(first, scores.argmax(axis=1))
    assert np.array_equal(second, np.where(np.isinf(leads), NO_CLASS, rivals.argmax(axis=1)))
    assert np.allclose(leads, scores.max(axis=1) - rivals.max(axis=1), atol=1e-3)


def test_the_largest_weights_do_not_overflow():
    weights = np.array([[kernels.MAX_WEIGHT], [-kernels.MAX_WEIGHT]], np.int8).repeat(8192, axis=1)
    sums = kernels.shortlist_sums(np.ones((1, 8192), bool), weights, Candidates.every(1, 2))
    assert sums.tolist() == weights.sum(axis=1).tolist()


def page(points, count):
    """Digits, and one ring at two sizes, which only its size can name."""
    images, symbols = printed.fresh(count, symbols="1247o", size=points)
    capitals, _ = printed.fresh(count, symbols="o", size=1.4 * points)
    return images + capitals, symbols + ["O"] * len(capitals)


@pytest.mark.parametrize("points", [7, 24])
def test_one_size_of_type_tells_small_letters_from_capitals(points):
    trained, (images, symbols) = (
        classifiers.train(Examples.of_images(*page(14, 50))),
        page(points, 20),
    )
    assert printed.error(trained.recognize(images), symbols) > 0.08
    assert printed.error(trained.recognize(images, same_size=True), symbols) < 0.03


@pytest.mark.parametrize("form", [list, np.stack])
def test_the_size_of_type_is_judged_anew_every_few_hundred_images(form):
    trained = classifiers.train(Examples.of_images(*page(14, 50)))
    images, symbols = [], []
    for points in (7, 7, 11, 7):
        glyphs, labels = page(points, 11)
        for index in np.random.default_rng(points).permutation(len(glyphs))[:128]:
            height, width = glyphs[index].shape
            images.append(np.full((64, 64), 255, np.uint8))
            images[-1][:height, :width] = glyphs[index]
            symbols.append(labels[index])
    assert printed.error(trained.recognize(form(images), same_size=True), symbols) < 0.02


def test_frequencies_decide_between_shapes_that_are_alike():
    examples, (rings, _) = Examples.of_images(*page(14, 50)), printed.fresh(symbols="o", size=17)
    for common in "oO":
        trained = classifiers.train(examples, {"method": "bayes", "frequencies": {common: 1e4}})
        assert printed.error(trained.recognize(rings), common * len(rings)) < 0.1


def test_a_class_of_blank_images_is_never_the_answer():
    images, symbols = printed.fresh(20, symbols="17")
    blanks = [np.full((9, 9), 255, np.uint8)] * 5
    trained = classifiers.train(Examples.of_images(images + blanks, symbols + ["_"] * 5))
    assert printed.error(trained.recognize(images), symbols) < 0.05
    with pytest.raises(InputError, match="Only one class"):
        classifiers.train(Examples.of_images(images[:5] + blanks, "11111_____"))
