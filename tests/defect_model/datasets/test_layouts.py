"""Folders, archives and files of arrays, as people lay them out."""

import io
import zipfile

import numpy as np
import pytest

from defect_model.datasets import load_dataset, read_dataset
from glyphsieve_io import InputError
from tests.defect_model.datasets.helpers import (
    box_pair,
    encoded,
    npz,
    scanned,
    shapes,
    write,
    zipped,
)

IMAGE = encoded(shapes()[0])
STACK = np.pad(np.random.default_rng(0).integers(0, 2, (4, 5, 6), np.uint8), ((0,), (1,), (1,)))


def images(*names):
    return dict.fromkeys(names, IMAGE)


def legacy_zip(labels, encoding, system=0):
    """Names in a code page, with no flag. System 0 is Windows, and 3 is Unix or macOS."""
    file, names = io.BytesIO(), [label.encode(encoding) for label in labels]
    stand_ins = [chr(ord("A") + number) * len(name) for number, name in enumerate(names)]
    with zipfile.ZipFile(file, "w") as archive:
        for stand_in in stand_ins:
            entry = zipfile.ZipInfo(f"{stand_in}/glyph.png")
            entry.create_system = system
            archive.writestr(entry, IMAGE)
    data = file.getvalue()
    for stand_in, name in zip(stand_ins, names, strict=True):
        data = data.replace(f"{stand_in}/glyph".encode(), name + b"/glyph")
    return {"set.zip": data}


@pytest.mark.parametrize(
    "paths",
    [
        ("training/a/1.png", "testing/b/1.png"),
        ("set/Train Set/a/1.jfif", "set/Test Set/b/1.JPE"),
        ("mnist_train/images/a/1.png", "mnist_test/images/b/1.png"),
        ("a/val/1.png", "b/test/1.png"),
    ],
)
def test_split_folders_mark_the_test_rows(paths):
    dataset = read_dataset(images(*paths))
    assert dict(zip(dataset.labels, dataset.is_test, strict=True)) == {"a": False, "b": True}
    assert dataset.warnings == ()


@pytest.mark.parametrize("folders", [["img"], ["out"], ["train", "test"], ["batch1", "batch2"]])
def test_the_folder_that_images_were_put_in_is_no_label(folders):
    with pytest.raises(InputError, match="is not taken for a label"):
        read_dataset(images(*(f"{folder}/1.png" for folder in folders)))


def test_folders_named_by_words_are_labels_and_that_is_said():
    dataset = read_dataset(images("comma/1.png", "A_upper/1.png"))
    assert dataset.symbols == ["A_upper", "comma"]
    assert "taken for labels" in dataset.warnings[0]


def test_hidden_folders_are_passed_over_but_an_ellipsis_is_a_label():
    files = images(".../1.png", "a/1.png", ".ipynb_checkpoints/1.png", "a/._1.png")
    assert read_dataset({"set.zip": zipped(files)}).labels.tolist() == ["...", "a"]


def test_label_folders_and_splits_may_be_given_one_by_one(tmp_path):
    write(tmp_path, images("test/a/1.png", "test/b/1.png", "train/a/1.png"))
    whole = load_dataset(tmp_path)
    for pattern in ("*", "*/*", "*/*/*"):
        assert load_dataset(*sorted(tmp_path.glob(pattern))).id == whole.id


@pytest.mark.parametrize(
    ("name", "cure"), [("labels.xlsx", "as CSV"), ("set.7z", "Unpack"), ("a/1.heic", "as PNG")]
)
def test_a_format_that_is_not_read_gets_its_cure(name, cure):
    with pytest.raises(InputError, match=cure):
        read_dataset({name: b"?"})


@pytest.mark.parametrize(
    ("labels", "stored", "stated"),
    [
        ("一十", "gbk", "gbk"),
        ("あ表", "shift_jis", "shift_jis"),
        ("ßä", "cp437", "cp437"),
        ("жя", "cp866", "cp1251"),
    ],
)
@pytest.mark.parametrize("system", [0, 3])
def test_names_in_a_code_page_are_read_as_stated_or_named(labels, stored, stated, system):
    files = legacy_zip(labels, stored, system)
    assert read_dataset(files, encoding=stored if system else stated).symbols == list(labels)
    try:
        message = read_dataset(files).warnings[0]
    except InputError as error:
        message = str(error)
    assert "--encoding" in message


@pytest.mark.parametrize("labels", ["ßä", "жя", "一十"])
def test_names_from_a_mac_need_no_word(labels):
    dataset = read_dataset(legacy_zip(labels, "utf-8", system=3))
    assert (dataset.symbols, dataset.warnings) == (list(labels), ())


