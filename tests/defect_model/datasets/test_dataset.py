from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from defect_model.datasets import Dataset, Place, dataset_from_bytes, dataset_to_bytes, hold_out
from glyphsieve_io import InputError
from tests.defect_model.datasets.helpers import assert_holds_shapes, shapes


def dots(groups, is_test=None):
    return Dataset.of([shapes()[0]] * len(groups), ["."] * len(groups), groups, is_test)


def test_the_stored_form_keeps_everything_that_the_id_covers():
    dataset = Dataset.of(shapes(), ["a", "e\u0301", " 7"], ["p", "q", ""], [True, False, False])
    again = dataset_from_bytes(dataset_to_bytes(dataset))
    assert_holds_shapes(again)
    assert again.id == dataset.id
    others = [
        replace(dataset, groups=dataset.groups[::-1]),
        replace(dataset, labels=dataset.labels[::-1]),
        replace(dataset, is_test=~dataset.is_test),
        replace(dataset, greys=replace(dataset.greys, pixels=dataset.greys.pixels ^ 1)),
    ]
    assert len({each.id for each in [dataset, *others]}) == 5


def test_a_repeat_has_the_label_the_shape_and_the_pixels_of_an_earlier_glyph():
    image = shapes()[0]
    images = [image, image, image, image.reshape(6, 9), shapes()[1]]
    assert Dataset.of(images, list("aabaa")).repeats.tolist() == [False, True, False, False, False]


@pytest.mark.parametrize("labels", [["a"], ["a", " ", "b"], ["a", "b", 7], ["a", "b", "c" * 101]])
def test_bad_labels_are_refused(labels):
    with pytest.raises(InputError, match="label"):
        Dataset.of(shapes(), labels)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    st.lists(st.integers(1, 30), min_size=2, max_size=8), st.floats(0.01, 0.99), st.integers(0, 9)
)
def test_groups_are_held_out_whole_and_both_sides_get_some(sizes, share, seed):
    dataset = dots([str(group) for group, size in enumerate(sizes) for _ in range(size)])
    held = hold_out(dataset, share, seed)
    assert 0 < held.sum() < len(dataset)
    assert not set(dataset.groups[held]) & set(dataset.groups[~held])
    assert abs(held.sum() - share * len(dataset)) <= max(sizes)


def test_without_groups_single_glyphs_are_held_out_by_the_seed():
    dataset = dots(["one page"] * 200)
    first, second = hold_out(dataset, 0.25, 0), hold_out(dataset, 0.25, 1)
    assert first.sum() == second.sum() == 50
    assert (first != second).any()
    assert not hold_out(dataset, 0, 0).any()


def test_a_dataset_s_own_test_rows_are_respected():
    marks = [False, True, True, False]
    assert hold_out(dots(list("aabb"), marks), 0.1, 0).tolist() == marks


def test_bitmaps_are_thresholded_glyph_by_glyph():
    faint = np.uint8([[200, 130, 200]])
    bitmaps = Dataset.of([faint, faint - 120], ["a", "b"]).bitmaps()
    assert bitmaps.pixels.tolist() == [0, 1, 0] * 2


def test_places_follow_their_glyphs_and_are_no_part_of_the_id():
    places = [Place("é.tif", 2, (-1, 0, 5, 9), 7), Place("b.png"), Place("c.npz", row=0)]
    plain = Dataset.of(shapes(), list("abc"))
    placed = Dataset.of(shapes(), list("abc"), places=places)
    assert placed.id == plain.id
    assert dataset_from_bytes(dataset_to_bytes(plain)).place(0) is None
    mixed = Dataset.joined([placed.take([2]), plain.take([0]), placed.take([1, 0])])
    again = dataset_from_bytes(dataset_to_bytes(mixed))
    assert list(map(again.place, range(4))) == [places[2], None, places[1], places[0]]
    assert str(places[0]) == "é.tif, page 2, box -1 0 5 9, labelled on line 7"


def test_marks_follow_their_glyphs_and_are_no_part_of_the_id():
    plain = Dataset.of(shapes(), list("abc"))
    marked = replace(plain, aligned=np.array([True]), inverted=np.array([False, True, False]))
    assert marked.id == plain.id
    mixed = Dataset.joined([marked.take([1, 0]), plain.take([1])])
    again = dataset_from_bytes(dataset_to_bytes(mixed))
    assert again.aligned.tolist() == [True, True, False]
    assert again.inverted.tolist() == [True, False, False]
