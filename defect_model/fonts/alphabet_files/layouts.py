"""Alphabet files that are known by their layout. Each reading says what it assumed."""

import csv
import unicodedata

import regex

from defect_model.fonts.alphabet_files.reading import (
    COMMENT,
    HEADING,
    JOINERS,
    LONGEST_LIGATURE,
    SPECIAL_TOKEN,
    Reading,
    is_single,
    listed,
)
from defect_model.fonts.alphabet_files.syntaxes import read_json
from defect_model.fonts.alphabets import clusters, name_symbols, some

# A title, a date and the like may stand above a table's headings.
_MOST_TITLE_LINES = 8
_SPREADSHEET_CELL = regex.compile(r'"((?:[^"]|"")+)"')
# No script puts four marks on a letter in a string that has no character twice. A chart does.
_PILE = regex.compile(r"^\p{M}{2}|\p{M}{4}|\p{Hangul_Syllable_Type=L}{3}|\p{HST=V}{3}|\p{HST=T}{3}")


def read_table(lines: list[str]) -> Reading | None:
    """Symbols beside their numbers or counts, or under a heading that names them."""
    if len(lines) < 3:
        return None
    for delimiter in "\t,; ":
        rows = [cells for line in lines if any(cells := _cells(line, delimiter))]
        if len(rows) < 3:
            continue
        if reading := _under_heading(rows):
            return reading
        if (symbols := _beside_numbers(rows)) is not None:
            note = "Read as a table of symbols and their numbers, which were left out."
            return listed(symbols, "a table", note)
    return None


def _under_heading(rows: list[list[str]]) -> Reading | None:
    for top, cells in enumerate(rows[: min(_MOST_TITLE_LINES, len(rows) - 2)]):
        headed = [n for n, cell in enumerate(cells) if HEADING.fullmatch(cell)]
        if headed and min(map(len, rows[top:])) > 1:
            symbols = [cell for row in rows[top + 1 :] for cell in row[headed[0] :][:1]]
            notes = [f"What stands above the heading {cells[headed[0]]!r} was left out."]
            return listed(symbols, "a table", *(notes if top else []))
    return None


def _cells(line: str, delimiter: str) -> list[str]:
    """Only spreadsheets quote. Other tools write a quote, or the delimiter itself, as it is."""
    if line.count('"') > 1 and len(line) < csv.field_size_limit():
        return [cell.strip(" ") for cell in next(csv.reader([line], delimiter=delimiter))]
    cut = regex.escape(delimiter)
    if odd := regex.fullmatch(rf"({cut}){cut}(\d+)|(\d+){cut}({cut})", line):
        return [cell for cell in odd.groups() if cell]
    cells = line.split(delimiter)
    return list(filter(None, cells)) if delimiter == " " else [cell.strip(" ") for cell in cells]


def _beside_numbers(rows: list[list[str]]) -> list[str] | None:
    # The row of a space has lost its symbol with the other blanks.
    rows = [row for row in rows if len(row) > 1 or not row[0].isdecimal()]
    if not rows or any(len(row) != 2 for row in rows):
        return None
    if not any(cell.isdecimal() for cell in rows[0]):
        rows = rows[1:]  # headings
    left, right = [row[0] for row in rows], [row[1] for row in rows]
    # Where both hold numbers, as for the digits, the symbols are the shorter ones.
    for symbols, numbers in sorted(
        [(left, right), (right, left)], key=lambda c: len("".join(c[0]))
    ):
        if len(numbers) > 2 and all(number.isdecimal() for number in numbers):
            return symbols
    return None


def read_lines(lines: list[str]) -> Reading | None:
    """A symbol on each line, which matters once a symbol has several letters or a joiner."""
    if all(line.startswith("- ") for line in lines) and len(lines) > 1:
        return listed([_unquoted(line[2:].strip()) for line in lines], "a YAML list")
    asides = dict.fromkeys([*filter(HEADING.fullmatch, lines[:1]), *filter(COMMENT.match, lines)])
    items = [_cell(line) for line in lines if line not in asides]
    symbols = [item for item in items if not SPECIAL_TOKEN.fullmatch(item)]
    several = [symbol for symbol in symbols if not is_single(symbol)]
    if len(symbols) < 2 or not _are_ligatures(several, symbols):
        return None
    if items == lines == symbols and not any(len(clusters(item)) > 1 for item in items):
        return None  # A string gives the same.
    notes = (
        [f"Left out as a heading or comment: {some([*map(repr, asides)], 3)}."] if asides else []
    )
    if several:
        notes.append(f"Each line was read as one symbol, also {name_symbols(several)}.")
    return listed(items, "a symbol on each line", *notes)


def _are_ligatures(several: list[str], symbols: list[str]) -> bool:
    """Short lines are rows of a string, unless most stand alone or a letter comes up again."""
    parts = [clusters(symbol.strip(JOINERS)) for symbol in several]
    if any(len(each) > LONGEST_LIGATURE or " " in each or "\t" in each for each in parts):
        return False
    letters = clusters("".join(dict.fromkeys(symbols)))
    return 2 * len(several) < len(symbols) or len(set(letters)) < len(letters)


def _cell(line: str) -> str:
    """A spreadsheet quotes the cells that hold a comma, a semicolon or a quote."""
    quoted = _SPREADSHEET_CELL.fullmatch(line)
    return quoted[1].replace('""', '"') if quoted else line


def _unquoted(item: str) -> str:
    if len(item) > 2 and item[0] == item[-1] == "'":
        return item[1:-1].replace("''", "'")
    document = read_json([f"[{item}]"]) if len(item) > 2 and item[0] == '"' else None
    return document.alphabet[0] if document and document.alphabet else item


def read_joined_forms(lines: list[str]) -> Reading | None:
    """In a string, a joiner that leads its letter stands alone and is lost."""
    words = " ".join(lines).split()
    is_led = any(word[0] in JOINERS and len(word) > 1 for word in words)
    return Reading(words, "joining forms") if is_led and all(map(is_single, words)) else None


def read_chart(lines: list[str]) -> Reading | None:
    """A script's characters in a row, where the marks would pile up on the last letter."""
    text = "".join("".join(lines).split())
    found = clusters(" ".join(lines))
    if len(set(text)) < len(text) or not any(_PILE.search(each) for each in found):
        return None
    symbols: list[str] = []
    for cluster in found:
        is_letter = len(unicodedata.normalize("NFC", cluster)) == 1
        symbols += [cluster] if is_letter else list(cluster)
    note = "It has a run of marks, so each mark was read as a symbol of its own."
    return Reading([each for each in symbols if each != " "], "a run of marks", (note,))
