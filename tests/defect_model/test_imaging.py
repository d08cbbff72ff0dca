"""Grey and shaped images, stage by stage, beside SciPy, Pillow and the bilevel scanner."""

import io

import numpy as np
import pytest
from PIL import Image
from pytest import approx
from scipy import ndimage, stats

from defect_model import Defects, FontSource
from defect_model.fonts import draw_artwork
from defect_model.imaging.jpeg import compress
from defect_model.imaging.look import Look
from defect_model.imaging.mixing import Mixture
from defect_model.imaging.renderer import Renderer
from defect_model.imaging.resizing import resize
from defect_model.imaging.windows import cut
from defect_model.parameters import PARAMETERS
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Bitmaps
from glyphsieve_io.validation import validate
from tests.defect_model import reference
from tests.defect_model.helpers import SHAPES, TERMES, only


def render(defects, symbol="B", face=SHAPES, count=1, **look):
    source = FontSource(face, symbol, defects, seed=1)
    return Renderer([source], Look(**{"grey": True} | look)).draw(0, count)


def distance_from_reference(mistake=None, **changes):
    """The difference from SciPy's blurred page, as a share of all the blackness."""
    rendering = render(only(size=40.0, **changes), "R", TERMES)
    p = {name: values[0] for name, values in rendering.parameters.items()} | (mistake or {})
    page = reference.blurred_page(draw_artwork(TERMES, "R", 40 * reference.OVERSAMPLING), p)
    ours = 1 - rendering.images[0] / 255
    start = reference.ORIGIN - [p["origin_y"], p["origin_x"] + p["kerning"]]
    sensors = np.indices(ours.shape) + 0.5 + start[:, None, None]
    theirs = ndimage.map_coordinates(page, sensors * reference.OVERSAMPLING - 0.5, order=1)
    return np.abs(ours - theirs.clip(0, 1)).sum() / theirs.sum()


@pytest.mark.parametrize(
    ("changes", "mistake"),
    [
        ({"blur": 0.7}, {"blur": 0.85}),
        ({"blur": 0.5, "kerning": 0.3}, {"kerning": 0.5}),
        ({"blur": 3.0}, {"blur": 2.6}),
        ({"blur": 1.0, "skew": 20.0, "x_scale": 1.15, "y_scale": 0.95}, {"skew": 19.0}),
        ({"blur": 1.5, "thickness": 0.008}, {"thickness": 0.006}),
    ],
    ids=str,
)
def test_grey_is_the_blurred_page_and_a_small_mistake_would_be_seen(changes, mistake):
    assert distance_from_reference(**changes) < 0.035 < distance_from_reference(mistake, **changes)


@pytest.mark.parametrize("preset", ["print", "worn"])
def test_grey_has_the_parameters_of_the_bilevel_sample_and_thresholds_to_its_ink(preset):
    defects = Defects(preset=preset)
    grey = render(defects, "R", TERMES, 200)
    bilevel = FontSource(TERMES, "R", defects, seed=1).open().draw("export", 0, 200)
    for each in PARAMETERS:
        assert np.array_equal(grey.parameters[each.name], bilevel.parameters[each.name])
    limits = 255 * (1 - grey.parameters["threshold"])
    ours = [(image <= limit).sum() for image, limit in zip(grey.images, limits, strict=True)]
    theirs = [bilevel.bitmaps[index].sum() for index in range(200)]
    assert np.mean(ours) == approx(np.mean(theirs), rel=0.04)
    assert np.corrcoef(ours, theirs)[0, 1] > 0.95


@pytest.mark.parametrize("blur", [0.4, 1.0, 4.0])
def test_the_frame_holds_all_of_the_blurred_ink(blur):
    defects = only(size=30.0, blur=blur, kerning={"uniform": [0, 1]})
    for image in render(defects, count=20).images:
        assert (1 - image / 255).sum() == approx(0.4 * 0.6 * 30**2, rel=0.015)


def test_tones_set_the_paper_the_ink_and_the_size_of_the_noise():
    tones = {"paper": 200, "ink": 80}
    (image,) = render(only(), tones=tones).images
    assert (image[0, 0], image[30, 20]) == (200, 80)
    (noisy,) = render(only(sensitivity=0.1), tones=tones).images
    assert noisy[10:-10, 10:-10].std() == approx(0.1 * 120, rel=0.08)
    assert noisy[10:-10, 10:-10].mean() == approx(80, abs=1.5)


def test_a_shadow_takes_its_share_of_light_from_any_side():
    images = render(only(), count=40, tones={"paper": 200, "shadow": 0.4}).images
    corners = np.array([image[[0, 0, -1, -1], [0, -1, 0, -1]] for image in images], int)
    assert corners.max(axis=1) == approx(200, abs=2)
    assert corners.min(axis=1) == approx(120, abs=2)
    assert set(corners.argmin(axis=1)) == {0, 1, 2, 3}


def test_blemishes_are_seen_through_the_blur():
    def changes(**blemishes):
        (clean,) = render(only(blur=1.0), "+").images
        return np.stack(render(only(blur=1.0, **blemishes), "+", count=30).images) - 1.0 * clean

    cracks, specks = changes(breaks=2.0), changes(specks=2.0)
    assert cracks.min() == 0 and cracks.max() > 200
    assert specks.max() == 0 and specks.min() < -200
    for change in (cracks, specks):
        assert ((abs(change) > 20) & (abs(change) < 180)).sum() > (abs(change) >= 180).sum()


