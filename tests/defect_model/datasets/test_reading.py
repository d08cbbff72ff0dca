import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from defect_model.datasets import load_dataset, read_dataset
from glyphsieve_io import InputError, LimitError
from glyphsieve_io.limits import limits
from tests.defect_model.datasets.cases import BAD, BOXES, GOOD, PAGE
from tests.defect_model.datasets.helpers import (
    assert_holds_shapes,
    box_pair,
    encoded,
    npz,
    shapes,
    table_folder,
    write,
)

FUZZ = settings(max_examples=200, deadline=None, derandomize=True, database=None)


@pytest.mark.parametrize("case", GOOD)
def test_files_as_people_save_them_give_the_same_glyphs(case):
    dataset = read_dataset(GOOD[case])
    order = [dataset.labels.tolist().index(label) for label in "aé7"]
    assert len(dataset) == 3
    assert_holds_shapes(dataset.take(order))


@pytest.mark.parametrize("case", BAD)
def test_a_refusal_names_its_cause(case):
    files, *words = BAD[case]
    with pytest.raises(InputError) as refusal:
        read_dataset(files)
    assert all(word in str(refusal.value) for word in words), refusal.value


def test_a_named_encoding_is_used():
    for files in (BAD["box in Latin-1"][0], BAD["table in Latin-1"][0]):
        assert_holds_shapes(read_dataset(files, encoding="latin-1"))


def test_each_page_is_a_group():
    assert read_dataset(GOOD["box on several pages"]).groups.tolist() == ["page", *["page:2"] * 2]


def test_either_file_of_a_pair_stands_for_both_and_none_is_read_twice(tmp_path):
    write(tmp_path, box_pair())
    box, image = tmp_path / "page.box", tmp_path / "page.tif"
    spellings = [[box], [image], [box, image, box], [tmp_path]]
    assert {load_dataset(*paths).id for paths in spellings} == {read_dataset(box_pair()).id}


def test_a_table_of_any_name_is_read_with_its_folder(tmp_path):
    files = table_folder("file,label,writer,split\n0.png,a,w1,test\n1.png,é,w2,\n2.png,7,w2,train")
    files["labels.csv"] = files.pop("metadata.csv")
    dataset = load_dataset(write(tmp_path, files) / "labels.csv")
    assert_holds_shapes(dataset)
    assert dataset.groups.tolist() == ["w1", "w2", "w2"]
    assert dataset.is_test.tolist() == [True, False, False]


def test_a_table_reaches_no_file_outside_its_folder(tmp_path):
    write(tmp_path, {"outside.png": encoded(PAGE)})
    for name in ("../outside.png", tmp_path / "outside.png"):
        with pytest.raises(InputError, match="not among"):
            load_dataset(write(tmp_path / "set", table_folder(f"file_name,symbol\n{name},a\n")))


def test_awkward_labels_stay_text():
    table = 'file_name,symbol\n0.png,""""\n1.png,","\n2.png,=\n'
    assert_holds_shapes(read_dataset(table_folder(table)), '",=')


def test_label_folders_know_code_points_splits_and_looping_links(tmp_path):
    names = ("test/U+002F/1.png", "train/A/1.png", "train/U+0066_U+0069/1.png")
    write(tmp_path, dict(zip(names, map(encoded, shapes()), strict=True)))
    (tmp_path / "train" / "A" / "loop").symlink_to(tmp_path)
    dataset = load_dataset(tmp_path)
    assert_holds_shapes(dataset, ["/", "A", "fi"])
    assert dataset.is_test.tolist() == [True, False, False]


def test_what_is_left_out_is_named():
    table = "file_name,symbol\n0.png,a\n1.png,\n"
    warnings = " ".join(read_dataset(table_folder(table)).warnings)
    assert "1 rows without a label" in warnings
    assert "such as 1.png" in warnings
    assert "1 empty boxes" in read_dataset(GOOD["box with an empty box"]).warnings[0]


