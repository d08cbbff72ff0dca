"""What reading an image gives: lines of words of glyphs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

#: Left, top, right and bottom, in the image's pixels from its top left. The last two lie outside.
Box = tuple[int, int, int, int]


class Alternative(NamedTuple):
    symbol: str
    score: int
    confidence: float


class Glyph(NamedTuple):
    symbol: str  # several letters for a ligature
    box: Box
    #: The squared distance to the nearest shape of its symbol, as in a lookup. Lower is likelier.
    score: int
    #: From 0 to 1. It ranks glyphs for proofreading, and is neither calibrated nor certified.
    confidence: float
    alternatives: tuple[Alternative, ...]  # other symbols, likeliest first


class Word(NamedTuple):
    glyphs: tuple[Glyph, ...]

    @property
    def text(self) -> str:
        return "".join([glyph.symbol for glyph in self.glyphs])

    @property
    def box(self) -> Box:
        return enclosing(glyph.box for glyph in self.glyphs)

    @property
    def confidence(self) -> float:
        return min(glyph.confidence for glyph in self.glyphs)


class Line(NamedTuple):
    words: tuple[Word, ...]

    @property
    def text(self) -> str:
        return " ".join([word.text for word in self.words])

    @property
    def box(self) -> Box:
        return enclosing(word.box for word in self.words)


@dataclass(frozen=True)
class Reading:
    """The lines of one image, from the top. A blank image has none."""

    width: int
    height: int
    lines: tuple[Line, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return "\n".join([line.text for line in self.lines])


def enclosing(boxes: Iterable[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)
