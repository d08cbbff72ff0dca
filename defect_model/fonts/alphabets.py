"""Alphabets: the symbols that a tree tells apart, from a preset or from what a user typed."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import regex

from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit

# The longest emoji sequence has 10 characters, and Indic conjuncts have about as many.
_MAX_SYMBOL_LENGTH = 32
_MAX_NAMED_SYMBOLS = 20
# Spaces, line ends and tabs only lay a list out, so leaving them out surprises nobody.
_LAYOUT = " \t\r\n\ufeff"
_BLANK = r"\p{White_Space}\p{Cc}\p{Default_Ignorable_Code_Point}\u2800"
_WITHOUT_INK = regex.compile(f"[{_BLANK}]*")
_SPACE_OR_CONTROL = regex.compile(r"[\p{White_Space}\p{Cc}]")
# Blanks stand alone, so that a mark after a space is a symbol of its own.
_CLUSTER = regex.compile(rf"[{_BLANK}]|\X")
# Invisible characters that never change a shape, such as the soft hyphen and direction marks.
# The exceptions are joiners, variation selectors, Hangul fillers and the tags of flags.
_IDLE = regex.compile(
    r"(?![\u200c\u200d\ufe00-\ufe0d\U000e0020-\U000e01ef\u180b-\u180f\u115f\u1160])"
    r"\p{Default_Ignorable_Code_Point}"
)
_JOINERS = "\u200c\u200d"
# At the edge of a symbol, a joiner acts only on cursive letters and on the virama.
_JOINABLE = regex.compile(r"[\p{Joining_Type=D}\p{Joining_Type=R}\p{ccc=9}]")
_UNDECODED = regex.compile(r"[\ud800-\udfff]")


@dataclass(frozen=True)
class Alphabet:
    """Distinct symbols in Unicode's composed form (NFC), in the order given."""

    symbols: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def parse_alphabet(spec: str | Sequence[str]) -> Alphabet:
    """The symbols of a string (its grapheme clusters) or of a list (its items, such as "fi")."""
    given = clusters(spec) if isinstance(spec, str) else spec
    symbols: dict[str, None] = {}
    inkless, repeated, replaced = [], [], []
    for item in given:
        typed = item.strip(_LAYOUT)
        if not typed:
            continue
        if _WITHOUT_INK.fullmatch(typed):
            inkless.append(typed)
            continue
        if (visible := without_idle_characters(typed)) != typed:
            inkless += [character for character in typed if character not in visible]
            typed = visible
        symbol = unicodedata.normalize("NFC", typed)
        _check_symbol(symbol)
        if len(typed) == len(symbol) == 1 and typed != symbol:
            replaced.append(typed)
        if symbol in symbols:
            repeated.append(symbol)
        symbols[symbol] = None
    if not symbols:
        raise InputError("The alphabet is empty. Give at least one symbol that has ink.")
    check_limit("max_classes", len(symbols), "the number of symbols in the alphabet")
    notes = (
        ("Left out of the alphabet for having no ink", inkless),
        ("Repeated in the alphabet, and used once", repeated),
        ("Replaced by the character that Unicode treats as the same", replaced),
    )
    warnings = tuple(f"{note}: {name_symbols(found)}." for note, found in notes if found)
    return Alphabet(tuple(symbols), warnings)


def preset_alphabet(name: str) -> Alphabet:
    """The alphabet with one of the names in ALPHABET_PRESETS."""
    if name not in _PRESETS:
        raise InputError(f"There is no alphabet preset {name!r}. Use {', '.join(_PRESETS)}.")
    return Alphabet(tuple(_PRESETS[name]()))


def clusters(text: str) -> list[str]:
    """What a reader takes for one character: a letter with its marks, or a blank."""
    found: list[str] = _CLUSTER.findall(text)
    return found


def name_symbols(symbols: Sequence[str], most: int = _MAX_NAMED_SYMBOLS) -> str:
    """Symbols for a message, with their code points, since many look alike or like nothing."""
    names = [
        f"{symbol!r} ({' '.join(f'U+{ord(character):04X}' for character in symbol)})"
        for symbol in dict.fromkeys(symbols)
    ]
    return some(names, most)


def some(names: Sequence[str], most: int, separator: str = ", ") -> str:
    """The first few for a message, and how many more there are."""
    rest = len(names) - most
    return separator.join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def without_idle_characters(typed: str) -> str:
    """Pasted text carries these along, and each would make a second class of one shape."""
    visible: str = _IDLE.sub("", typed)
    return visible.strip(_LAYOUT if _JOINABLE.search(visible) else _LAYOUT + _JOINERS)


def _check_symbol(symbol: str) -> None:
    if len(symbol) > _MAX_SYMBOL_LENGTH:
        raise InputError(
            f"The symbol that starts {symbol[:10]!r} has {len(symbol):,} characters, and the most "
            f"is {_MAX_SYMBOL_LENGTH}. Give one symbol per list item, or the alphabet as a string."
        )
    if _UNDECODED.search(symbol):
        raise InputError(
            f"The alphabet holds {name_symbols([symbol])}, which is not valid Unicode. "
            "Give it in UTF-8."
        )
    if _SPACE_OR_CONTROL.search(symbol):
        raise InputError(
            f"The symbol {name_symbols([symbol])} holds a space or a control character. "
            "Give one symbol per list item."
        )


def _span(first: str, last: str) -> str:
    return "".join(map(chr, range(ord(first), ord(last) + 1)))


def _european() -> str:
    return _span("!", "~") + _span("¡", "ÿ").replace("\N{SOFT HYPHEN}", "") + "ğĞıİşŞ"


def _level_1(encoding: str, last: tuple[int, int]) -> str:
    """A national standard's common characters: from row 16, of 94 cells each, to (row, cell)."""
    euc_offset = 0xA0
    cells = [(row, cell) for row in range(16, last[0] + 1) for cell in range(1, 95)]
    used = [place for place in cells if place <= last]
    return bytes(euc_offset + number for place in used for number in place).decode(encoding)


_PRESETS: dict[str, Callable[[], str]] = {
    "digits": lambda: _span("0", "9"),
    "ascii": lambda: _span("!", "~"),
    "european": _european,
    "jis-level-1": lambda: _level_1("euc_jp", last=(47, 51)),
    "gb2312-level-1": lambda: _level_1("gb2312", last=(55, 89)),
}
ALPHABET_PRESETS: tuple[str, ...] = tuple(_PRESETS)
