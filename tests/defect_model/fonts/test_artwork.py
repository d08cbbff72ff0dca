"""Drawing a symbol: the right pixels, all of them, or a refusal."""

import io
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from fontTools.pens.areaPen import AreaPen
from fontTools.pens.boundsPen import BoundsPen
from fontTools.ttLib import TTFont
from pytest import approx

from defect_model.fonts import (
    FONT_PRESETS,
    bundled_face,
    draw_artwork,
    preset_alphabet,
    select_classes,
)
from glyphsieve_io import InputError, LimitError
from tests.defect_model.fonts.builders import STEM, face_of
from tests.glyphsieve_io.helpers import limited

TERMES = bundled_face("termes-regular")
SQUARE, WIDE = (0, 0, 500, 500), (0, 0, 900, 200)
DEVANAGARI = {"क": [SQUARE], "्": [(-200, -200, -100, -100)], "ष": [SQUARE], "ि": [STEM]}


def placed(art):
    """Left, top, right and bottom from the pen's origin."""
    height, width = art.coverage.shape
    return art.left, art.top, art.left + width, art.top + height


def test_coverage_is_the_exact_area_and_is_placed_from_the_pen():
    art = draw_artwork(face_of({"I": [(-150, -200, 100, 700)]}), "I", 10)
    assert placed(art) == (-2, -7, 1, 2)
    assert art.coverage == approx(np.tile([127.5, 255, 255], (9, 1)), abs=1)
    assert art.advance == approx(8)


def test_overlapping_contours_leave_no_hole():
    face = face_of({"I": [(0, 0, 300, 500), (200, 0, 500, 500)]})
    assert draw_artwork(face, "I", 10).coverage.min() == 255


@pytest.mark.parametrize(
    ("symbol", "pixels_per_em"), [*((symbol, 200) for symbol in "fżgjÅİ"), ("f", 5000)]
)
def test_no_ink_is_cut_off(symbol, pixels_per_em):
    face = bundled_face("termes-italic")
    font = TTFont(io.BytesIO(face.data))
    glyphs = font.getGlyphSet()
    area, bounds = AreaPen(glyphs), BoundsPen(glyphs)
    for pen in (area, bounds):
        glyphs[font.getBestCmap()[ord(symbol)]].draw(pen)
    scale = pixels_per_em / font["head"].unitsPerEm
    left, bottom, right, top = np.multiply(bounds.bounds, scale)
    art = draw_artwork(face, symbol, pixels_per_em)
    assert placed(art) == approx((left, -top, right, -bottom), abs=1)
    assert art.coverage.sum() / 255 == approx(abs(area.value) * scale**2, rel=0.01)


@pytest.mark.parametrize("pixels_per_em", [0, 10**6])
def test_an_impossible_size_is_refused(pixels_per_em):
    with pytest.raises(InputError, match="pixel"):
        draw_artwork(TERMES, "a", pixels_per_em)


def test_threads_can_share_a_face():
    def drawn(symbol):
        return draw_artwork(TERMES, symbol, 150).coverage.tobytes()

    symbols = preset_alphabet("european").symbols
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(drawn, symbols)) == list(map(drawn, symbols))


def test_a_letter_and_its_accent_have_the_pixels_of_the_composed_letter():
    assert np.array_equal(*(draw_artwork(TERMES, s, 100).coverage for s in ("A\u0300", "À")))


def test_an_accent_goes_to_its_anchor_when_the_font_has_no_composed_letter():
    features = """
        markClass u0300 <anchor 0 0> @TOP;
        feature mark { pos base u0041 <anchor 200 600> mark @TOP; } mark;
    """
    shapes = {"A": [SQUARE], "\u0300": [(0, 0, 100, 100)]}
    art = draw_artwork(face_of(shapes, marks="\u0300", features=features), "À", 10)
    assert placed(art) == (0, -7, 5, 0)
    assert art.coverage[0].tolist() == [0, 0, 255, 0, 0]


