"""What every form of alphabet file is read into."""

from collections.abc import Sequence
from typing import NamedTuple

import regex

from defect_model.fonts.alphabets import clusters, some

# Entries that a recogniser needs and that are no glyph: <blank>, </s>, [UNK].
SPECIAL_TOKEN = regex.compile(r"</?\w[\w/ -]*>|\[[A-Z]{3,}\]|(?i:blank|space|unknown)")
# With a space and a word, unlike a row of signs that begins with #.
COMMENT = regex.compile(r"(#|//) +\w\w")
HEADING = regex.compile(r"(?i)(alphabet|char|character|charset|glyph|label|letter|symbol|token)s?")
JOINERS = "\u200c\u200d"
# Ligatures such as ffi, and an Arabic letter between two tatweels. Longer is a row of symbols.
LONGEST_LIGATURE = 3
_MAX_NAMED = 8


class Reading(NamedTuple):
    """A file's content as the `alphabet` field of a request."""

    alphabet: str | list[str]
    form: str = "a string"
    #: What was assumed, or left out.
    warnings: tuple[str, ...] = ()


def is_single(text: str) -> bool:
    """Whether it is one letter, with any marks and joiners."""
    return len(clusters(text.strip(JOINERS))) == 1


def listed(symbols: Sequence[str], form: str, *notes: str) -> Reading:
    special = dict.fromkeys(filter(SPECIAL_TOKEN.fullmatch, symbols))
    if special:
        notes += (f"Left out as a recogniser's special tokens: {some(list(special), _MAX_NAMED)}.",)
    return Reading([symbol for symbol in symbols if symbol not in special], form, notes)
