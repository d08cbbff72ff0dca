"""From a symbol's characters to placed glyphs, and whether the font sets them rightly.

HarfBuzz comes in a wheel, so the result does not depend on the machine's libraries or locale.
"""

import sys
import unicodedata
from itertools import groupby
from typing import NamedTuple

import regex
import uharfbuzz as hb

MISSING_GLYPH = 0

# ISO 15924 scripts whose letters stand side by side, and are right without substitutions.
_PLAIN_SCRIPTS = frozenset(
    {"Latn", "Grek", "Cyrl", "Armn", "Geor", "Hebr", "Ethi", "Cher", "Cans", "Copt", "Goth"}
    | {"Runr", "Thai", "Laoo", "Hani", "Hira", "Kana", "Bopo", "Yiii", "Zyyy", "Zinh", "Zzzz"}
)
# Unicode's blocks begin at multiples of this, so such a run mostly has one script.
_TRIAL_RUN = 16
_ABOVE, _BELOW = 230, 220  # Canonical combining classes.
# The emoji and text selectors (FE0E, FE0F) are left out: they ask for no other outline.
_VARIATION_SEQUENCE = regex.compile(r"(.)([\ufe00-\ufe0d\U000e0100-\U000e01ef])")
_EMOJI_SEQUENCE = regex.compile(
    r"\p{Regional_Indicator}{2}|\p{Extended_Pictographic}\ufe0f?(\u200d|\p{Emoji_Modifier})"
)
# A joiner on a side where its letter does join, which asks for another form of the letter.
_JOINED = regex.compile(r"^\u200d[\p{Joining_Type=D}\p{Joining_Type=R}]|\p{Joining_Type=D}\u200d$")


class PlacedGlyph(NamedTuple):
    """A glyph relative to the pen's origin, in font units with y up."""

    id: int
    character: str  # The first of the characters that it stands for.
    x: int
    y: int
    advance: int
    moved: bool  # Whether the font or the shaper gave it an offset of its own.


def shape(font: hb.Font, symbol: str) -> list[PlacedGlyph]:
    """The glyphs that set `symbol` on its own, with the font's default features."""
    if not symbol:
        return []
    buffer = _buffer(symbol)
    hb.shape(font, buffer)
    glyphs, pen = [], 0
    for info, at in zip(buffer.glyph_infos, buffer.glyph_positions or (), strict=True):
        moved = bool(at.x_offset or at.y_offset)
        character = symbol[info.cluster]
        glyphs.append(
            PlacedGlyph(
                info.codepoint, character, pen + at.x_offset, at.y_offset, at.x_advance, moved
            )
        )
        pen += at.x_advance
    return glyphs


def try_every_character(font: hb.Font) -> None:
    """Put all that the font maps through the shaper, so that one which would crash it does now."""
    codes = sorted(code for code in font.face.unicodes if code <= sys.maxunicode)
    for _, run in groupby(codes, lambda code: code // _TRIAL_RUN):
        hb.shape(font, _buffer("".join(map(chr, run))))


def shaping_fault(font: hb.Font, symbol: str, glyphs: list[PlacedGlyph]) -> str | None:
    """Why `glyphs` are not how `symbol` looks in print, or None if they are."""
    if any(glyph.id == MISSING_GLYPH for glyph in glyphs):
        return "not in its character map"
    if len(symbol) == 1 and len(glyphs) == 1:
        return None
    for base, selector in _VARIATION_SEQUENCE.findall(symbol):
        if not font.get_variation_glyph(ord(base), ord(selector)):
            return "no glyph for the variation sequence"
    directions = set(map(unicodedata.bidirectional, symbol))
    if directions & {"R", "AL"} and directions & {"L", "EN", "AN"}:
        return "mixed writing directions"
    if _JOINED.search(symbol) and _ignores_joiners(font, symbol, glyphs):
        return "no joining forms"
    if len(glyphs) == 1:
        return None
    if _EMOJI_SEQUENCE.match(symbol):
        return "no glyph for the emoji sequence"
    buffer = _buffer(symbol)
    script = buffer.script
    if script and script not in _PLAIN_SCRIPTS:
        return None if _has_rules(font.face, script) else f"no shaping rules for script {script}"
    in_reading_order = glyphs[::-1] if buffer.direction == "rtl" else glyphs
    return "no position for the accent" if _has_stray_mark(font, in_reading_order) else None


def _buffer(symbol: str) -> hb.Buffer:
    buffer = hb.Buffer()
    buffer.add_codepoints([ord(character) for character in symbol])
    buffer.language = "und"  # Otherwise the process's locale picks local letter forms.
    buffer.cluster_level = hb.BufferClusterLevel.CHARACTERS
    buffer.flags = (
        hb.BufferFlags.DO_NOT_INSERT_DOTTED_CIRCLE | hb.BufferFlags.REMOVE_DEFAULT_IGNORABLES
    )
    buffer.guess_segment_properties()
    return buffer


def _has_rules(face: hb.Face, script: str) -> bool:
    """Whether the font has OpenType substitutions for the script, or Apple's equivalent."""
    scripts = map(hb.ot_tag_to_script, face.get_table_script_tags("GSUB"))
    return script in scripts or "morx" in face.table_tags


def _ignores_joiners(font: hb.Font, symbol: str, glyphs: list[PlacedGlyph]) -> bool:
    """With rules for the script, a font may still mean two forms to be one glyph."""
    unjoined = shape(font, symbol.strip("\u200d"))
    is_same = [glyph.id for glyph in glyphs] == [glyph.id for glyph in unjoined]
    return is_same and not _has_rules(font.face, _buffer(symbol).script or "")


def _has_stray_mark(font: hb.Font, glyphs: list[PlacedGlyph]) -> bool:
    """Whether an accent that nothing positioned lands beside its letter or on other ink.

    Fonts without anchors draw their accents for lower case, so these run into capitals.
    """
    left = right = bottom = top = 0
    for number, glyph in enumerate(glyphs):
        extents = font.get_glyph_extents(glyph.id)
        if extents is None:
            continue
        x, y = glyph.x + extents.x_bearing, glyph.y + extents.y_bearing
        place = _combining_class(glyph, glyphs[number - 1]) if number else 0
        if not place:
            left, right, bottom, top = x, x + extents.width, y + extents.height, y
            continue
        middle = y + extents.height / 2
        collides = (place == _ABOVE and middle < top) or (place == _BELOW and middle > bottom)
        beside = place in (_ABOVE, _BELOW) and (x >= right or x + extents.width <= left)
        if not glyph.moved and (collides or beside):
            return True
        bottom, top = min(bottom, y + extents.height), max(top, y)
    return False


def _combining_class(glyph: PlacedGlyph, previous: PlacedGlyph) -> int:
    """The pieces of a letter that the shaper decomposed all stand for that one letter."""
    is_piece = glyph.character == previous.character and not glyph.advance
    pieces = unicodedata.normalize("NFD", glyph.character)
    return unicodedata.combining(pieces[-1] if is_piece else pieces[0])
