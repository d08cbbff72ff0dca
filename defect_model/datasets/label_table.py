"""The metadata.csv of an image folder, as programs and spreadsheets save it."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from glyphsieve_io import InputError

# The headings that are understood for each column, the preferred one first.
_FILE = ("file_name", "filename", "file", "path", "image")
_LABEL = ("symbol", "label", "text")
_GROUP = ("group", "writer", "page")
_SPLIT = ("split",)
_DELIMITERS = ",;\t|"
# A title, or Excel's "sep=;", may stand above the header.
_HEADER_WITHIN = 20


class LabelRow(NamedTuple):
    line: int
    file: str
    label: str
    group: str
    split: str


def parse_label_table(text: str) -> Iterator[LabelRow]:
    """Each row under the header, without the empty ones."""
    lines = io.StringIO(text, newline="\n")
    above, delimiter, header = _find_header(lines)
    columns = [_column(header, names) for names in (_FILE, _LABEL, _GROUP, _SPLIT)]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = above + 1
    try:
        for row in reader:
            if any(map(str.strip, row)) and _headings(row) != header:
                yield _label_row(line, row, columns, len(header))
            line = above + reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Line {line} is not valid CSV: {error}. Put a label such as {delimiter!r} between "
            'double quotes, and write a double quote as """".'
        ) from None


def _label_row(line: int, row: list[str], columns: list[int | None], width: int) -> LabelRow:
    cells = ["" if column is None or column >= len(row) else row[column] for column in columns]
    found = LabelRow(line, *map(str.strip, cells))
    # A bare delimiter as the label adds a cell, and a bare quote swallows the lines after it.
    has_extra = len(row) > width and (not found.label or any(map(str.strip, row[width:])))
    if has_extra or any("\n" in cell for cell in cells):
        raise csv.Error("its cells do not match the header")
    return found


def _find_header(lines: io.StringIO) -> tuple[int, str, list[str]]:
    """The number of the header's line, the delimiter and the headings. Reads no further."""
    for number, line in enumerate(islice(lines, _HEADER_WITHIN), 1):
        for delimiter in _DELIMITERS:
            start = line[: csv.field_size_limit()]
            header = _headings(
                next(csv.reader([start], delimiter=delimiter, skipinitialspace=True))
            )
            if None not in (_column(header, _FILE), _column(header, _LABEL)):
                return number, delimiter, header
    raise InputError(
        f"It has no header that names a file column ({', '.join(_FILE)}) and a label column "
        f"({', '.join(_LABEL)}). Start it with the line file_name,symbol."
    )


def _headings(row: list[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.strip().lower()) for cell in row]


def _column(header: list[str], names: tuple[str, ...]) -> int | None:
    return next((header.index(name) for name in names if name in header), None)
