"""Alphabets that probably do not say what was meant. They keep their meaning, and get a warning."""

import string
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

import regex

from defect_model.fonts.alphabet_files import other_form
from defect_model.fonts.alphabet_files.reading import (
    JOINERS,
    LONGEST_LIGATURE,
    SPECIAL_TOKEN,
    is_single,
)
from defect_model.fonts.alphabets import ALPHABET_PRESETS, clusters, name_symbols, some
from glyphsieve_io import InputError

_AS_A_LIST = 'Put one symbol on each line of an --alphabet-file, or give a list, as ["a", "fi"].'
_AS_A_FILE = (
    "Give the file as --alphabet-file, as a Path in Python, or to POST /v1/alphabets for its list."
)
_MAX_NAMED = 8
_MAX_SPELT_OUT = 100
# Each may span twenty thousand characters.
_MAX_RANGES = 20
# What people call the presets, and the names of sets in Python, POSIX and other OCR tools.
_NEAR_PRESETS = {
    "digits": r"digit|numbers?|numerals?|numeric",
    "ascii": r"printable|english|alphanumerics?|alnum",
    "european": r"latin-?1?|german|french|spanish|portuguese|turkish",
    "jis-level-1": r"jis|kanji|japanese",
    "gb2312-level-1": r"gb-?2312|hanzi|chinese",
}
_OTHER_NAMES = (
    r"(ascii-)?(letters|(lower|upper)-?(case)?)|alpha(bet)?|capitals|hex(digits|adecimal)?"
    r"|punctuation|default|all|auto|none|unicode|greek|cyrillic|russian|arabic|hebrew|thai"
    r"|devanagari|hindi|hangul|korean|hiragana|katakana"
)
_FILE_NAME = regex.compile(r"(?i).*[\w)]\.(txt|json|csv|tsv|ya?ml|dict|lst)|.*unicharset")
_RANGE = regex.compile(r"([\p{L}\p{Nd}]) ?(?:[-–—~]|\.\.\.?|…) ?([\p{L}\p{Nd}])")
_NOTATION = regex.compile(
    r"\\[dwsn](?!\w)|\\[dws](?=[\\\]])|\\p\{\w+\}|\[:\w+:\]|&#?\w{2,8};|</\w\w+>"
    r"|(?:\\[uU]|U\+)[0-9A-Fa-f]{4,8}|\\x[0-9A-Fa-f]{2}"
)
_SEPARATORS = {",": "commas", ";": "semicolons", "|": "bars", "、": "commas", "，": "commas"}
_LED_BY_JOINER = regex.compile(r"\u200d[\p{Joining_Type=D}\p{Joining_Type=R}]")
# Accents on these are rarely symbols of their own, and emoji are sequences by nature.
_USUAL_CLUSTER = regex.compile(
    r"[\p{Latin}\p{Greek}\p{Cyrillic}\p{Common}]\p{M}?|[\p{Extended_Pictographic}\p{RI}].*"
)
_INVISIBLE = regex.compile(r"\p{Default_Ignorable_Code_Point}")


def alphabet_doubts(spec: str | Sequence[str]) -> list[str]:
    """What the string or list was taken for, and how to say what was probably meant."""
    if not isinstance(spec, str):
        return list(_of_list(spec))
    text = spec.strip(" \t\r\n\ufeff")
    checks = (_name, _file, _notation, _ranges, _separators, _quotes, _marks, _joiners, _encoding)
    # The first cause explains the rest.
    doubt = next(filter(None, (check(text) for check in checks)), None) if text else None
    return [doubt] if doubt else []


def _of_list(symbols: Sequence[str]) -> Iterator[str]:
    odd = [
        repr(symbol)
        for symbol in map(str.strip, symbols)
        if len(clusters(symbol.strip(JOINERS))) > LONGEST_LIGATURE
        or SPECIAL_TOKEN.fullmatch(symbol)
        or _RANGE.fullmatch(symbol)
    ]
    if odd:
        yield (
            f"Each item of a list is one symbol, drawn whole: {some(odd, _MAX_NAMED)}. "
            "If it stands for several symbols, give each as an item; if for none, leave it out."
        )


def _name(text: str) -> str | None:
    word = text.lower().removeprefix("string.").replace("_", "-").replace(" ", "-")
    near = (name for name, words in _NEAR_PRESETS.items() if regex.fullmatch(words, word))
    preset = word if word in ALPHABET_PRESETS else next(near, None)
    if preset:
        cure = f'For the preset, use --alphabet-preset {preset}, or {{"preset": "{preset}"}}.'
    elif regex.fullmatch(_OTHER_NAMES, word):
        cure = f"Write out the symbols, or use --alphabet-preset: {', '.join(ALPHABET_PRESETS)}."
    elif _FILE_NAME.fullmatch(text):
        cure = f"It looks like the name of a file. {_AS_A_FILE}"
    else:
        return None
    letters = " ".join(dict.fromkeys(clusters(text.replace(" ", ""))))
    return f"The alphabet {text!r} means its own characters: {letters}. {cure}"


