"""Hard grey glyphs come out as their clean twins do, and the kernels follow the written steps."""

from io import BytesIO

import numpy as np
import pytest
from PIL import Image, ImageFilter

from glyphsieve_io.bitmaps import binarize, cleared
from preclassifier.glyphs.cleanup import Status, clean
from tests.glyphsieve_io import plain
from tests.glyphsieve_io.hard_glyphs import assorted, coverage, dotted, shaded, shadow

SYMBOLS = "aeRW48"
STEPS = {"grain", "light", "flat", "faint", "spot", "dots", "hard"}
STEPS |= {f"zoom {zoom}" for zoom in range(1, 5)}


def likeness(ink, symbol):
    """Intersection over union with the symbol drawn large, each stretched to one box."""

    def boxed(mask):
        image = Image.fromarray(mask.astype(np.uint8) * 255)
        return np.array(image.crop(image.getbbox()).resize((64, 64))) > 127

    one, other = boxed(ink), boxed(coverage(symbol, 200) > 0.5)
    return (one & other).sum() / (one | other).sum()


def least_likeness(draw, polarity="auto"):
    glyphs = clean(binarize([draw(symbol) for symbol in SYMBOLS], polarity))
    return min(likeness(glyphs.bitmap(i), symbol) for i, symbol in enumerate(SYMBOLS))


@pytest.mark.parametrize("polarity", ["auto", "dark", "light"])
def test_the_kernels_agree_with_their_plain_twin(polarity):
    greys, steps = list(assorted(250)), set()
    greys = [~grey if polarity == "light" else grey for grey in greys]
    batch = binarize(greys, polarity)
    for index, grey in enumerate(greys):
        assert np.array_equal(batch[index], plain.prepare(grey, polarity, steps)), index
    assert steps == STEPS | ({"inverted"} if polarity == "auto" else set())


def test_a_bilevel_image_keeps_its_pixels_whatever_it_shows():
    rng = np.random.default_rng(0)
    masks = [rng.random(rng.integers(6, 40, 2)) < rng.uniform(0.2, 0.6) for _ in range(50)]
    masks += [dotted(coverage("R", 14)) > 0.5, coverage("e", 11) > 0.5]
    batch = binarize([shaded(mask, 90, 138) for mask in masks], "dark")
    assert all(np.array_equal(batch[index], mask) for index, mask in enumerate(masks))


@pytest.mark.parametrize("quality", [80, 95])
def test_a_bilevel_glyph_that_was_saved_as_jpeg_gets_its_pixels_back(quality):
    for symbol in SYMBOLS:
        mask, file = coverage(symbol, 30) > 0.5, BytesIO()
        Image.fromarray(shaded(mask)).save(file, "JPEG", quality=quality)
        assert np.array_equal(binarize([np.array(Image.open(file))])[0], mask)


def test_a_small_glyph_keeps_more_of_its_shape_than_at_its_own_size():
    greys = [shaded(coverage(symbol, 13)) for symbol in SYMBOLS]
    enlarged, own = binarize(greys), binarize(greys, own_size=True)
    assert [own[index].shape for index in range(len(own))] == [grey.shape for grey in greys]
    gains = [likeness(enlarged[i], s) - likeness(own[i], s) for i, s in enumerate(SYMBOLS)]
    assert np.mean(gains) > 0.08


@pytest.mark.parametrize("em", [11, 20, 30, 70])
def test_margins_and_polarity_change_nothing(em):
    greys = [shaded(coverage("g", em, margin)) for margin in (1, 2, 40)]
    glyphs = clean(binarize([*greys, ~greys[1]]))
    assert all(np.array_equal(glyphs.bitmap(index), glyphs.bitmap(0)) for index in (1, 2, 3))


@pytest.mark.parametrize(
    ("ink", "paper", "grain"), [(205, 235, 2), (215, 235, 1), (60, 30, 2), (150, 200, 10)]
)
def test_faint_ink_is_found_in_wide_margins_of_grain(ink, paper, grain):
    assert least_likeness(lambda s: shaded(coverage(s, 48, 25), ink, paper, grain)) > 0.75


@pytest.mark.parametrize("angle", [0, 0.8, 2, 3.5, 4.7])
@pytest.mark.parametrize(("ink", "paper"), [(110, 240), (250, 130)])
def test_a_shadow_darker_than_the_ink_loses_nothing(angle, ink, paper):
    def draw(symbol):
        cover = coverage(symbol, 48, 10)
        return shaded(cover, ink, paper, 1, shadow(cover.shape, angle))

    assert least_likeness(draw) > 0.75


@pytest.mark.parametrize("symbol", "PTFL7/")
def test_blurred_ink_on_the_border_is_not_taken_for_a_shadow(symbol):
    image = Image.fromarray(shaded(coverage(symbol, 40, 8)))
    grey = np.array(image.filter(ImageFilter.GaussianBlur(2)))[8:-8, 8:-8]
    assert np.array_equal(cleared([grey])[0], grey)


def test_a_black_spot_does_not_hide_pale_ink():
    def draw(symbol):
        grey = shaded(coverage(symbol, 60, 8), 170, 230, 1)
        grey[2:4, 2:4] = 10
        return grey

    assert least_likeness(draw) > 0.75


@pytest.mark.parametrize(("pitch", "size"), [(4, 3), (6, 4), (9, 5)])
def test_dots_become_strokes(pitch, size):
    assert least_likeness(lambda s: shaded(dotted(coverage(s, 30, 1), pitch, size), 40, 230)) > 0.65


@pytest.mark.parametrize("grain", [0, 1, 2, 2.5])
def test_bare_paper_is_blank_under_any_light(grain):
    paper = np.zeros((50, 44))
    lights = [1, shadow(paper.shape, 1, 0.1), shadow(paper.shape, 1)]
    greys = [shaded(paper, 0, 220, grain, light, seed) for light in lights for seed in range(10)]
    assert set(clean(binarize(greys)).statuses) == {Status.BLANK}


def test_rough_diagonal_strokes_are_not_taken_for_dots():
    covers = [coverage(symbol, em) for symbol in "xXV/" for em in range(60, 120, 5)]
    greys = [shaded(np.where(c % 1 > 0, 0.5, c), 40, 220, 4) for c in covers]
    batch = cleared(greys)
    assert all(np.array_equal(batch[index], grey) for index, grey in enumerate(greys))


def test_coarse_grain_is_blank():
    greys = [shaded(np.zeros((50, 44)), 0, 200, 10, seed=seed) for seed in range(20)]
    assert set(clean(binarize(greys)).statuses) == {Status.BLANK}


def test_a_tight_crop_of_uneven_grey_ink_is_all_ink():
    assert binarize([np.tile(np.arange(70, 100, dtype=np.uint8), (6, 1))])[0].all()


def test_a_line_of_text_is_still_refused():
    line = "the quick brown fox"
    greys = [shaded(coverage(line, 16)), shaded(coverage(line, 30), 205, 235, 2)]
    greys.append(shaded(dotted(coverage(line, 16))))
    assert set(clean(binarize(greys)).statuses) == {Status.CROWDED}
