"""Characters to which a font gives one shape: placeholders, missing accents, and true twins.

A character map may promise more than the font has. Its maker then fills the gaps with a box, a
logo or the bare letter, which must never be learned as the symbol.
"""

import heapq
import sys
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence

import regex
import uharfbuzz as hb

from defect_model.fonts.artwork import TRIAL_PIXELS_PER_EM
from defect_model.fonts.likeness import CLEARLY, likeness, score_of
from defect_model.fonts.raster import Patch, rasterise
from defect_model.fonts.shaping import MISSING_GLYPH, shape

PLACEHOLDER = "a placeholder in place of the glyph"
BARE_LETTER = "the bare letter, without its accent"

# ASCII, Latin-1 and Latin Extended-A. Further on, Unicode has many letters that look like these.
_PLAIN_END = 0x180
# Beside the alphabet, this many of a font's first characters are compared: all of most fonts.
_SURVEYED = 600
# This many unrelated characters in one shape are no design. Seven segments make H, K and X alike,
# and Arabic fonts give one isolated form to half a dozen letters of different languages.
_CROWD_OF_PLAIN, _CROWD_OF_A_SCRIPT = 4, 8
# Plain characters that sound fonts draw alike.
_ALIKE = str.maketrans("l1ı|0đ`_", "iiiioð'-")
# In likeness. Look-alikes such as 5 and S, 8 and B, or ( and [ are under 0.2 apart.
_FAR = 0.25
_TRULY_A_BOX = regex.compile("SQUARE|RECTANGLE|BOX|BULLET|GETA|REPLACEMENT")


class SharedShapes:
    """What a font's glyphs have in common, as far as it bears on these symbols."""

    def __init__(self, font: hb.Font, symbols: Sequence[str]) -> None:
        self._font = font
        wanted = set("".join(symbols))
        self._glyphs = _glyphs_to_compare(font, wanted)
        self._shapes = _shapes_of(font, {MISSING_GLYPH, *self._glyphs.values()})
        self._sharing: dict[int, set[str]] = defaultdict(set)
        for character, glyph in self._glyphs.items():
            self._sharing[self._shapes[glyph]].add(character)
        self._faults: dict[str, str] = {}
        for glyph, characters in self._sharing.items():
            if not wanted.isdisjoint(characters):
                self._faults |= self._faults_among(glyph, characters)

    def fault(self, symbol: str) -> str | None:
        """Why the font's glyph is not this symbol, or None."""
        return next(filter(None, map(self._faults.get, symbol)), None)

    def twins(self, symbols: Sequence[str]) -> list[tuple[str, ...]]:
        """Groups of one shape: among the symbols, or a symbol and some unrelated plain letter."""
        groups: dict[Hashable, list[str]] = defaultdict(list)
        for symbol in symbols:
            groups[self._shape_of(symbol)].append(symbol)
        found = ((*group, *self._strangers(group)) for group in groups.values())
        return [group for group in found if len(group) > 1]

    def _faults_among(self, glyph: int, characters: set[str]) -> dict[str, str]:
        bare = {each for each in characters if _bare(each) & characters}
        if not self._is_placeholder(glyph, characters - bare):
            impostors = self._impostors(glyph, characters)
            return dict.fromkeys(impostors, PLACEHOLDER) | dict.fromkeys(bare, BARE_LETTER)
        # A font may fill its gaps with a glyph that it really has, such as its question mark.
        is_frame = _is_frame(self._font, glyph)
        owners = set() if is_frame else _owners(characters, likeness(self._font, glyph))
        return {
            each: PLACEHOLDER
            for each in characters - owners
            if not _TRULY_A_BOX.search(_name_if_sign(each))
        }

    def _impostors(self, glyph: int, characters: set[str]) -> list[str]:
        """Those that borrow the glyph of another, and look nothing like it: [ drawn as /."""
        known = {each for each in characters if "!" <= each <= "~"}
        scores = likeness(self._font, glyph) if len(set(map(_root, known))) > 1 else {}
        if not _owners(known, scores):
            return []
        return [each for each in known if score_of(each, scores) < max(scores.values()) - _FAR]

    def _is_placeholder(self, glyph: int, characters: set[str]) -> bool:
        if glyph == MISSING_GLYPH:
            # In a square face, the box for a missing glyph may be just like the O.
            return not characters <= set("Oo0DОоΟο")
        has_accent = any(_is_plain(each) and _bare(each) for each in characters)
        if has_accent and _is_frame(self._font, glyph):
            return True
        # A font of one shape, such as one for redaction, is that way on purpose.
        return len(characters) > 1 and len(self._sharing) > 1 and _is_crowd(characters)

    def _shape_of(self, symbol: str) -> Hashable:
        if symbol in self._glyphs:
            return self._shapes[self._glyphs[symbol]]
        placed = [(self._shapes.get(g.id, g.id), g.x, g.y) for g in shape(self._font, symbol)]
        return placed[0][0] if len(placed) == 1 else tuple(placed)

    def _strangers(self, group: list[str]) -> list[str]:
        """An ASCII letter is the original, such as the o that also stands for ø."""
        own = [s for s in group if s in self._glyphs and _is_plain_letter(s) and not s.isascii()]
        if not own:
            return []
        known = set(map(_root, group))
        return sorted(
            each
            for each in self._sharing[self._shapes[self._glyphs[own[0]]]]
            if _is_plain_letter(each) and _root(each) not in known and each not in self._faults
        )


