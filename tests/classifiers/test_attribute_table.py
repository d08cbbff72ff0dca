import pytest

from classifiers.attribute_table import parse_attribute_table
from glyphsieve_io import InputError

ROWS = [[2, 8.5], [-1, 300], [0, 4]]


@pytest.mark.parametrize(
    "text",
    [
        "T,2,8.5\n7,-1,3e2\nÀ,0,4",
        "\ufeffT, 2, 8.5\r\n\r\n7,-1,300\r\n,,\r\nA\u0300,0,4\r\n",
        "letter;x;y\nT;2;8,5\n7;-1;300\nÀ;0;4\n",
        "sep=\t\nname\tx\ty\t\nT\t2\t8.5\t\n7\t-1\t300\t\nÀ\t0\t4\t\n",
        'My glyphs, 2024\n\nx,y,Label\n"2","8.5","T"\n-1,300,7\nx,y,Label\n0,4,À\n',
        "0,1,class\n2,8.5,T\n-1,300,7\n0,4,À\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(text):
    table = parse_attribute_table(text)
    assert (table.rows.tolist(), table.labels) == (ROWS, ["T", "7", "À"])


def test_labels_that_look_like_delimiters_stay_labels():
    assert parse_attribute_table(';,1\n",",2\n|,3\n"""",4').labels == [";", ",", "|", '"']


@pytest.mark.parametrize("text", ["2,8.5\n-1,300\n0,4", "x,y\n2,8.5\n-1,300\n0,4"])
def test_rows_to_recognise_need_no_label(text):
    table = parse_attribute_table(text, attributes=2)
    assert (table.rows.tolist(), table.labels) == (ROWS, [])


def test_columns_are_matched_by_their_headings():
    table = parse_attribute_table("Y,label,x\n8.5,T,2\n300,7,-1\n4,À,0")
    assert table.in_order(["x", "y"]).tolist() == ROWS
    with pytest.raises(InputError, match="x, z"):
        table.in_order(["x", "z"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no row of numbers"),
        ("label,x\n", "no row of numbers"),
        ("a,1,2\nb,1\n", "Line 2 has 2 cells"),
        ("a,1,2\nb,,2\n", "Line 2 has ''"),
        ("a,1,2\n\nb,nan,2\n", "Line 3 has 'nan'"),
        ("a,NA,NA\nb,1,2\nc,1,2\nd,?,?\n", "Line 4"),
        ("1,2,a\n3,4,b\n", "heading"),
        ("a,1,2\n,1,2\n", "Line 2: The label"),
        ("a,1e999\nb,1\n", "finite"),
        ("a,1\nb,2\nTotal,3\n", "Line 3 is a row of totals"),
        ("1\n2\n", "table of finite numbers"),
    ],
)
def test_a_bad_table_names_its_line(text, words):
    with pytest.raises(InputError, match=words):
        parse_attribute_table(text)


def test_a_point_between_thousands_is_not_taken_for_a_decimal_mark():
    with pytest.raises(InputError, match=r"Line 1 has '1\.000'"):
        parse_attribute_table("A;1.000;0,5\nB;2;1,5")


def test_the_row_numbers_of_pandas_are_no_attribute_unless_they_were_learned():
    text = ",label,x\n0,A,5\n1,B,7"
    assert parse_attribute_table(text).rows.tolist() == [[5], [7]]
    assert parse_attribute_table(text, attributes=2).rows.tolist() == [[0, 5], [1, 7]]
