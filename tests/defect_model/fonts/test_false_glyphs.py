"""Fonts whose glyphs are not what their character map says."""

import io
import re
import string

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

from defect_model.fonts import (
    BUNDLED_IDS,
    Face,
    bundled_face,
    read_faces,
    select_classes,
)
from glyphsieve_io import InputError
from tests.defect_model.fonts.builders import STEM, face_of, saved

# Not one of the faces that glyphs are compared with.
MODEL = bundled_face("pagella-regular")
OUTLINES = TTFont(io.BytesIO(MODEL.data)).getGlyphSet()
DRAWINGS = {
    "box": [(50, 0, 550, 50), (50, 650, 550, 700), (50, 0, 100, 700), (500, 0, 550, 700)],
    "wide box": [(0, 0, 700, 60), (0, 540, 700, 600), (0, 0, 60, 600), (640, 0, 700, 600)],
    "logo": [(0, 0, 600, 150), (450, 300, 600, 700), (0, 500, 200, 700)],
}
SOUND = {each: each for each in "abceo?"}


def outline(drawing, shift, scale):
    pen = TTGlyphPen(None)
    moved = TransformPen(Cu2QuPen(pen, 1), (scale, 0, 0, scale, shift, 0))
    for left, bottom, right, top in DRAWINGS.get(drawing, []):
        moved.moveTo((left, bottom))
        for point in [(left, top), (right, top), (right, bottom)]:
            moved.lineTo(point)
        moved.closePath()
    if drawing not in DRAWINGS:
        OUTLINES[MODEL.font.get_glyph_name(MODEL.font.get_nominal_glyph(ord(drawing)))].draw(moved)
    return pen.glyph()


def font_of(drawn, *, copies=True, names=None, scale=1, notdef="box", **os2):
    """`drawn` maps each character to a drawing, or to the character whose outline it gets.

    Equal drawings are `copies` with bearings of their own, or else one glyph.
    """
    glyphs, cmap = {".notdef": outline(notdef, 0, 1)}, {}
    for number, (character, drawing) in enumerate(drawn.items()):
        name = f"g{number}" if copies else f"g_{drawing.encode().hex()}"
        cmap[ord(character)] = name = (names or {}).get(character, name)
        glyphs[name] = outline(drawing, 7 * number * copies, scale)
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(cmap)
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics({name: (800, glyph.xMin) for name, glyph in glyphs.items()})
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Trial", "styleName": "Regular"}, mac=False)
    font.setupOS2(**os2)
    font.setupPost()
    return saved(font.font)


def select(drawn, symbols, **options):
    selection = select_classes(read_faces(font_of(drawn, **options)), list(symbols))
    return "".join(symbol for _, symbol in selection.pairs), " ".join(selection.warnings)


def named(warnings):
    return {chr(int(code, 16)) for code in re.findall(r"U\+(\w{4})", warnings)}


@pytest.mark.parametrize("copies", [False, True], ids=["one glyph", "copies"])
@pytest.mark.parametrize(
    ("gaps", "drawing"),
    [
        ("éñüçß", "box"),
        ("ß", "box"),
        ("中", "box"),
        ("é", "wide box"),
        ("éñüß", "logo"),
        ("0123456789@", "logo"),
        ("абвгдежз", "logo"),
        ("的一是不了人我在", "wide box"),
        ("éñüçß", "?"),
        ("{}", "o"),
    ],
)
def test_placeholders_are_skipped_by_name(gaps, drawing, copies):
    font = SOUND | dict.fromkeys(gaps, drawing)
    for asked in (gaps, gaps[-1]):
        kept, warnings = select(font, f"abc?{asked}", copies=copies)
        assert (kept, named(warnings)) == ("abc?", set(asked))
        assert re.search(r"Skipped in the font trial-regular-\w+ \(a placeholder", warnings)


def test_a_placeholder_spoils_a_ligature_and_another_font_fills_the_gap():
    (trial,) = read_faces(font_of(SOUND | {"f": "box"}))
    pairs = select_classes([trial, MODEL], ["a", "f", "af"]).pairs
    assert pairs == [(trial, "a"), (MODEL, "a"), (MODEL, "f"), (MODEL, "af")]


def test_a_symbol_that_is_lost_is_told_and_an_alphabet_that_is_lost_is_refused():
    assert "No font is left for 'é'" in select(SOUND | {"é": "box"}, "aé")[1]
    with pytest.raises(InputError, match=r"U\+00E9.*placeholder"):
        select(SOUND | {"é": "box"}, "é")


def test_an_optional_symbol_that_no_font_has_is_dropped_in_silence():
    selection = select_classes([MODEL], ["a", "中"], optional={"中"})
    assert (selection.pairs, selection.warnings) == ([(MODEL, "a")], ())


