"""Tables of labels as other tools, spreadsheets and pandas write them."""

import json

import pytest

from defect_model.datasets import load_dataset, read_dataset
from glyphsieve_io import InputError
from tests.defect_model.datasets.helpers import (
    assert_holds_shapes,
    encoded,
    shapes,
    table_folder,
    write,
    zipped,
)

IMAGES = {f"{number}.png": encoded(image) for number, image in enumerate(shapes())}
ROWS = list(zip(IMAGES, "aé7", strict=True))
RECORDS = [{"file_name": name, "text": label} for name, label in ROWS]


def lines(form, header=""):
    return header + "".join(form.format(*row, name=row[0][:-4]) + "\n" for row in ROWS)


def under(folder, files):
    return {f"{folder}/{name}": data for name, data in files.items()}


def labelled(*labels):
    rows = "".join(f'{n % 3}-{n}.png,"{label}"\n' for n, label in enumerate(labels))
    images = {f"{n % 3}-{n}.png": IMAGES[f"{n % 3}.png"] for n in range(len(labels))}
    return read_dataset({**images, "metadata.csv": f"file_name,symbol\n{rows}".encode()})


TABLES = {
    "labels.csv": lines("{},{}", "filename,words\n"),
    "pandas.csv": lines("{name},{},{}", ",path,label\n"),
    "no header.csv": lines("{};{}"),
    "unknown header.csv": lines("{},{}", "Datei,Zeichen\n"),
    "label first.tsv": lines("{1}\t{0}"),
    "rec_gt.txt": lines("{}\t{}"),
    "labels.txt": lines("{} {}"),
    "metadata.jsonl": "\n".join(map(json.dumps, RECORDS)),
    "records.json": json.dumps(RECORDS, indent=1),
    "mapping.json": json.dumps(dict(ROWS)),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_of_any_name_and_form_is_found_beside_its_images(name):
    dataset = read_dataset({**IMAGES, name: TABLES[name].encode(), "README.txt": b"Our glyphs"})
    assert_holds_shapes(dataset)
    assert dataset.warnings == ()


@pytest.mark.parametrize("form", ["C:\\work\\img\\{},{}", "/home/me/img/{},{}", "{name},{1}"])
def test_images_that_have_moved_are_found_by_name_and_that_is_said(form):
    table = lines(form, "image,label\n").encode()
    dataset = read_dataset({**under("img", IMAGES), "labels.csv": table})
    assert_holds_shapes(dataset)
    assert "found by their names" in dataset.warnings[0]


def test_an_image_of_one_split_is_never_taken_for_another():
    table = lines("train/{},{}", "image,label\n").encode()
    with pytest.raises(InputError, match="not among"):
        read_dataset({**under("test", IMAGES), "labels.csv": table})


def test_images_may_be_zipped_beside_their_table(tmp_path):
    table = lines("images/{},{}", "image,label\n").encode()
    files = {"images.zip": zipped(IMAGES, "images/"), "labels.csv": table}
    write(tmp_path, files)
    named = [tmp_path / name for name in files]
    for dataset in (read_dataset(files), load_dataset(tmp_path), load_dataset(*named)):
        assert_holds_shapes(dataset)
        assert dataset.warnings == ()


def test_an_image_that_two_tables_list_is_one_glyph():
    tables = {"all.csv": lines("{},{}").encode(), "test.csv": b"2.png,7"}
    dataset = read_dataset(IMAGES | tables)
    assert_holds_shapes(dataset)
    assert dataset.is_test.tolist() == [False, False, True]
    with pytest.raises(InputError, match="as '7' and as '1'"):
        read_dataset(IMAGES | tables | {"test.csv": b"2.png,1"})


def test_a_column_may_mark_the_test_rows():
    table = "file,label,is_test\n0.png,a,TRUE\n1.png,é,0\n2.png,7,1\n"
    dataset = read_dataset(table_folder(table))
    assert (dataset.is_test.tolist(), dataset.warnings) == ([True, False, True], ())


def test_class_numbers_do_not_replace_the_symbols_that_folders_name():
    files = {f"{label}/{name}": IMAGES[name] for name, label in ROWS}
    dataset = read_dataset(files | {"train.txt": "a/0.png 0\né/1.png 1\n7/2.png 2".encode()})
    assert dataset.symbols == ["7", "a", "é"]
    assert "not the numbers in train.txt" in dataset.warnings[0]


@pytest.mark.parametrize(
    ("written", "label"),
    [
        (each, "7")
        for each in ("7.0", "7,00", "7.00E+00", '=""7""', "'7", "b'7'", "['7']", "tensor(7)")
    ]
    + [(each, "é") for each in (r"b'\xc3\xa9'", r"\u00e9", "&eacute;", "&#233;", "U+00E9")],
)
def test_a_rewritten_label_is_restored_and_that_is_said(written, label):
    dataset = labelled("1", "2", written)
    assert dataset.labels.tolist() == ["1", "2", label]
    assert "rewritten" in dataset.warnings[0]


@pytest.mark.parametrize("written", ["#NAME?", "#WERT!", "Err:510", "nan", "<NA>", "02-Jan"])
def test_a_lost_label_is_no_symbol(written):
    dataset = labelled("1", "2", written)
    assert dataset.labels.tolist() == ["1", "2"]
    assert repr(written) in dataset.warnings[0]


@pytest.mark.parametrize(
    "labels",
    [("1", "01", "001"), ("nan", "ma", "na"), ("1.0", "alpha", "beta"), ("a", "A", "а", "ａ", "ª")],
)
def test_labels_that_differ_stay_different(labels):
    dataset = labelled(*labels)
    assert (dataset.labels.tolist(), dataset.warnings) == (list(labels), ())


def test_invisible_marks_are_no_part_of_a_label_but_joiners_are():
    dataset = labelled("\u200ea", "a\u202c", "\ufeffa\u200b", "ب\u200d", "\u200dب", "\u200f")
    assert dataset.labels.tolist() == ["a", "a", "a", "ب\u200d", "\u200dب"]


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (("Ã©", "a"), "wrong encoding"),
        (("\u2126", "\u03a9"), "U+2126"),
        ("abcde??????", "'?'"),
        ("1\uff12", "full-width"),
        (("0", "65", "97"), "numbers of classes"),
        (["these", "are", "five", "short", "words"], "align"),
    ],
)
def test_labels_that_look_damaged_are_named(labels, words):
    assert words in labelled(*labels).warnings[0]


def test_a_word_among_symbols_and_an_unknown_split_are_named():
    assert "'see note'" in labelled("1", "2", "3", "see note").warnings[0]
    dataset = read_dataset(table_folder(lines("{},{},holdout,1.0", "file,label,split,page\n")))
    assert "'holdout'" in dataset.warnings[0]
    assert set(dataset.groups) == {"1"}


@pytest.mark.parametrize("quote", ['"', '""""'])
def test_a_quote_between_tabs_may_be_bare(quote):
    table = f"file\tlabel\tpage\n0.png\t{quote}\t1\n1.png\ta\t1\n2.png\t{quote}\t1\n"
    assert_holds_shapes(read_dataset(table_folder(table)), '"a"')


def test_a_choice_between_two_columns_of_labels_is_stated():
    dataset = read_dataset(table_folder(lines("{},{},x", "file,label,text\n")))
    assert "'label', not 'text'" in dataset.warnings[0]


def test_a_table_of_boxes_on_one_page_is_not_read_as_glyph_files():
    with pytest.raises(InputError, match="one glyph in each image"):
        read_dataset(table_folder("file,label,x\n0.png,a,1\n0.png,b,9\n0.png,c,20\n"))