def _glyphs_to_compare(font: hb.Font, wanted: set[str]) -> dict[str, int]:
    """The wanted characters, the font's first ones, and any other that maps to one of theirs."""
    codes = [code for code in font.face.unicodes if code <= sys.maxunicode]
    chosen = {*map(ord, wanted), *range(_PLAIN_END), *heapq.nsmallest(_SURVEYED, codes)}
    glyphs = {code: font.get_nominal_glyph(code) for code in chosen.union(codes)}
    used = {glyphs[code] for code in chosen} - {None, MISSING_GLYPH}
    return {chr(code): glyph for code, glyph in glyphs.items() if glyph in used}


def _shapes_of(font: hb.Font, glyphs: Iterable[int]) -> dict[int, int]:
    """For each glyph, the first that has its shape. Only those of equal size need be drawn."""
    by_size = defaultdict(list)
    for glyph in sorted(glyphs):
        box = font.get_glyph_extents(glyph)
        by_size[box and (box.width, box.height, box.y_bearing)].append(glyph)
    shapes = {}
    for rivals in by_size.values():
        first: dict[bytes, int] = {}
        for glyph in rivals:
            patch = _drawn(font, glyph) if len(rivals) > 1 else None
            shapes[glyph] = first.setdefault(patch.coverage.tobytes(), glyph) if patch else glyph
    return shapes


def _drawn(font: hb.Font, glyph: int) -> Patch | None:
    """With its left edge at the origin, since a copy may have other side bearings."""
    box = font.get_glyph_extents(glyph)
    scale = TRIAL_PIXELS_PER_EM / font.face.upem
    return rasterise(font, glyph, scale, -box.x_bearing) if box else None


def _owners(characters: set[str], scores: dict[str, float]) -> set[str]:
    """Those of the characters that the glyph clearly is."""
    best = max([CLEARLY, *scores.values()])
    return {each for each in characters if score_of(each, scores) >= best}


def _is_frame(font: hb.Font, glyph: int) -> bool:
    """Whether the glyph is a hollow rectangle, whatever else it holds."""
    patch = _drawn(font, glyph)
    if patch is None:
        return False
    ink = patch.coverage > 0
    return bool(ink[[0, -1]].all() and ink[:, [0, -1]].all() and not ink.all())


def _is_crowd(characters: set[str]) -> bool:
    plain = {_root(each) for each in characters if _is_plain(each)}
    letters = {
        _root(each) for each in characters if unicodedata.category(each) in ("Lu", "Ll", "Lo")
    }
    # A letter's name begins with that of its script.
    scripts = Counter(unicodedata.name(each[0], "").partition(" ")[0] for each in letters)
    most = max(scripts.values(), default=0)
    return len(plain) >= _CROWD_OF_PLAIN or most >= _CROWD_OF_A_SCRIPT


def _root(symbol: str) -> str:
    """The same for characters that may rightly share a shape."""
    return unicodedata.normalize("NFKC", symbol).casefold().translate(_ALIKE)


def _bare(character: str) -> set[str]:
    """The letter under the accents, in both cases. Empty if there is no accent."""
    pieces = unicodedata.normalize("NFD", character)
    return {pieces[0], pieces[0].swapcase()} if len(pieces) > 1 else set()


def _is_plain(character: str) -> bool:
    return "!" <= character <= "~" or _is_plain_letter(character)


def _is_plain_letter(character: str) -> bool:
    """Digits count too."""
    return ord(character) < _PLAIN_END and character.isalnum()


def _name_if_sign(character: str) -> str:
    return "" if character.isalnum() else unicodedata.name(character, "")
