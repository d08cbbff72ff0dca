import json
import re

import numpy as np
import pytest
from scipy import ndimage

import classifiers
from classifiers import Examples
from classifiers.batch import Batch
from classifiers.subclasses import SubclassSettings, elements
from classifiers.subclasses.elements import NAMES, directional_elements
from tests.classifiers import shared_checks as shared


@pytest.fixture(scope="module")
def trained():
    return classifiers.train(shared.training_digits(), SubclassSettings())


@pytest.fixture(scope="module")
def learned():
    return shared.training_digits().encode(directional_elements)


def plain_elements(square):
    large = ndimage.zoom(square.astype(float), 4, order=1, grid_mode=True, mode="grid-constant")
    ink = large > elements.INK_SHARE * square.max()
    outline = np.pad(ink & ~ndimage.binary_erosion(ink), 1)
    weights = sum(np.pad(np.ones((side, side)), (64 - side) // 2) for side in (16, 32, 48, 64))
    features = []
    for step in np.array([(0, 1), (1, 0), (-1, 1), (1, 1)]):
        beside = np.roll(outline, step, (0, 1)) | np.roll(outline, -step, (0, 1))
        found = (outline & beside)[1:-1, 1:-1]
        for top, left in np.array(list(np.ndindex(7, 7))) * 32:
            features.append((found[top : top + 64, left : left + 64] * weights).sum())
    return np.minimum(np.floor(elements.ROOT_SCALE * np.sqrt(features)), 255)


@pytest.mark.parametrize("seed", range(3))
def test_the_features_match_a_plain_version(seed):
    blobs = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(64, 64)), 1 + seed)
    square = np.clip(blobs / blobs.std() * 150, 0, 255 - 50 * seed).astype(np.uint8)
    assert np.array_equal(elements.of_squares(square[None])[0], plain_elements(square))


def test_a_stroke_counts_for_its_own_direction():
    y, x = np.indices((61, 61)) - 30
    strokes = [(abs(across) < 2) & (np.hypot(x, y) < 26) for across in (y, x, x + y, x - y)]
    rows = directional_elements(Batch([np.uint8(255) * ~stroke for stroke in strokes]))
    totals = rows.reshape(4, 4, 49).sum(axis=2)
    assert totals.argmax(axis=1).tolist() == [0, 1, 2, 3]
    assert elements.DIRECTIONS == ("horizontal", "vertical", "rising", "falling")


def test_each_box_spans_its_leaf_and_holds_no_other_class(trained, learned):
    (rows, labels), boxes = learned, trained.model.boxes
    leaves = trained.model.nodes.route(rows)
    for label, leaf, samples, low, high in zip(*boxes, strict=True):
        own = rows[leaves == leaf]
        assert (len(own), *low, *high) == (samples, *own.min(axis=0), *own.max(axis=0))
        assert set(labels[((rows >= low) & (rows <= high)).all(axis=1)]) == {label}


def test_distances_match_a_plain_version(trained):
    rows, boxes = directional_elements(shared.unseen_batch()), trained.model.boxes
    wanted = np.random.default_rng(0).random((len(rows), 10)) < 0.6
    points = rows[:, None].astype(int)
    to_boxes = np.linalg.norm(points - np.clip(points, boxes.lows, boxes.highs), axis=2)
    plain = np.transpose([to_boxes[:, boxes.labels == label].min(axis=1) for label in range(10)])
    assert boxes.distances(rows, wanted) == pytest.approx(np.where(wanted, plain, np.inf))


def test_the_nearest_box_beats_the_bare_tree_on_digits(trained):
    model = trained.model
    rows, labels = shared.unseen_digits().encode(directional_elements)
    bare = model.boxes.labels[np.argsort(model.boxes.leaves)][model.nodes.route(rows)]
    error = classifiers.evaluate(trained, shared.unseen_digits()).error
    assert error < min(0.12, np.mean(bare != labels))


def test_only_the_shortlist_is_scored(trained):
    scores = trained.model.scores(shared.unseen_batch(), shared.only([3, 8], 100))
    assert np.all(scores[:, [3, 8]].max(axis=1) == 1)
    assert not np.delete(scores, [3, 8], axis=1).any()


def test_identical_glyphs_of_two_symbols_are_a_tie():
    image = shared.digit_images()[0][0]
    twins = classifiers.train(Examples.of_images([image, image], "ab"), SubclassSettings())
    first, second, confidence = twins.rank(Batch([image]))
    assert (first[0], second[0], confidence[0]) == (0, 1, 0)
    assert '  if true\n  then "b"' in "".join(twins.model.rules("ab"))


def satisfied(conditions, rows):
    holds = np.ones(len(rows), bool)
    for condition in conditions.split(" and "):
        low, name, sign, bound = re.fullmatch(r"(?:(\d+) <= )?(\S+) (.=) (\d+)", condition).groups()
        values = rows[:, NAMES.index(name)]
        compare = {"<=": np.less_equal, ">=": np.greater_equal, "==": np.equal}[sign]
        holds &= compare(values, int(bound)) & (values >= int(low or 0))
    return holds


def test_the_printed_rules_cover_each_training_glyph_once_with_its_symbol(trained, learned):
    (rows, labels), symbols = learned, [*"01234567", '"', "永"]
    text = "".join(trained.model.rules(symbols))
    covered = np.zeros(len(rows), int)
    for count, path, symbol, box in re.findall(
        r"\((\d+) .*\n +if (.*)\n +then (.*)\n +box (.*)", text
    ):
        inside = satisfied(box, rows)
        assert np.array_equal(inside, satisfied(path, rows))
        assert [symbols[label] for label in labels[inside]] == [json.loads(symbol)] * int(count)
        covered += inside
    assert np.all(covered == 1)


def test_it_survives_a_file(trained):
    shared.assert_survives_a_file(trained)


@pytest.mark.parametrize(
    ("name", "value"),
    [("children", 0), ("features", 196), ("labels", 9), ("labels", -1), ("leaves", 10**6)],
)
def test_a_damaged_tree_is_refused(trained, name, value):
    shared.assert_refused(trained, name, shared.with_first(value))
