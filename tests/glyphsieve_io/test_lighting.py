"""Pages under uneven light give the ink of the same pages under even light."""

import numpy as np
import pytest

from glyphsieve_io.lighting import even_light, page_has_light_ink, page_ink, without_shadows
from tests.glyphsieve_io.hard_glyphs import coverage, shaded, shadow

LINE = coverage("Barges waited at the lock with timber, grain and coal", 30, 10)
PAGE = np.pad(np.tile(LINE, (10, 1)), 40)
FINGER = np.where(abs(np.arange(PAGE.shape[1]) - 300) < 30, 0.5, 1)


def overlap(ink, cover):
    return (ink & (cover > 0.5)).sum() / (ink | (cover > 0.5)).sum()


@pytest.mark.parametrize(
    ("cover", "light"),
    [
        (PAGE, 1),
        (PAGE, shadow(PAGE.shape, 0.5, 0.75)),
        (PAGE, shadow(PAGE.shape, 2, 0.7, 100)),
        (PAGE, FINGER),
        (LINE, shadow(LINE.shape, 0, 0.75)),
    ],
)
def test_a_shadow_loses_nothing(cover, light):
    page = shaded(cover, 50, 230, 2, light)
    assert overlap(page_ink(page), cover) > 0.9
    assert np.percentile(even_light(page)[cover == 0], 2) > 220
    assert (page_has_light_ink(page), page_has_light_ink(~page)) == (False, True)


def test_a_headline_is_not_taken_for_a_shadow():
    cover = PAGE.copy()
    letter = coverage("H", 300, face="heros-bold")
    cover[: len(letter), : letter.shape[1]] = letter
    assert overlap(page_ink(shaded(cover, 50, 230, 2)), cover) > 0.95


def test_grain_is_no_ink_however_few_the_words():
    cover = np.zeros((900, 900))
    assert not page_ink(shaded(cover, 0, 200, 8)).any()
    cover[400 : 400 + len(LINE), 400:500] = LINE[:, :100]
    assert overlap(page_ink(shaded(cover, 60, 200, 8)), cover) > 0.85


def test_only_a_page_with_a_shadow_is_changed():
    even, bilevel = shaded(PAGE, 50, 230, 2), shaded(PAGE > 0.5, 50, 230)
    assert without_shadows(even) is even and without_shadows(bilevel) is bilevel
    assert np.array_equal(page_ink(bilevel), PAGE > 0.5)
    mended = without_shadows(shaded(PAGE, 50, 230, 2, FINGER))
    assert overlap(mended < 150, PAGE) > 0.9


def test_a_black_border_does_not_turn_the_polarity():
    assert not page_has_light_ink(np.pad(shaded(PAGE), 300))


@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (50, 1), (3, 2)])
def test_a_sliver_is_a_page_too(shape):
    page = np.random.default_rng(0).integers(256, size=shape, dtype=np.uint8)
    assert page_ink(page).shape == even_light(page).shape == shape
