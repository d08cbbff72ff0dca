"""Fonts that keep other signs on the codes of Latin letters: symbols, pictures, old Greek fonts.

Some people want just those signs under those codes, so this is a warning and skips nothing.
"""

import string
import unicodedata
from collections.abc import Iterable, Sequence

import regex
import uharfbuzz as hb
from fontTools import agl

from defect_model.fonts.alphabets import name_symbols, some
from defect_model.fonts.bundled import BUNDLED_IDS
from defect_model.fonts.face import Face
from defect_model.fonts.likeness import CLEARLY, GREEK, likeness, score_of

Likeness = dict[str, float]

# The codes that fonts from before Unicode filled with whatever they had.
_BORROWED = regex.compile(r"[!-~À-ÿ]")
# Glyph names confuse these even in sound fonts.
_NAMED_ALIKE = ("'’ʼ`‘´", "-‐‑−–", "^ˆ", "~˜∼", "*∗", "|∣¦", "/⁄∕", "ÐĐƉ", "\\∖")
_MAX_NAMED = 8
# A glyph passes for a character if fewer than this many others are more like it.
_RIVALS = 3
# The share of letters that pass is up to a tenth in symbol fonts, about a third in Greek ones and
# in blackletter, and over a half in scripts. A font that declares itself symbolic needs more.
_LEAST_PASSING, _LEAST_PASSING_IF_DECLARED = 0.2, 0.5
_LETTERS_TO_JUDGE = 10
# Of the 52 letters, about 20 are clearly Greek in a Greek font, and under 10 in others.
_GREEK_SHARE = 1 / 3
# The small letters that are unlike their capitals, and the share that settles it.
_UNLIKE_CAPITALS, _CAPITALS_SHARE = "abdeghnqrt", 0.7
# However few letters a font has, one or two odd ones prove nothing.
_LEAST_VOTES = 3
# Where OS/2 has the family class and the PANOSE kind, and their values for symbols.
_SYMBOLIC_IN_OS2 = {30: b"\x0c", 32: b"\x05"}
_SYMBOL_CMAP_START = 0xF000
_CURE = "Look at its samples, and if they are wrong, use a font that has these symbols."


def miscoding(face: Face, symbols: Sequence[str]) -> str | None:
    """Why the face's glyphs for these symbols are probably other signs, or None."""
    borrowed = [symbol for symbol in symbols if _BORROWED.fullmatch(symbol)]
    if not borrowed or face.id in BUNDLED_IDS:
        return None
    names = _wrong_names(face.font, borrowed)
    # The names are the more exact witness, if they speak of the letters.
    by_shape = None if set(names) & set(string.ascii_letters) else _by_shape(face.font, borrowed)
    doubt = by_shape or _by_name(names)
    return doubt and f"{doubt}. {_CURE}"


def _by_name(names: dict[str, str]) -> str | None:
    if not names:
        return None
    named = [f"{name_symbols([symbol])} is {name!r}" for symbol, name in names.items()]
    return f"the glyph names tell of other signs, as in a symbol font: {some(named, _MAX_NAMED)}"


def _by_shape(font: hb.Font, symbols: list[str]) -> str | None:
    letters = _likenesses(font, string.ascii_letters)
    if _are_greek(letters):
        cause = "Greek letters seem to stand on the Latin codes"
        meant = [symbol for symbol in symbols if symbol in letters]
    elif _are_unlike(letters or _likenesses(font, string.digits), _declares_symbols(font)):
        cause = "the glyphs do not look like their characters, as in a symbol or very ornate font"
        meant = symbols
    elif _are_capitals(letters):
        cause = "the small letters look like capitals"
        meant = [symbol for symbol in symbols if symbol.islower()]
    else:
        return None
    return f"{cause}: {name_symbols(meant, _MAX_NAMED)}" if meant else None


def _wrong_names(font: hb.Font, symbols: list[str]) -> dict[str, str]:
    """The symbols whose glyphs bear other characters' names, unless the names alone are wrong."""
    names = {symbol: _glyph_name(font, symbol) for symbol in symbols}
    wrong = {symbol: name for symbol, name in names.items() if not _may_name(name, symbol)}
    if all(_passes(*each) for each in _likenesses(font, wrong).items()):
        return {}
    return wrong


def _glyph_name(font: hb.Font, character: str) -> str:
    glyph = font.get_nominal_glyph(ord(character))
    try:
        return (font.get_glyph_name(glyph) if glyph else None) or ""
    except UnicodeDecodeError:
        return ""


def _may_name(name: str, symbol: str) -> bool:
    said = agl.toUnicode(name, isZapfDingbats=True)
    if len(said) != 1 or "_" in name or not said.isprintable():
        return True  # The name is the maker's own, or a private code.
    if unicodedata.normalize("NFKC", said).casefold() == symbol.casefold():
        return True
    return any(said in group and symbol in group for group in _NAMED_ALIKE)


def _likenesses(font: hb.Font, characters: Iterable[str]) -> dict[str, Likeness]:
    """Of those characters that the font draws."""
    glyphs = {each: font.get_nominal_glyph(ord(each)) for each in characters}
    found = {each: likeness(font, glyph) for each, glyph in glyphs.items() if glyph}
    return {each: scores for each, scores in found.items() if scores}


def _passes(character: str, scores: Likeness) -> bool:
    own = score_of(character, scores)
    return sum(score > own for score in scores.values()) < _RIVALS


def _are_greek(letters: dict[str, Likeness]) -> bool:
    def is_greek(letter: str, scores: Likeness) -> bool:
        best = max(scores, key=scores.__getitem__)
        return best in GREEK and scores[best] >= CLEARLY and not _passes(letter, scores)

    greek = sum(is_greek(*each) for each in letters.items())
    return greek >= max(_LEAST_VOTES, _GREEK_SHARE * len(letters))


def _are_unlike(characters: dict[str, Likeness], declared: bool) -> bool:
    if len(characters) < _LETTERS_TO_JUDGE and not declared:
        return False
    least = _LEAST_PASSING_IF_DECLARED if declared else _LEAST_PASSING
    return sum(_passes(*each) for each in characters.items()) < least * len(characters)


def _are_capitals(letters: dict[str, Likeness]) -> bool:
    votes = [
        scores[letter.upper()] > scores[letter]
        for letter in _UNLIKE_CAPITALS
        if (scores := letters.get(letter))
    ]
    return sum(votes) >= max(_LEAST_VOTES, _CAPITALS_SHARE * len(votes))


def _declares_symbols(font: hb.Font) -> bool:
    """By its OS/2 table, or by a symbol character map, which repeats ASCII at private codes."""
    table = font.face.reference_table("OS/2").data
    if any(table[place : place + 1] == value for place, value in _SYMBOLIC_IN_OS2.items()):
        return True
    return bool(min(font.face.unicodes, default=0) >= _SYMBOL_CMAP_START)