def test_pages_of_one_name_in_two_books_are_two_groups():
    books = {f"{book}/{name}": data for book in "ab" for name, data in box_pair().items()}
    arrays = npz(images=STACK, labels=list("abab"), page=[1, 1, 2, 2])
    assert len(set(read_dataset(books).groups)) == 2
    assert len(set(read_dataset({f"{book}.zip": zipped(box_pair()) for book in "ab"}).groups)) == 2
    assert len(set(read_dataset({"a.npz": arrays, "b.npz": arrays}).groups)) == 4
    assert len(set(read_dataset({"train.npz": arrays, "test.npz": arrays}).groups)) == 2


@pytest.mark.parametrize(
    "arrays",
    [
        {"arr_0": STACK, "arr_1": [0, 1, 0, 1]},
        {"X": STACK[:, None] * 1.06 - 1e-16, "y": [[0], [1], [0], [1]]},
        {"images": np.repeat(STACK[..., None], 3, -1) * 255, "labels": [0.0, 1.0, 0.0, 1.0]},
        {"x_train": STACK[:2], "y_train": [0, 1], "x_test": STACK[2:], "y_test": [0, 1]},
        {"train_x": STACK[:2], "train_y": [0, 1], "val_x": STACK[2:], "val_y": [0, 1]},
        {"images": STACK, "labels": np.eye(2)[[0, 1, 0, 1]]},
        {"images": STACK, "labels": ["0.0", "1.0", "0.0", "1.0"]},
        {"data": STACK, "target": [1, 0, 1, 0], "target_names": ["1", "0"]},
    ],
)
def test_arrays_as_other_libraries_name_and_shape_them(arrays):
    dataset = read_dataset({"set.npz": npz(**arrays)})
    np.testing.assert_array_equal(dataset.images(), 255 - 255 * STACK)
    assert dataset.labels.tolist() == list("0101")
    assert dataset.is_test.sum() == 2 * ("x_test" in arrays)


def test_flat_images_are_taken_to_be_square_and_that_is_said():
    square = np.pad(STACK, ((0, 0), (0, 1), (0, 0)))
    dataset = read_dataset({"set.npz": npz(images=square.reshape(4, -1), labels=list("abab"))})
    np.testing.assert_array_equal(dataset.images(), 255 - 255 * square)
    assert "8 x 8" in dataset.warnings[0]


def test_an_image_without_its_suffix_is_not_lost_in_silence():
    dataset = read_dataset(images("a/1.png", "b/1.png", "b/2") | {"b/notes": b"text"})
    assert dataset.warnings[0].startswith("1 images, such as b/2,")


def test_the_splits_may_be_archives_in_an_archive():
    splits = {f"{name}.zip": zipped(images("a/1.png", "b/1.png")) for name in ("test", "train")}
    assert read_dataset({"set.zip": zipped(splits)}).is_test.tolist() == [True] * 2 + [False] * 2


def test_rows_of_the_other_shade_are_read_as_they_look_and_counted():
    mixed = np.where(np.arange(4)[:, None, None] < 3, STACK, 1 - STACK) * 255
    dataset = read_dataset({"set.npz": npz(images=mixed, labels=list("abab"))})
    np.testing.assert_array_equal(dataset.images(), 255 - 255 * STACK)
    assert dataset.inverted.tolist() == [True, True, True, False]
    assert "3 of the 4 images have light ink" in dataset.warnings[0]


def test_a_faint_image_with_light_ink_is_turned_over_as_in_a_lookup():
    greys = [255 - 255 * STACK[0], 255 - 255 * STACK[1], 100 + 30 * STACK[2]]
    dataset = read_dataset({f"a/{n}.png": encoded(grey) for n, grey in enumerate(greys)})
    assert dataset.inverted.tolist() == [False, False, True]


@pytest.mark.parametrize("is_light", [False, True])
def test_tight_crops_show_their_shade_as_a_set(is_light):
    crops = [image[2:-2, 2:-2] for image in scanned("aeEHnsx", 2).images()]
    crops = [crop[np.ix_((crop == 0).any(1), (crop == 0).any(0))] for crop in crops]
    files = {f"{n % 2}/{n:02}.png": encoded(~c if is_light else c) for n, c in enumerate(crops)}
    for found, crop in zip(read_dataset(files).images(), crops[::2] + crops[1::2], strict=True):
        np.testing.assert_array_equal(found, crop)
