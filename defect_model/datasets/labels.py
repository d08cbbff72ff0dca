"""Labels as alphabets spell them, and what editors, spreadsheets and pandas do to them."""

import codecs
import html
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import regex

from defect_model.fonts.alphabets import without_idle_characters
from glyphsieve_io import InputError
from glyphsieve_io.cells import unguarded

# Room for a class name such as "Japanese_(katakana)/character12", and none for a line of text.
MAX_LABEL_LENGTH = 100
_SOFT_HYPHEN = "\xad"
_ONE_SYMBOL = regex.compile(r"\u200d?\X|f[filjt]|ff[il]|[cs]t|c[hk]|tz|ſ\w|ij|IJ")
# What a spreadsheet leaves of a label that it took for a formula.
_FORMULA_ERROR = regex.compile(r"#[\p{Lu}/0]{3,}[!?]|#N/A|Err:\d{3}")
_MISSING = frozenset(
    {"nan", "NaN", "inf", "NA", "<NA>", "N/A", "n/a", "None", "null", "NULL", "\\N"}
)
_FLOAT = regex.compile(r"[0-9]{1,9}(?:[.,]0+|(?:[.,][0-9]+)?[eE]\+0[0-9])")
# A spreadsheet's way to keep text, and Python's ways to print bytes, a list and a NumPy value.
_WRAPPED = regex.compile(
    r"""=\"(?P<label>.+)\"|b'(?P<label>[ -\[\]-~]+)'|\[(?P<quote>['"]?)(?P<label>.+)(?P=quote)\]"""
    r"""|(?:tensor|np\.\w+)\((?P<quote>['"]?)(?P<label>.+)(?P=quote)\)|'(?P<label>[0-9]+)"""
)
# How Python, JSON and HTML spell a character in ASCII.
_BYTES = regex.compile(r"b'((?:\\x[0-9a-f]{2})+)'")
_ESCAPE = regex.compile(r"(?:\\u[0-9a-fA-F]{4})+|\\x[0-9a-f]{2}|\\U000[0-9a-f]{5}")
_ENTITY = regex.compile(r"&#?\w+;")
_CODE_POINTS = regex.compile(r"(?:U\+[0-9A-F]{4,6}[ _]?)+", regex.IGNORECASE)
_DATE = regex.compile(r"\d{1,2}[-. ]+\p{L}{3}\.?|\p{L}{3}[- ]\d\d|\d{1,4}([-/.])\d\d?\1\d{2,4}.*")
_FULL_WIDTH_DIGITS = regex.compile("[\\uff10-\\uff19]+")
_WORD = regex.compile(r"^\X{4}|\S\s+\S")
# Among this share of single symbols, a word such as "nan" is no class name.
_MOSTLY = 0.75
# No text has as many question marks. A save in a narrow code page leaves one for each lost symbol.
_MOST_QUESTION_MARKS, _FEW = 0.2, 4
_SHOWN = 5


def tidy_label(label: str) -> str:
    """The label as alphabets spell it: composed, with no white space or idle mark round it."""
    if not isinstance(label, str):
        raise InputError(f"The label {label!r} is not text. Give every label as a string.")
    # A label with nothing else is left as it is: a soft hyphen at a line's end has ink.
    tidy = unicodedata.normalize("NFC", without_idle_characters(label).strip() or label.strip())
    if not tidy or "\0" in tidy:
        raise InputError(f"The label {label!r} is blank or not text. Give every glyph its symbol.")
    if len(tidy) > MAX_LABEL_LENGTH:
        raise InputError(
            f"The label that starts {tidy[:20]!r} has over {MAX_LABEL_LENGTH} characters. "
            "Label single glyphs, not lines of text."
        )
    return tidy


def is_invisible(label: str) -> bool:
    """Whether it names a space, a direction mark or the like, and so no glyph."""
    return _SOFT_HYPHEN not in label and not without_idle_characters(label).strip()


def is_one_symbol(label: str) -> bool:
    """Whether it is one character with its marks, or a common ligature."""
    return bool(_ONE_SYMBOL.fullmatch(label))


def is_garbled(label: str) -> bool:
    """Whether it has lost a character, or its bytes in a Western code page are one in UTF-8."""
    if "\ufffd" in label:
        return True
    for encoding in ("cp1252", "latin-1"):
        try:
            return len(label.encode(encoding).decode()) == 1 < len(label)
        except UnicodeError:
            continue
    return False


def spelled(name: str) -> str:
    """A disk cannot hold a folder "/" or ".", and often not "a" beside "A": U+002F names those."""
    if not _CODE_POINTS.fullmatch(name):
        return name
    numbers = [int(digits, 16) for digits in regex.findall(r"\+([0-9A-Fa-f]+)", name)]
    return "".join(map(chr, numbers)) if max(numbers) <= sys.maxunicode else name