def _file(text: str) -> str | None:
    with suppress(InputError):
        if reading := other_form(text):
            cure = _AS_A_LIST if reading.form in ("a run of marks", "joining forms") else _AS_A_FILE
            return f"The alphabet was read as one string, but it looks like {reading.form}. {cure}"
    return None


def _notation(text: str) -> str | None:
    found = list(dict.fromkeys(_NOTATION.findall(text)))
    if not found:
        return None
    return (
        f"An alphabet has no markup, escapes or patterns, so each character of "
        f"{some(found, _MAX_NAMED)} is a symbol. Write the symbols themselves."
    )


def _ranges(text: str) -> str | None:
    present = set(text)
    spans = {
        found[0]: span
        for found in islice(_RANGE.finditer(text), _MAX_RANGES)
        if (span := _span(found[1], found[2])) and not present.issuperset(span)
    }
    if not spans:
        return None
    meant = "".join(spans.values())
    cure = f"Write them all out: {meant}" if len(meant) <= _MAX_SPELT_OUT else "Write them all out."
    return (
        f"An alphabet has no ranges, so {some(list(map(repr, spans)), _MAX_NAMED)} gives the two "
        f"ends and the sign between them, not the {len(meant):,} symbols. {cure}"
    )


def _span(first: str, last: str) -> str:
    """The characters from one to the other, if the two are of one kind and script."""

    def kind(character: str) -> tuple[str, str]:
        return unicodedata.category(character), unicodedata.name(character, "").partition(" ")[0]

    if kind(first) != kind(last) and not {first, last} <= set(string.ascii_letters):
        return ""
    # The digits are often counted as a keyboard has them.
    if (first, last) == ("1", "0"):
        return string.digits
    return "".join(filter(str.isalnum, map(chr, range(ord(first), ord(last) + 1))))


def _separators(text: str) -> str | None:
    for separator, name in _SEPARATORS.items():
        items = [item.strip() for item in text.split(separator) if item.strip()]
        if _mostly_single(items):
            return (
                f"The alphabet seems to be separated by {name}, but each character is a symbol, "
                f"{name_symbols([separator])} too. Write the symbols together. {_AS_A_LIST}"
            )
    words = text.split()
    several = [word for word in words if not is_single(word)]
    has_repeats = len(set(found := clusters("".join(words)))) < len(found)
    is_short = all(len(clusters(word)) <= LONGEST_LIGATURE for word in several)
    are_symbols = has_repeats and (is_short or len(words) - len(several) > 1)
    if several and len(words) > 1 and (_mostly_single(words) or are_symbols):
        named = some(list(map(repr, several)), _MAX_NAMED)
        return f"Each character of {named} is a symbol of its own. {_AS_A_LIST}"
    return None


def _mostly_single(items: list[str]) -> bool:
    several = [item for item in items if not is_single(item)]
    return len(items) > 2 and 2 * len(several) <= len(items)


def _quotes(text: str) -> str | None:
    if len(text) < 4 or text[0] + text[-1] not in ("''", '""', "“”", "‘’"):
        return None
    if not any(map(str.isalnum, text)):
        return None
    return "The quotes around the alphabet are symbols too. If that is not meant, leave them out."


def _marks(text: str) -> str | None:
    """Who lists whole syllables repeats their parts, or sets them apart with spaces."""
    counts = Counter(text)
    piles = [
        cluster
        for word in text.split()
        for cluster in clusters(word)
        if len(visible := _INVISIBLE.sub("", unicodedata.normalize("NFC", cluster))) > 1
        and not _USUAL_CLUSTER.fullmatch(visible)
        and (len(visible) > LONGEST_LIGATURE + 1 or cluster != word)
        and all(counts[character] == 1 for character in visible[1:])
    ]
    if not piles:
        return None
    return (
        f"In a string, marks join the character before them, so {name_symbols(piles, _MAX_NAMED)} "
        f"is one symbol. For marks that are symbols of their own, put a space before each."
    )


def _joiners(text: str) -> str | None:
    if not _LED_BY_JOINER.search(text):
        return None
    return (
        "In a string, a joiner (U+200D) belongs to the character before it, so a letter's medial "
        f"and final forms are lost. {_AS_A_LIST}"
    )


def _encoding(text: str) -> str | None:
    """UTF-8 that was once opened in a Windows code page, or text that has lost characters."""
    if "\ufffd" in text or "???" in text:
        return "The alphabet has '\ufffd' or '???', which stand for lost characters. Use UTF-8."
    for encoding in ("cp1252", "latin-1"):
        with suppress(UnicodeError):
            if (meant := text.encode(encoding).decode()) != text:
                lost = [character for character in meant if not character.isascii()]
                return (
                    "The alphabet looks like UTF-8 that was opened in another encoding, and "
                    f"perhaps meant {name_symbols(lost, _MAX_NAMED)}. Type or save it again."
                )
    return None