def test_a_symbol_that_truly_is_a_box_is_kept():
    assert select(SOUND | {"□": "box", "口": "wide box"}, "a□口") == ("a□口", "")
    assert select({"O": "box", "a": "a"}, "aO") == ("aO", "")


@pytest.mark.parametrize("copies", [False, True])
def test_a_letter_without_its_accent_is_skipped(copies):
    font = SOUND | dict.fromkeys("éèêëÉ", "e") | {"ç": "ç"}
    kept, warnings = select(font, "eéÉç", copies=copies)
    assert (kept, named(warnings)) == ("eç", set("éÉ"))
    assert "without its accent" in warnings
    assert select(font, "aè", copies=copies)[0] == "a"


@pytest.mark.parametrize(
    ("shared", "asked", "twins"),
    [
        ({"A": "A", "a": "A"}, "Aab", "Aa"),
        ({"I": "I", "l": "I"}, "Ilb", "Il"),
        ({"A": "A", "Α": "A", "А": "A"}, "AΑАb", "AΑА"),
        ({"ø": "o"}, "øb", "øo"),
        ({"ø": "o"}, "ob", ""),
        ({"A": "A", "Α": "A"}, "Αb", ""),
    ],
)
def test_symbols_of_one_shape_are_kept_and_named(shared, asked, twins):
    kept, warnings = select(SOUND | shared, asked)
    assert (kept, named(warnings)) == (asked, set(twins))
    assert ("same shape" in warnings) == bool(twins)


def test_fonts_with_the_same_twins_share_a_warning():
    faces = [bundled_face("termes-regular"), bundled_face("pagella-regular")]
    (warning,) = select_classes(faces, ["fi", "ﬁ"]).warnings
    assert "fonts termes-regular, pagella-regular" in warning and "U+FB01" in warning


def test_glyph_names_give_a_symbol_font_away():
    greek = {"a": "alpha", "b": "beta", "p": "uni03C0"}
    kept, warnings = select({"a": "α", "b": "β", "p": "π", "1": "1"}, "abp1", names=greek)
    assert (kept, named(warnings)) == ("abp1", set("abp"))
    assert re.search(r"font trial-regular.*symbol font.*'b' \(U\+0062\) is 'beta'", warnings)
    assert "'a12'" in select({"x": "logo"}, "x", names={"x": "a12"})[1]


def test_wrong_names_on_right_glyphs_are_no_fault():
    assert select(SOUND, "abc", names={"a": "a97", "b": "x", "c": "uniE063"}) == ("abc", "")


def test_shapes_give_away_a_font_without_names():
    assert "Greek letters" in select(dict(zip("abdpW", "αβδπΩ", strict=True)), "b")[1]
    signs = dict(zip(string.ascii_lowercase, "§¶†‡•%&@#*+=<>£¥©®±÷«»?!/€", strict=False))
    assert "do not look like" in select(signs, "abc")[1]
    assert "do not look like" in select(dict(zip("0123456789", "§¶†‡•%&@#*", strict=True)), "1")[1]
    capitals = {letter: letter.upper() for letter in string.ascii_lowercase}
    assert "look like capitals" in select(capitals, "abc", scale=0.75)[1]


def test_a_few_odd_glyphs_are_doubted_only_if_the_font_calls_itself_symbolic():
    signs = {"a": "§", "b": "+"}
    assert select(signs, "ab") == ("ab", "")
    assert "symbol or very ornate" in select(signs, "ab", sFamilyClass=12 << 8)[1]
    assert select(SOUND, "ab", sFamilyClass=12 << 8) == ("ab", "")


def test_joining_forms_need_the_fonts_rules():
    with pytest.raises(InputError, match="no joining forms"):
        select_classes([face_of({"ع": [STEM]})], ["ع", "ع\u200d"])
    rule = "languagesystem arab dflt; feature init { sub u0639 by initial; } init;"
    face = face_of({"ع": [STEM], "initial": [(0, 0, 500, 200)]}, features=rule)
    selection = select_classes([face], ["ع", "ع\u200d"])
    assert (len(selection.pairs), selection.warnings) == (2, ())


@pytest.mark.parametrize("font_id", BUNDLED_IDS)
def test_no_bundled_face_is_taken_for_a_symbol_font(font_id):
    """The check leaves bundled faces out to save time, so here they pass as a user's."""
    face = Face("own", "Own", "Regular", bundled_face(font_id).data)
    warnings = select_classes([face], string.ascii_letters + string.digits).warnings
    assert not [warning for warning in warnings if "its samples" in warning]
