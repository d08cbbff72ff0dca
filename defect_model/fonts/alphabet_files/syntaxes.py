"""Alphabet files whose syntax says what they are, so that nothing need be assumed."""

import ast
import json
import sys
import unicodedata
from itertools import dropwhile
from typing import Any

import regex

from defect_model.fonts.alphabet_files.reading import (
    COMMENT,
    HEADING,
    Reading,
    listed,
)
from defect_model.fonts.alphabets import preset_alphabet
from glyphsieve_io import InputError

# Brackets, numbers and strings alone. Python would join two strings that lack a comma between them.
_PYTHON = regex.compile(
    r"""(?:[][{}(),:\s0-9]++|(['"])(?:\\[\\'"ntxuU]|(?!\1)[^\\])*+\1(?=\s*[],:})]))*+"""
)
_TESSERACT_ENTRY = regex.compile(r"NULL|Joined|\|.+\|\d+[|n]\d+")
_BARE_LIST = regex.compile(r"""(?:(['"])[^\s,]{1,3}\1, ?){2,}(['"])[^\s,]{1,3}\2,?""")
_WHITELIST = regex.compile(r"tessedit_char_whitelist[ \t=]+(\S+)")
# As in the YAML of EasyOCR, whose trainer adds up three such lines, and in a Python module.
_SETTING = regex.compile(
    r"(?i)(alphabet|char(?:acter)?s?(?:_?(?:list|set))?|lang_char|number|symbols?|vocab)"
    r"(?:: +| *= *)(\S.*)"
)
_CODES = regex.compile(
    r"(?i)(?:U\+|0x|\\u)([\da-f]{2,6})(?:(?:-|\.\.)(?:U\+|0x|\\u)?([\da-f]{2,6}))?"
)


def read_json(lines: list[str]) -> Reading | None:
    """JSON, or the like of it that Python prints."""
    text = "\n".join(dropwhile(COMMENT.match, lines))
    if _BARE_LIST.fullmatch(text):
        text = f"[{text}]"
    if not text or text[0] not in '[{("' or (text[0] == '"' and "\\u" not in text):
        return None
    for parse in (json.loads, ast.literal_eval) if _PYTHON.fullmatch(text) else (json.loads,):
        try:
            return _in_document(parse(text))
        except InputError:
            raise
        except (ValueError, SyntaxError, TypeError, RecursionError):
            continue
    return None


def _in_document(value: Any) -> Reading | None:
    if isinstance(value, dict):
        return _in_object(value)
    if isinstance(value, set):
        value = sorted(value)
    if not isinstance(value, list | tuple):
        return Reading(value, "JSON") if isinstance(value, str) and len(value) > 1 else None
    if len(value) > 1 and all(type(item) is int and 0 <= item <= 9 for item in value):
        value = list(map(str, value))
    is_text = value and all(isinstance(item, str) for item in value)
    return listed(value, "a JSON list") if is_text else None


def _in_object(fields: dict[Any, Any]) -> Reading | None:
    """A job or a model's settings, or a map between symbols and their numbers."""
    if list(fields) == ["preset"] and isinstance(fields["preset"], str):
        return Reading(list(preset_alphabet(fields["preset"]).symbols), "JSON")
    for name, value in fields.items():
        if HEADING.fullmatch(str(name)) or name == "vocab":
            return Reading(value, "JSON") if isinstance(value, str) else _in_document(value)
    if isinstance(fields.get("model"), dict):  # Hugging Face's tokenizer.json
        return _in_object(fields["model"])
    if all(isinstance(value, int | list) for value in fields.values()):
        return _in_document([str(name) for name in fields])
    is_numbered = all(str(name).isdecimal() for name in fields)
    return _in_document(list(fields.values())) if is_numbered else None


def read_unicharset(lines: list[str]) -> Reading | None:
    """Tesseract's: a count, then on each line a symbol and its properties, first a hex mask."""
    count, *rows = (regex.split("[ \t]+", line) for line in lines)
    if count[0] == "NULL":
        count, rows = [str(len(lines))], [count, *rows]
    is_counted = len(count) == 1 and regex.fullmatch(r"[0-9]{1,9}", count[0])
    if not is_counted or not rows or not all(len(row) > 1 for row in rows):
        return None
    if not all(regex.fullmatch("[0-9a-f]{1,2}", row[1]) for row in rows):
        return None
    symbols = [row[0] for row in rows if not _TESSERACT_ENTRY.fullmatch(row[0])]
    cut = f"Its first line promises {count[0]} entries, and it has {len(rows)}. Is it whole?"
    return listed(symbols, "a unicharset", *([cut] if int(count[0]) != len(rows) else []))


def read_setting(lines: list[str]) -> Reading | None:
    """The symbols among a recogniser's other settings."""
    if whitelist := next(filter(None, map(_WHITELIST.match, lines)), None):
        return Reading(whitelist[1], "a Tesseract configuration")
    settings = list(filter(None, map(_SETTING.fullmatch, lines)))
    if not settings:
        return None
    note = f"Only the value of {' and '.join(dict.fromkeys(s[1] for s in settings))} was read."
    if len(settings) == 1 and settings[0][2].startswith("["):
        found = read_json([settings[0][2]])
        return found and Reading(found.alphabet, "a settings file", (note, *found.warnings))
    return Reading("".join(_value(each[2]) for each in settings), "a settings file", (note,))


def _value(text: str) -> str:
    """A string of Python or YAML, without its quotes if it has any."""
    quoted = regex.fullmatch(r"""u?((['"]).*\2)(?: +#.*)?""", text)
    if not quoted:
        return text
    found = read_json([f"[{quoted[1]}]"])
    return found.alphabet[0] if found and found.alphabet else str(quoted[1][1:-1])


def read_code_points(lines: list[str]) -> Reading | None:
    """U+0041, 0x41 or U+0041-005A, as in a subsetter's list or a style sheet's unicode-range."""
    words = regex.findall(r"[^\s,;]+", " ".join(line.partition("#")[0] for line in lines))
    matches = [_CODES.fullmatch(word) for word in words]
    if not matches or not all(matches):
        return None
    spans = sorted({(int(match[1], 16), int(match[2] or match[1], 16)) for match in matches})
    if any(not first <= last <= sys.maxunicode for first, last in spans):
        return None
    codes: list[int] = []
    for first, last in spans:
        codes += range(max(first, codes[-1] + 1 if codes else 0), last + 1)
    assigned = [chr(code) for code in codes if unicodedata.category(chr(code)) not in ("Cn", "Cs")]
    return Reading(assigned, "a list of code points")