@pytest.mark.parametrize("quality", [5, 30, 75, 90])
def test_jpeg_loses_what_a_real_encoder_loses(quality):
    (image,) = render(only(size=150.0, blur=0.7, sensitivity=0.03), "g", TERMES).images
    file = io.BytesIO()
    Image.fromarray(image).save(file, "JPEG", quality=quality)
    real = np.asarray(Image.open(file)).astype(float)
    ours = Bitmaps.of([image, image])
    compress(ours, np.array([quality, 100.0]), np.zeros((2, 2)))
    assert np.abs(ours[0] - real).mean() < 0.2 * np.abs(image - real).mean()
    assert np.array_equal(ours[1], image)


@pytest.mark.parametrize("shape", [(32, 32), (5, 7), (48, 130)])
def test_cutting_and_resizing_agree_with_pillow(shape):
    rng = np.random.default_rng(0)
    images = [rng.integers(0, 256, rng.integers(1, 90, 2), np.uint8) for _ in range(40)]
    corners = rng.uniform(-20, 10, (40, 2))
    windows = np.hstack([corners, corners + rng.uniform(2, 100, (40, 2))])
    pieces, inner = cut(Bitmaps.of(images), windows, np.zeros(40, np.uint8))
    for index, ours in enumerate(resize(pieces, inner, shape, grey=True)):
        whole = [*np.floor(windows[index, :2]), *np.ceil(windows[index, 2:])]
        piece = Image.fromarray(images[index]).crop(whole)
        assert np.array_equal(pieces[index], piece)
        theirs = piece.convert("F").resize(shape[::-1], Image.BILINEAR, tuple(inner[index]))
        assert np.abs(ours - np.asarray(theirs)).max() < 0.52


def ink_extent(image):
    rows, columns = np.nonzero(image < 128)
    return columns.min(), rows.min(), columns.max() + 1, rows.max() + 1


def test_ink_framing_centres_a_glyph_and_keeps_its_proportions():
    square, wide = (render(only(), shape=shape) for shape in [(48, 48), (48, 100)])
    assert ink_extent(square.images[0]) == (10, 3, 38, 45)
    assert ink_extent(wide.images[0]) == (36, 3, 64, 45)
    # The block starts 0.1 em right of the pen and stands on the baseline, at 70 pixels to the em.
    assert (square.parameters["origin_x"], square.parameters["origin_y"]) == (approx(3), approx(45))


def test_line_framing_keeps_size_and_height_at_any_type_size():
    for size in (40.0, 200.0):
        (image,) = render(only(size=size), shape=(50, 50), framing="line").images
        assert ink_extent(image) == (17, 14, 33, 38)


def test_line_framing_shrinks_a_glyph_that_would_be_cut():
    (image,) = render(only(), shape=(100, 16), framing="line").images
    left, top, right, bottom = ink_extent(image)
    assert (right - left, bottom - top) == (16, approx(24, abs=1))


def test_blank_images_are_kept_and_counted():
    rendering = render(only(size=4.0, blur=3.0), ".", TERMES, 5, shape=(8, 8), grey=False)
    assert rendering.blank == 5
    assert np.stack(rendering.images).min() == 255


@pytest.mark.parametrize(
    ("look", "message"),
    [
        ({"shape": [32]}, "shape"),
        ({"shape": [0, 32]}, "greater than or equal to 4"),
        ({"framing": "line"}, "give a shape"),
        ({"grey": False, "tones": {"preset": "scan"}}, "tones apply to grey"),
        ({"tones": {"paper": 300}}, "paper must lie between 0 and 255"),
        ({"tones": {"preset": "scan", "paper": 90}}, "hides the glyph"),
        ({"tones": {"blur": 1}}, "Unknown field"),
    ],
    ids=str,
)
def test_a_look_that_cannot_be_drawn_is_refused_by_name(look, message):
    with pytest.raises(InputError, match=message):
        validate(Look, look)


@pytest.mark.parametrize("symbols", [1, 2, 5, 16, 17, 300])
def test_each_round_holds_every_symbol_and_no_sample_comes_twice(symbols):
    labels = np.repeat(np.arange(symbols), 1 + np.arange(symbols) % 3)[::-1]
    picks = Mixture(labels, seed=0).at(np.arange(12 * symbols))
    assert (np.sort(picks.labels.reshape(12, -1)) == np.arange(symbols)).all()
    assert np.array_equal(labels[picks.classes], picks.labels)
    for number, label in enumerate(labels):
        assert picks.indices[picks.classes == number].tolist() == [*range(12 // (1 + label % 3))]


@pytest.mark.parametrize("symbols", [3, 10])
def test_no_stride_favours_a_symbol(symbols):
    labels = Mixture(range(symbols), seed=0).at(np.arange(4000 * symbols)).labels
    for seat in range(symbols):
        assert stats.chisquare(np.bincount(labels[seat::symbols])).pvalue > 1e-4
