"""Text files as editors and spreadsheets save them."""

import codecs

from glyphsieve_io.errors import InputError

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_DOS_END_OF_FILE = "\x1a"
_CONTROLS = bytes(set(range(0x20)) - set(b"\t\n\r\x1a"))
# A code page of two bytes a character can be valid UTF-8 by chance, but not for this many.
_BEYOND_CHANCE = 3


def decode_text(data: bytes, name: str, encoding: str | None = None) -> str:
    """The text of the file called `name`, with "\\n" line ends and no byte-order mark.

    A mark in the file decides the encoding, then `encoding`. With neither, UTF-8, UTF-16 and
    UTF-32 are told apart. A legacy code page is never guessed: it would give wrong symbols.
    """
    marked = next((codec for mark, codec in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    stated = marked or encoding
    if not stated and _is_unmarked_utf_16(data):
        raise InputError(f"{name} seems to be UTF-16 without a byte-order mark. Save it as UTF-8.")
    try:
        text = data.decode(stated or _unmarked_encoding(data))
    except UnicodeDecodeError as error:
        raise InputError(_undecodable(name, error, stated)) from None
    except (LookupError, ValueError):
        raise InputError(
            f"{encoding!r} is not a known text encoding. Name one such as utf-8 or cp1252."
        ) from None
    if "\0" in text:
        raise InputError(f"{name} is not a text file: it holds zero bytes. Save it as UTF-8 text.")
    text = text.lstrip("\ufeff").removesuffix(_DOS_END_OF_FILE)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def is_utf_8_rather_than(data: bytes, encoding: str) -> bool:
    try:
        text, stated = data.decode(), data.decode(encoding, "replace")
    except (ValueError, LookupError):
        return False
    beyond_ascii = {character for character in text if not character.isascii()}
    is_unlikely = len(stated) == len(data) or len(beyond_ascii) >= _BEYOND_CHANCE
    is_marked_or_wide = text.startswith("\ufeff") or "\0" in text
    return bool(beyond_ascii) and stated != text and is_unlikely and not is_marked_or_wide


def _unmarked_encoding(data: bytes) -> str:
    """Text in UTF-8 has no zero bytes, and every ASCII character in a wider encoding has."""
    if b"\0" not in data:
        return "utf-8"
    readings = {codec: data.decode(codec, "replace") for codec in _WIDE_ENCODINGS}
    valid = [codec for codec, text in readings.items() if not {"\0", "\ufffd"} & set(text)]

    def plausibility(codec: str) -> tuple[bool, int, int]:
        """In the wrong byte order, line ends, spaces and digits turn into other scripts."""
        text = readings[codec]
        layout = sum(map(text.count, " \r\n"))
        return codec.startswith("utf-32"), layout, len(text.encode("ascii", "ignore"))

    return max(valid, key=plausibility, default="utf-8")


def _is_unmarked_utf_16(data: bytes) -> bool:
    """Greek, Cyrillic or Indic letters alone: valid UTF-8 too, but full of control characters."""
    controls = len(data) - len(data.translate(None, _CONTROLS))
    return b"\0" not in data and len(data) % 2 == 0 and 3 * controls >= len(data) > 0


def _undecodable(name: str, error: UnicodeDecodeError, stated: str | None) -> str:
    line = error.object.count(b"\n", 0, error.start) + 1
    place = f"byte 0x{error.object[error.start]:02X} on line {line}"
    if stated:
        return f"{name} is not valid {stated.upper()} ({place}). Save it again as UTF-8."
    return (
        f"{name} is not UTF-8 ({place}). It may be in Latin-1, Windows-1252 or another legacy "
        "encoding, which cannot be told apart. Save it as UTF-8."
    )
