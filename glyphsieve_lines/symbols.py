"""What is expected of a symbol before any page is seen. None of it is of one language."""

import unicodedata

#: The kinds of symbol.
LOWER, UPPER, DIGIT, STOP, JOINER, SIGN = range(6)

_USUAL_MARKS = frozenset(".,-'\"()?!;:‘’“”—")
_USUAL_SIGNS = frozenset("%&/=+*#@$£€[]§")
# Frequent and infrequent in most languages that are written in Latin letters.
_FREQUENT, _INFREQUENT = frozenset("aeinorst.,"), frozenset("jqxzJQXZ")
# Each is nothing but a piece of other letters.
_PIECES = frozenset("ı|¦¡´`¸¨¯·")
_USUAL, _INFREQUENT_COST = 0.04, 0.1
# In a doubt, a speck over an e is no accent.
_ACCENTED, _SIGN, _PIECE = 0.15, 0.45, 0.7


def kind_of(symbol: str) -> int:
    category = unicodedata.category(symbol[0])
    if symbol in ".,;:!?":
        return STOP
    if category in ("Pd", "Pi", "Pf") or symbol in "'\"()[]":
        return JOINER
    return {"Lu": UPPER, "Ll": LOWER, "Lo": LOWER, "Nd": DIGIT}.get(category, SIGN)


def _is_common(symbol: str) -> bool:
    """Whether it is a digit, a usual mark or sign, or a plain letter of some script."""
    if symbol in _USUAL_MARKS or symbol in _USUAL_SIGNS or (symbol.isascii() and symbol.isalnum()):
        return True
    is_latin = ord(symbol[0]) < ord("Ͱ") or unicodedata.name(symbol[0], "").startswith("LATIN")
    return symbol.isalpha() and not is_latin and not unicodedata.decomposition(symbol[0])


def rarity(symbol: str) -> float:
    """What a symbol costs before its shape is seen."""
    if symbol in _USUAL_SIGNS:
        return _ACCENTED
    if _is_common(symbol):
        return 0 if symbol in _FREQUENT else _INFREQUENT_COST if symbol in _INFREQUENT else _USUAL
    if symbol in _PIECES:
        return _PIECE
    return _ACCENTED if symbol[0].isalpha() and symbol not in "ªºµ" else _SIGN
