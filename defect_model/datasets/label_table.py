"""A table of image names and labels, as programs and spreadsheets save it.

It is CSV under a header, a list of `NAME LABEL` lines, or JSON.
"""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from glyphsieve_io import InputError
from glyphsieve_io.images import IMAGE_SUFFIXES

# The headings that are understood for each column, the preferred one first.
_FILE = (
    *("file_name", "filename", "file", "path", "image", "image_path", "img_path", "file_path"),
    *("filepath", "image_name", "img_name", "image_file", "img", "fname", "image_id"),
)
_LABEL = (
    *("symbol", "label", "text", "char", "character", "letter", "glyph", "digit", "words"),
    *("transcription", "ground_truth", "gt", "labels", "class", "class_name", "category", "target"),
)
_GROUP = ("group", "writer", "page")
_SPLIT = ("split", "is_test")
_TEST_MARKS = dict.fromkeys(("1", "1.0", "true", "yes"), "test") | dict.fromkeys(
    ("0", "0.0", "false", "no"), "train"
)
_DELIMITERS = ",;\t|"
# A title, or Excel's "sep=;", may stand above the header.
_HEADER_WITHIN = 20
_START = 20_000
_SUFFIX = "|".join(map(re.escape, IMAGE_SUFFIXES))
_NAME = rf"(?i:.+?(?:{_SUFFIX}))"
_NAMES_IMAGE = re.compile(rf"\w\)?(?:{_SUFFIX})\b", re.IGNORECASE)
# The label is the rest of the line, so a comma or a quote needs no quotes round it.
_NAME_FIRST = re.compile(
    rf'(?P<q>"?)(?P<file>{_NAME})(?P=q)(?: *(?P<cut>[,;\t|])| |$)(?P<label>.*)'
)
_NAME_LAST = re.compile(
    rf'(?P<label>"(?:[^"]|"")+"|.[^,;\t| ]*)(?: *(?P<cut>[,;\t|])| ) *'
    rf'(?P<q>"?)(?P<file>{_NAME})(?P=q)'
)
# On any line, so that a comment above it is refused as bad JSON.
_JSON_START = re.compile(r'^\s*(?:\[\s*)?\{\s*"[^"\n]*"\s*:', re.MULTILINE)
_BARE_QUOTE = re.compile(r'(?:^|\t)"(?:\t(?!")|$)', re.MULTILINE)
_ASK_FOR_HEADER = "Start it with a line that names the columns, such as file_name,symbol."


class LabelRow(NamedTuple):
    line: int | None
    file: str
    label: str
    group: str = ""
    split: str = ""


class LabelTable(NamedTuple):
    rows: list[LabelRow]
    #: The headings of the columns, in the form in which they are matched.
    headings: Sequence[str] = ()

    @property
    def groups_are_pages(self) -> bool:
        return next((name for name in _GROUP if name in self.headings), None) == "page"

    @property
    def label_headings(self) -> list[str]:
        """The columns that could hold the labels. The first was read."""
        return [name for name in _LABEL if name in self.headings]


def looks_like_table(data: bytes) -> bool:
    """Whether a file in any encoding starts as a table does, and not as notes or settings do."""
    text = data[:_START].replace(b"\0", b"").decode("ascii", "replace").replace("\r", "\n")
    lines = [line for line in text.split("\n") if line.strip()][:_HEADER_WITHIN]
    named = sum(bool(_NAMES_IMAGE.search(line)) for line in lines)
    if text.lstrip("\ufffd \n").startswith(("{", "[")):
        return bool(named)
    header = _find_header(io.StringIO("\n".join(lines).lstrip("\ufffd")))
    return header is not None or 2 * named >= len(lines) > 0


def parse_label_table(text: str) -> LabelTable:
    """Every row but the header and the empty ones."""
    rows, headings = table = _parsed(text)
    if "is_test" not in headings or "split" in headings:
        return table
    named = [row._replace(split=_TEST_MARKS.get(row.split.lower(), row.split)) for row in rows]
    return LabelTable(named, headings)


def _parsed(text: str) -> LabelTable:
    if _JSON_START.search(text[:_START]):
        return _json_table(text)
    lines = io.StringIO(text, newline="\n")
    if not (found := _find_header(lines)):
        return LabelTable(list(_listed_rows(text.split("\n"))))
    _, delimiter, header = found
    # Programs that write tabs mostly quote nothing, and so leave a quote as a label bare.
    is_bare = delimiter == "\t" and '""""' not in text and _BARE_QUOTE.search(text)
    return LabelTable(list(_csv_rows(lines, *found, quote=None if is_bare else '"')), header)


def _find_header(lines: io.StringIO) -> tuple[int, str, list[str]] | None:
    """The number of the header's line, the delimiter and the headings. Reads no further."""
    for number, line in enumerate(islice(lines, _HEADER_WITHIN), 1):
        for delimiter in _DELIMITERS:
            start = line[: csv.field_size_limit()]
            cells = next(csv.reader([start], delimiter=delimiter, skipinitialspace=True))
            header = _headings(cells)
            if None not in _columns(header)[:2]:
                return number, delimiter, header
    return None