def test_an_accent_that_would_run_into_its_letter_is_refused():
    shapes = {"A": [(0, 0, 700, 700)], "a": [SQUARE], "\u0300": [(-600, 550, -500, 650)]}
    face = face_of(shapes, marks="\u0300", features="feature kern { pos u0041 u0061 -1; } kern;")
    assert placed(draw_artwork(face, "à", 100)) == (0, -65, 50, 0)
    with pytest.raises(InputError, match=r"U\+00C0.*no position for the accent"):
        draw_artwork(face, "À", 100)


def test_a_ligature_is_the_fonts_own_or_else_the_letters_side_by_side():
    assert np.array_equal(*(draw_artwork(TERMES, s, 100).coverage for s in ("fi", "ﬁ")))
    assert placed(draw_artwork(face_of({"f": [STEM], "i": [STEM]}), "fi", 10)) == (1, -7, 10, 0)


def test_a_conjunct_is_shaped_by_the_fonts_rules():
    features = """
        languagesystem dev2 dflt;
        feature akhn { sub u0915 u094D u0937 by kssa; } akhn;
    """
    face = face_of(DEVANAGARI | {"kssa": [WIDE]}, marks="्", features=features)
    assert placed(draw_artwork(face, "क्ष", 10)) == (0, -2, 9, 0)
    # The vowel is typed last and printed first: its tall stem is at the left.
    art = draw_artwork(face, "क्षि", 10)
    assert placed(art) == (1, -7, 17, 0)
    assert np.flatnonzero(art.coverage[0]).tolist() == [0]


@pytest.mark.parametrize(
    ("shapes", "symbol", "cause"),
    [
        ({"I": [STEM]}, "中", "not in its character map"),
        ({"I": [STEM]}, "I中", "not in its character map"),
        ({"I": [STEM], "x": []}, "x", "without ink"),
        (DEVANAGARI, "क्ष", "no shaping rules for script Deva"),
        ({"ས": [SQUARE], "ྐ": [STEM]}, "སྐ", "no shaping rules for script Tibt"),
        ({"ل": [SQUARE], "ا": [STEM]}, "لا", "no shaping rules for script Arab"),
        ({"葛": [SQUARE]}, "葛\U000e0100", "variation sequence"),
        ({"a": [SQUARE], "א": [STEM]}, "aא", "mixed writing directions"),
        ({"🇫": [SQUARE], "🇷": [STEM]}, "🇫🇷", "emoji sequence"),
    ],
)
def test_what_cannot_be_drawn_rightly_is_refused_by_name(shapes, symbol, cause):
    face = face_of(shapes)
    for attempt in (
        lambda: draw_artwork(face, symbol, 50),
        lambda: select_classes([face], [symbol]),
    ):
        with pytest.raises(InputError, match=rf"U\+{ord(symbol[0]):04X}.*{cause}"):
            attempt()


def test_a_pair_that_a_font_lacks_is_skipped_with_a_warning():
    boxes = face_of({"中": [SQUARE], "I": [STEM]})
    assert boxes.covers("中") and not TERMES.covers("中") and not boxes.covers("a")
    selection = select_classes([TERMES, boxes, TERMES], ["a", "I", "中"])
    assert selection.pairs == [(TERMES, "a"), (TERMES, "I"), (boxes, "I"), (boxes, "中")]
    termes_lacks, boxes_lack, repeated = selection.warnings
    assert TERMES.id in termes_lacks and "U+4E2D" in termes_lacks
    assert boxes.id in boxes_lack and "U+0061" in boxes_lack
    assert "more than once" in repeated


def test_the_classic_faces_draw_the_whole_european_alphabet():
    faces = list(map(bundled_face, FONT_PRESETS["classic20"]))
    selection = select_classes(faces, preset_alphabet("european").symbols)
    assert (len(selection.pairs), selection.warnings) == (20 * 194, ())


def test_no_classes_and_too_many_are_refused():
    with pytest.raises(InputError, match="no classes"):
        select_classes([], ["a"])
    with limited(max_classes=3), pytest.raises(LimitError, match="fonts times symbols"):
        select_classes([TERMES, face_of()], ["I", "a"])
