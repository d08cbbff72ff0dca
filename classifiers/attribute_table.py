"""A CSV of attributes, as programs and spreadsheets save it."""

import csv
import io
import re
from collections import Counter
from itertools import dropwhile
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from classifiers.examples import attribute_rows
from defect_model.datasets.labels import tidy_label
from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit

LABEL_HEADINGS = ("symbol", "label", "letter", "class", "target")
_SUMMARY_LABELS = ("total", "totals", "sum", "mean", "average")
_DELIMITERS = ";\t|,"  # The comma is last because it may be a decimal mark.
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}", re.ASCII)
# What pandas and R put over the numbers of the rows, which are no attribute.
_INDEX_HEADINGS = ("", "unnamed: 0")
_SAMPLE_CHARACTERS = 1 << 16

_Line = tuple[int, list[str]]


class AttributeTable(NamedTuple):
    rows: NDArray[np.float64]
    labels: list[str]  # empty if the table has no column of labels
    columns: list[str]  # the attributes' headings in lower case; empty if it has no header

    def in_order(self, columns: list[str]) -> NDArray[np.float64]:
        """The rows, with their attributes in the order of these headings if both are known."""
        if not columns or not self.columns or columns == self.columns:
            return self.rows
        if sorted(set(columns)) != sorted(self.columns):
            raise InputError(
                f"The headings are not those that were trained on ({', '.join(columns)[:200]}). "
                "Use those, or leave the header out."
            )
        return self.rows[:, [self.columns.index(name) for name in columns]]


def parse_attribute_table(text: str, attributes: int | None = None) -> AttributeTable:
    """A row for each glyph: a label and numbers, under an optional header.

    The label is in the column that one of LABEL_HEADINGS names, or else in the first. A table with
    just as many columns as `attributes` has no labels.
    """
    text = text.lstrip("\ufeff")
    delimiter = _delimiter(text)
    lines = _lines(text, delimiter)
    header, lines = _split_header(lines, delimiter)
    if not lines:
        raise InputError(
            "The table has no row of numbers. Write a label and then its attributes on each "
            "line, as in T,2,8,3."
        )
    check_limit("max_dataset_glyphs", len(lines), "the number of rows")
    width = max(len(header), len(lines[0][1]))
    named = next((header.index(name) for name in LABEL_HEADINGS if name in header), None)
    _check_decimal_marks(lines, delimiter)
    if named and header[0] in _INDEX_HEADINGS and attributes != width - 1:
        header, named, width = header[1:], named - 1, width - 1
        lines = [(number, cells[1:]) for number, cells in lines]
    label_column = 0 if named is None and width != attributes else named
    rows, labels = [], []
    for number, cells in lines:
        if len(cells) != width:
            raise InputError(
                f"Line {number} has {len(cells)} cells, and the table has {width} columns. "
                "Fill every column of every row, and no others."
            )
        if label_column is not None:
            labels.append(_label(cells.pop(label_column), number))
        rows.append([_number(cell, delimiter, number) for cell in cells])
    if labels and labels[-1].lower() in _SUMMARY_LABELS and labels.count(labels[-1]) == 1:
        raise InputError(f"Line {lines[-1][0]} is a row of totals, and no glyph. Remove it.")
    columns = [name for index, name in enumerate(header) if index != label_column]
    return AttributeTable(attribute_rows(rows), labels, columns)


def _delimiter(text: str) -> str:
    """The first that stands in most lines, so that one label such as ";" cannot decide."""
    lines = [line for line in text[:_SAMPLE_CHARACTERS].splitlines() if line.strip()]
    common = (mark for mark in _DELIMITERS if 2 * sum(mark in line for line in lines) > len(lines))
    return next(common, ",")


def _lines(text: str, delimiter: str) -> list[_Line]:
    """The number and the cells of each line that has any, without empty cells at its end."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    lines = []
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                lines.append((reader.line_num, cells))
    except csv.Error as error:
        raise InputError(
            f"Line {reader.line_num} is not valid CSV: {error}. Check its quotes."
        ) from None
    return lines


def _split_header(lines: list[_Line], delimiter: str) -> tuple[list[str], list[_Line]]:
    """The headings, if any, and the rows under them. A title above is passed over."""
    if not lines:
        return [], []

    def has_numbers(cells: list[str]) -> bool:
        return any(_NUMBER.fullmatch(_with_point(cell, delimiter)) for cell in cells)

    ((usual, _),) = Counter(len(cells) for _, cells in lines).most_common(1)
    top = next(index for index, (_, cells) in enumerate(lines) if len(cells) == usual)
    headings = lines[top][1]
    header = [cell.lower() for cell in headings]
    if has_numbers(headings) and not set(header) & set(LABEL_HEADINGS):
        return [], list(dropwhile(lambda line: not has_numbers(line[1]), lines))
    # Joined files repeat the header.
    return header, [line for line in lines[top + 1 :] if line[1] != headings]


def _check_decimal_marks(lines: list[_Line], delimiter: str) -> None:
    """Where the comma is the decimal mark, a point groups thousands."""
    cells = [(number, cell) for number, own in lines for cell in own] if delimiter != "," else []
    grouped = next(((number, cell) for number, cell in cells if _GROUPED.fullmatch(cell)), None)
    if grouped and any(
        "," in cell and _NUMBER.fullmatch(cell.replace(",", ".")) for _, cell in cells
    ):
        raise InputError(
            f"Line {grouped[0]} has {grouped[1]!r}, and other numbers have a decimal comma. Use "
            "one decimal mark, and no mark between thousands."
        )


def _with_point(cell: str, delimiter: str) -> str:
    return cell if delimiter == "," else cell.replace(",", ".")


def _number(cell: str, delimiter: str, line: int) -> float:
    text = _with_point(cell, delimiter)
    if not _NUMBER.fullmatch(text):
        raise InputError(
            f"Line {line} has {cell[:40]!r} where a number should be. Write numbers plainly, as "
            'in 1234.5, and put the labels first or under the heading "label".'
        )
    return float(text)


def _label(cell: str, line: int) -> str:
    try:
        return tidy_label(cell)
    except InputError as error:
        raise InputError(f"Line {line}: {error}") from error