def _csv_rows(
    lines: io.StringIO, above: int, delimiter: str, header: list[str], quote: str | None
) -> Iterator[LabelRow]:
    columns = _columns(header)
    reader = csv.reader(lines, delimiter=delimiter, quotechar=quote, skipinitialspace=True)
    line = above + 1
    try:
        for row in reader:
            if any(map(str.strip, row)) and _headings(row) != header:
                yield _csv_row(line, row, columns, len(header))
            line = above + reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"Line {line} is not valid CSV: {error}. Put a label such as {delimiter!r} between "
            'double quotes, and write a double quote as """".'
        ) from None


def _csv_row(line: int, row: list[str], columns: list[int | None], width: int) -> LabelRow:
    cells = ["" if column is None or column >= len(row) else row[column] for column in columns]
    found = LabelRow(line, *map(str.strip, cells))
    # A bare delimiter as the label adds a cell, and a bare quote swallows the lines after it.
    has_extra = len(row) > width and (not found.label or any(map(str.strip, row[width:])))
    if has_extra or any("\n" in cell for cell in cells):
        raise csv.Error("its cells do not match the header")
    return found


def _listed_rows(lines: list[str]) -> Iterator[LabelRow]:
    """Lines above the first that names an image are a title, or headings that are not known."""
    numbered = [(n, line.strip(" ")) for n, line in enumerate(lines, 1) if line.strip(" ,;\t|")]
    first = next((i for i, (_, line) in enumerate(numbered) if _NAMES_IMAGE.search(line)), None)
    if first is None or first >= _HEADER_WITHIN:
        raise InputError(
            f"It has no header that names a file column ({', '.join(_FILE[:5])}) and a label "
            f"column ({', '.join(_LABEL[:5])}), and lists no images. {_ASK_FOR_HEADER}"
        )
    titles = {line for _, line in numbered[:first]}
    is_name_last = bool(_NAME_LAST.fullmatch(numbered[first][1])) and not any(
        (match := _NAME_FIRST.fullmatch(line)) and match["label"]
        for _, line in numbered[first:][:5]
    )
    for number, line in numbered[first:]:
        if line not in titles and not (line.startswith("#") and not _NAMES_IMAGE.search(line)):
            yield _listed_row(number, line, _NAME_LAST if is_name_last else _NAME_FIRST)


def _listed_row(number: int, line: str, form: re.Pattern[str]) -> LabelRow:
    if match := form.fullmatch(line):
        label, cut = match["label"].strip(), match["cut"] or " "
        label = label.rstrip(cut) or label[:1] * (len(label) == 1)
        if len(label) > 1 and label[0] == label[-1] == '"':
            return LabelRow(number, match["file"], label[1:-1].replace('""', '"'))
        if len(label) == 1 or (cut not in label and cut.strip() not in set(match["file"])):
            return LabelRow(number, match["file"], label)
    raise InputError(
        f"Line {number}, {line[:60]!r}, is not just the name of an image and one glyph's label. "
        f"If the table has more columns, it needs a header. {_ASK_FOR_HEADER}"
    )


def _json_table(text: str) -> LabelTable:
    """An object on each line, a list of objects, or one object from names to labels."""
    records: list[tuple[int | None, Any]] = []
    for start, value in _json_values(text):
        if isinstance(value, list):
            records += [(None, each) for each in value]
        elif isinstance(value, dict) and value and all(map(_NAMES_IMAGE.search, value)):
            records += [(None, {"file": name, "symbol": label}) for name, label in value.items()]
        else:
            records.append((start, value))
    rows, seen = [], dict[str, None]()
    for line, record in records:
        header = _headings(record) if isinstance(record, dict) else []
        seen |= dict.fromkeys(header)
        columns = _columns(header)
        if columns[0] is None:
            raise InputError(
                f"{f'Line {line}' if line else 'An entry'} names no image. Write each as in "
                '{"file_name": "1.png", "symbol": "a"}.'
            )
        values = list(record.values())
        rows.append(LabelRow(line, *("" if c is None else _json_cell(values[c]) for c in columns)))
    table = LabelTable(rows, list(seen))
    if not table.label_headings:
        raise InputError(f"No entry has a label. Call its field one of {', '.join(_LABEL[:5])}.")
    return table


def _json_values(text: str) -> Iterator[tuple[int, Any]]:
    decoder, end, line = json.JSONDecoder(object_pairs_hook=_without_repeats), 0, 1
    while found := re.compile(r"[^\s,\ufeff]").search(text, end):
        line += text.count("\n", end, found.start())
        try:
            value, end = decoder.raw_decode(text, found.start())
        except (ValueError, RecursionError) as error:
            raise InputError(f"It is not valid JSON from line {line} on: {error}") from None
        yield line, value
        line += text.count("\n", found.start(), end)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for name, value in pairs:
        if name in record and record[name] != value:
            raise ValueError(f"{name!r} has two values. Keep one.")
        record[name] = value
    return record


def _json_cell(value: Any) -> str:
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, list | dict):
        raise InputError(f"{json.dumps(value)[:60]} stands where text should. Give plain text.")
    return "" if value is None else str(value).strip()


def _headings(row: Iterable[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.strip().strip("\ufeff\u200b").lower()) for cell in row]


def _columns(header: list[str]) -> list[int | None]:
    return [
        next((header.index(name) for name in names if name in header), None)
        for names in (_FILE, _LABEL, _GROUP, _SPLIT)
    ]