def whole_number(cell: str) -> str:
    """7 for 7.0 or 7.00E+00, as a column of numbers is saved. Any other cell stays as it is."""
    if _FLOAT.fullmatch(cell) and (number := float(cell.replace(",", "."))).is_integer():
        return str(int(number))
    return cell


def restored_labels(cells: Sequence[str]) -> tuple[dict[str, str], list[str]]:
    """The label that each cell of a table's column stood for, or "", and what that assumes."""
    counts = Counter(cells)
    labels = {cell: "" if is_invisible(cell) else unguarded(cell) for cell in counts}
    plain = {cell: _plain(label) for cell, label in labels.items()}
    lost = {cell for cell in counts if cell in _MISSING or _FORMULA_ERROR.fullmatch(cell)}
    lost |= {cell for cell in counts if _DATE.fullmatch(cell)}
    others = {cell: count for cell, count in counts.items() if labels[cell] and cell not in lost}
    symbols = sum(n for c, n in others.items() if plain[c].isdecimal() or is_one_symbol(plain[c]))
    notes = []
    if symbols < _MOSTLY * sum(others.values()):  # These are names of classes, which may be any.
        lost = set(filter(_FORMULA_ERROR.fullmatch, lost))
        plain = labels
    elif words := [cell for cell in others if _WORD.search(plain[cell])]:
        notes.append(f"The labels {quoted(words)} are words among symbols, and stand as they are.")
    if wide := [cell for cell in others if _FULL_WIDTH_DIGITS.fullmatch(cell)]:
        notes.append(f"The labels {quoted(wide)} are full-width digits, and not those of ASCII.")
    if changed := [cell for cell in others if plain[cell] != labels[cell]]:
        notes.append(
            f"Labels such as {changed[0]!r} are read as {plain[changed[0]]!r}, which a spreadsheet "
            "or a program seems to have rewritten."
        )
    if lost:
        notes.append(
            f"{sum(counts[cell] for cell in lost):,} rows are left out, since a spreadsheet or a "
            f"program has put {quoted(sorted(lost))} in place of their labels. Keep that column "
            "as text."
        )
    return plain | dict.fromkeys(lost, ""), notes


def label_warnings(labels: Iterable[str]) -> Iterator[str]:
    """What looks wrong with the labels as they were written."""
    counts = Counter(labels)
    if garbled := list(filter(is_garbled, counts)):
        yield (
            f"The labels {quoted(garbled)} look like text that was opened in the wrong encoding "
            "and saved again. Go back to the first file, and keep it in UTF-8."
        )
    if max(_FEW, _MOST_QUESTION_MARKS * counts.total()) < counts["?"] and len(counts) > _FEW:
        yield (
            f"{counts['?']:,} labels are '?'. If a spreadsheet put that in place of symbols that "
            "its encoding lacks, save the table as CSV UTF-8."
        )
    yield from _no_symbols(counts)
    for label in counts:
        composed = unicodedata.normalize("NFC", label)
        if len(label) == len(composed) == 1 and label != composed and composed in counts:
            yield (
                f"The labels U+{ord(label):04X} and U+{ord(composed):04X} are one symbol, "
                f"{composed!r}, to Unicode and to alphabets. To keep them apart, rename one."
            )


def quoted(labels: Sequence[str]) -> str:
    more = f" and {len(labels) - _SHOWN:,} more" if len(labels) > _SHOWN else ""
    return ", ".join(repr(label[:30]) for label in labels[:_SHOWN]) + more


def _no_symbols(counts: Counter[str]) -> Iterator[str]:
    others = [label for label in counts if not is_one_symbol(tidy_label(label))]
    words = [label for label in others if sum(map(str.isalnum, label)) > 1]
    if all(label.isdecimal() for label in counts):
        if large := [label for label in others if len(label.lstrip("0")) > 1]:
            yield (
                f"Labels such as {quoted(large)} are taken as they stand. If they are numbers of "
                "classes or code points, give the symbols that they stand for."
            )
    elif 2 * len(words) > counts.total() > _FEW:  # The name of a class would be repeated.
        yield (
            f"Labels such as {quoted(words)} look like words or lines. Each image must hold one "
            "glyph: `glyphsieve align` cuts transcribed lines into glyphs."
        )


def _plain(label: str) -> str:
    if wrapped := _WRAPPED.fullmatch(label):
        label = wrapped["label"].replace('""', '"')
    text = _unescaped(whole_number(label))
    return label if is_invisible(text) else text


def _unescaped(label: str) -> str:
    with suppress(UnicodeError):
        if written := _BYTES.fullmatch(label):
            return bytes.fromhex(written[1].replace("\\x", "")).decode()
        if _ESCAPE.fullmatch(label):
            # JSON writes a character beyond U+FFFF as two surrogates.
            halves = codecs.decode(label, "unicode_escape")
            return halves.encode("utf-16", "surrogatepass").decode("utf-16")
    return html.unescape(label) if _ENTITY.fullmatch(label) else spelled(label)