def test_light_glyphs_are_turned_over_even_where_they_touch_the_border():
    dark = [np.pad(np.zeros((4, 3 + n), np.uint8), 2, constant_values=255) for n in range(3)]
    dark[2][0, 3] = 0
    files = table_folder() | {f"{n}.png": encoded(255 - image) for n, image in enumerate(dark)}
    np.testing.assert_array_equal(read_dataset(files).image(2), dark[2])
    np.testing.assert_array_equal(read_dataset(files, polarity="dark").image(2), 255 - dark[2])


@pytest.mark.parametrize(
    "save",
    [
        lambda ink: ink * np.uint8(255),
        lambda ink: 255 - ink * np.uint8(255),
        lambda ink: ink.astype(bool),
        lambda ink: ink[..., None].astype(np.float32),
        lambda ink: ink * 2.0 - 1,
        lambda ink: ink * np.uint16(65535),
    ],
)
def test_fixed_size_arrays_of_any_scale_and_polarity(save):
    ink = np.pad(np.random.default_rng(0).integers(0, 2, (2, 4, 5), np.uint8), ((0,), (1,), (1,)))
    dataset = read_dataset({"a.npz": npz(images=save(ink), labels=[3, 14], writer=[1.0, 2.0])})
    np.testing.assert_array_equal(dataset.images(), 255 - 255 * ink)
    assert (dataset.labels.tolist(), dataset.groups.tolist()) == (["3", "14"], ["1", "2"])


@pytest.mark.parametrize(
    "limit", ["GLYPHSIEVE_MAX_DATASET_GLYPHS", "GLYPHSIEVE_MAX_DATASET_PIXELS"]
)
def test_limits_come_before_the_page_is_decoded(limit, monkeypatch, request):
    request.addfinalizer(limits.cache_clear)
    monkeypatch.setenv(limit, "2")
    limits.cache_clear()
    for files in ({**box_pair(), "page.tif": b"never decoded"}, GOOD["table"], GOOD["npz"]):
        with pytest.raises(LimitError, match=limit):
            read_dataset(files)


def read_or_refuse(files):
    try:
        dataset = read_dataset(files)
    except InputError as error:
        # Not a bug that a handler of damaged files has passed off as the user's.
        assert isinstance(error.__cause__, InputError | None)
        str(error).encode()
    else:
        assert all(image.size for image in dataset.images())
        assert all(label and label == label.strip() for label in dataset.labels.tolist())


WORDS = st.sampled_from(
    ["a", "WordStr", " ", "\t", "\n", "-0", "+5", "1e3", "٣", "9" * 5000, "\x85"]
)
NUMBERS = st.integers(-6, 96).map(str)


@FUZZ
@given(
    st.lists(st.lists(NUMBERS | WORDS | st.text(max_size=2), min_size=3, max_size=7), max_size=3)
)
def test_fuzzed_box_lines_are_read_or_refused(lines):
    read_or_refuse(box_pair("\n".join(map(" ".join, lines))))


@FUZZ
@given(st.sampled_from(["page.box", "metadata.csv"]), st.integers(0, 60), st.binary(max_size=4))
def test_fuzzed_bytes_are_read_or_refused(name, place, noise):
    files = box_pair(BOXES) if name == "page.box" else table_folder()
    read_or_refuse(files | {name: files[name][:place] + noise + files[name][place + 1 :]})


@FUZZ
@given(st.integers(0, 80), st.integers(0, 30), st.integers(1, 10), st.integers(1, 10))
def test_any_box_is_cut_from_the_bottom_left(left, bottom, width, height):
    dataset = read_dataset(box_pair(f"x {left} {bottom} {left + width} {bottom + height}"))
    expected = np.flipud(np.flipud(PAGE)[bottom : bottom + height, left : left + width])
    np.testing.assert_array_equal(dataset.image(0), expected)
