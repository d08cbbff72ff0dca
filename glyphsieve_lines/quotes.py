"""Quotation marks, whose few pixels say less than their place in a word does."""

from collections.abc import Container

from glyphsieve_lines.results import Glyph, Word, enclosing

_SINGLE, _DOUBLE = tuple("'‘’"), tuple('"“”')  # straight, opening and closing
QUOTES = frozenset(_SINGLE + _DOUBLE)


def with_quotes_mended(word: Word, known: Container[str]) -> Word:
    """Two single marks are a double one, and a curly mark opens only before its word's letters."""
    glyphs: list[Glyph] = []
    for glyph in word.glyphs:
        if glyphs and glyph.symbol in _SINGLE and glyphs[-1].symbol in _SINGLE and '"' in known:
            first = glyphs.pop()
            symbol = _DOUBLE[max(_SINGLE.index(each.symbol) for each in (first, glyph))]
            box, confidence = (
                enclosing([first.box, glyph.box]),
                min(first.confidence, glyph.confidence),
            )
            glyph = Glyph(symbol, box, max(first.score, glyph.score), confidence, ())
        glyphs.append(glyph)
    letters = [place for place, glyph in enumerate(glyphs) if glyph.symbol.isalnum()]
    for place, glyph in enumerate(glyphs if letters else ()):
        marks = _SINGLE if glyph.symbol in _SINGLE else _DOUBLE
        opens = place < letters[0] or (place < letters[-1] and glyphs[place - 1].symbol == "—")
        if glyph.symbol in marks[1:] and (symbol := marks[1 if opens else 2]) in known:
            others = tuple(other for other in glyph.alternatives if other.symbol != symbol)
            glyphs[place] = glyph._replace(symbol=symbol, alternatives=others)
    return Word(tuple(glyphs))
