"""`Samples` and `degrade`, as a training script uses them."""

import io
import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from pytest import approx
from scipy import ndimage

from defect_model import Defects, FontSource
from defect_model.export import SampleStream, write_npz
from defect_model.imaging.look import Look
from glyphsieve import InputError, Samples, degrade
from glyphsieve_io import LimitError
from tests.defect_model.helpers import SHAPES, TERMES, only

FONTS = ["termes-regular", "heros-bold"]
PERFECT = only(size=40.0).model_dump(exclude_none=True)


@pytest.fixture(scope="module")
def samples():
    return Samples(FONTS, "xo.L", shape=(24, 32), tones="photo", defects="worn", count=50, seed=3)


def test_a_batch_is_grey_images_and_labels_that_index_the_symbols():
    samples = Samples(["termes-regular"], ["l", "-", "o"], shape=(32, 32), seed=0)
    images, labels = samples.batch(0, 255)
    assert (images.shape, images.dtype, labels.dtype) == ((255, 32, 32), np.uint8, np.int64)
    assert samples.symbols == ("l", "-", "o")
    assert np.bincount(labels).tolist() == [85] * 3
    assert len(np.unique(images)) > 200
    assert len({image.tobytes() for image in images}) == 255
    stem, dash, ring = (images[labels == label].mean(axis=0) for label in range(3))
    assert stem[5, 16] < 128 < dash[5, 16] and dash[16, 6] < 128 < stem[16, 6]
    assert ring[16, 16] > 200


def test_a_sample_is_the_same_in_any_batch_and_order(samples):
    images, labels = samples.batch(0, 700)
    assert np.array_equal(samples.batch(333, 7)[0], images[333:340])
    order = np.random.default_rng(0).permutation(len(samples))
    for index, (image, label) in zip(order, samples.__getitems__(order), strict=True):
        assert np.array_equal(image, images[index]) and label == labels[index]
    assert np.array_equal(samples[-1][0], images[399])
    assert np.array_equal([image for image, _ in samples], images[:400])
    assert samples.batch(2**62, 0)[0].shape == (0, 24, 32)
    with pytest.raises(IndexError, match="400 samples"):
        samples[400]


def test_threads_can_share_samples(samples):
    with ThreadPoolExecutor(3) as pool:
        parts = pool.map(lambda start: samples.batch(start, 100)[0], range(0, 600, 100))
        assert np.array_equal(np.concatenate(list(parts)), samples.batch(0, 600)[0])


def test_a_pickle_carries_its_font_file_to_a_fresh_process(tmp_path):
    (font := tmp_path / "own.otf").write_bytes(TERMES.data)
    samples = Samples(font, "abcdefghijklmnopqrstuvwxyz", tones="scan")
    font.unlink()
    assert len(pickle.dumps(samples)) < len(TERMES.data) + 20_000
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        theirs = pool.apply(samples.batch, (10**12, 40))
    assert all(map(np.array_equal, theirs, samples.batch(10**12, 40)))


def test_another_seed_gives_other_images_in_another_order():
    first, second = (Samples(FONTS, "abcdef", seed=seed).batch(0, 60) for seed in (0, 1))
    assert not set(map(bytes, first[0])) & set(map(bytes, second[0]))
    assert not np.array_equal(first[1], second[1])


def test_bilevel_samples_have_only_ink_and_paper():
    assert np.unique(Samples(FONTS, "ab", grey=False).batch(0, 50)[0]).tolist() == [0, 255]


def test_an_export_holds_the_same_images():
    images, labels = Samples("termes-regular", "ab", tones="scan", seed=5).batch(0, 140)
    sources = [FontSource(TERMES, symbol, Defects(), 5) for symbol in "ab"]
    file = io.BytesIO()
    write_npz(SampleStream(sources, 70, Look(shape=(32, 32), tones={"preset": "scan"})), file)
    with np.load(io.BytesIO(file.getvalue())) as arrays:
        assert np.array_equal(~arrays["images"], images[np.argsort(labels, kind="stable")])
        assert arrays["labels"].tolist() == ["a"] * 70 + ["b"] * 70
        assert 200 <= arrays["parameters"]["paper"].min() < 210


def test_a_symbol_that_one_font_lacks_stays_as_common_as_the_others(tmp_path):
    (font := tmp_path / "block.ttf").write_bytes(SHAPES.data)
    with pytest.warns(UserWarning, match="Skipped"):
        samples = Samples([font, "termes-regular"], "aB")
    assert samples.symbols == ("a", "B")
    assert np.bincount(samples.batch(0, 100)[1]).tolist() == [50, 50]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"shape": None}, "one shape"),
        ({"shape": (32, 32, 3)}, "shape"),
        ({"fonts": ["no-such-font"]}, "no-such-font"),
        ({"alphabet": "中"}, "None of the fonts"),
        ({"defects": "smudged"}, "defects.preset"),
        ({"tones": "scan", "grey": False}, "tones apply to grey"),
        ({"seed": -1}, "seed"),
        ({"count": 0}, "count"),
    ],
    ids=str,
)
def test_bad_arguments_are_refused_by_name(arguments, message):
    with pytest.raises(InputError, match=message):
        Samples(**{"fonts": FONTS, "alphabet": "a"} | arguments)


@pytest.mark.parametrize(("start", "count"), [(-1, 2), (0, -2), (0.5, 2), (0, "2"), (2**63, 1)])
def test_a_bad_range_is_refused(samples, start, count):
    with pytest.raises(InputError, match=r"start|count"):
        samples.batch(start, count)


def printed(text, em=40, margin=12):
    font = ImageFont.truetype(io.BytesIO(TERMES.data), em)
    left, top, right, bottom = font.getbbox(text)
    image = Image.new("L", (right - left + 2 * margin, bottom - top + 2 * margin), 255)
    ImageDraw.Draw(image).text((margin - left, margin - top), text, 0, font)
    return np.asarray(image)


def likeness(first, second):
    return np.corrcoef(np.ravel(first), np.ravel(second))[0, 1]


def test_a_real_glyph_is_framed_as_a_generated_one_is():
    samples = Samples("termes-regular", "R", defects=PERFECT | {"size": 90.0})
    glyph = printed("R", 90)
    yellowed = (60 + glyph * 0.5).astype(np.uint8)
    fitted = samples.fit([glyph, np.pad(glyph, (0, 70), "edge"), ~glyph, Image.fromarray(yellowed)])
    assert likeness(fitted[0], samples[0][0]) > 0.97
    assert np.array_equal(fitted[1], fitted[0]) and np.array_equal(fitted[2], fitted[0])
    assert fitted[3] == approx(60 + fitted[0] * 0.5, abs=2)
    assert samples.fit([]).shape == (0, 32, 32)


def test_fitting_keeps_a_dash_that_is_all_ink_and_a_blank_that_is_all_paper():
    dash, blank = Samples(FONTS, "-", grey=False).fit([np.zeros((4, 28)), np.ones((9, 9))])
    assert np.array_equal(np.argwhere(dash == 0)[[0, -1]], [(14, 2), (17, 29)])
    assert blank.min() == 255


def test_a_perfect_scanner_gives_an_image_back():
    line = printed("Sphinx of black quartz")
    assert likeness(degrade(line, PERFECT, em=40), line) > 0.99


def test_degrading_follows_its_seed_and_varies_without_one():
    glyph = printed("g")
    assert np.array_equal(degrade(glyph, seed=1), degrade(Image.fromarray(glyph), seed=1))
    assert not np.array_equal(degrade(glyph, seed=1), degrade(glyph, seed=2))
    assert not np.array_equal(degrade(glyph), degrade(glyph))


def test_light_ink_and_tinted_paper_are_degraded_as_the_clean_image_is():
    glyph = printed("g")
    clean = degrade(glyph, "worn", seed=1)
    assert np.array_equal(degrade(~glyph, "worn", seed=1), ~clean)
    assert likeness(degrade((90 + glyph * 0.4).astype(np.uint8), "worn", seed=1), clean) > 0.99


def test_defects_are_as_strong_on_a_large_image_as_on_a_small_one():
    def darkest(em):
        return degrade(printed("l", em, em), PERFECT | {"blur": 2.5}).min()

    assert 80 < darkest(40) == approx(darkest(300), abs=15)


@pytest.mark.parametrize("change", [{"skew": 12.0}, {"x_scale": 1.5}, {"baseline": 0.8}], ids=str)
def test_no_ink_of_a_line_is_cut_off(change):
    line = np.full((40, 400), 255, np.uint8)
    for left in range(2, 400, 38):
        line[10:30, left : left + 14] = 0
    result = degrade(line, PERFECT | change, grey=False)
    pieces, count = ndimage.label(result == 0)
    areas = np.bincount(pieces.ravel())[1:]
    assert result.shape == line.shape and count == 11
    assert areas.min() > 0.7 * areas.max()


def test_a_line_gets_blemishes_for_each_of_its_glyphs():
    line = np.full((60, 1200), 255, np.uint8)
    line[[10, 49], 10:-10] = 0
    result = degrade(line, PERFECT | {"specks": 1.0}, grey=False, em=40, seed=0)
    assert ndimage.label(result[14:46] == 0)[1] == approx(50, abs=20)


@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (300, 1), (20, 20)])
def test_flat_images_of_any_shape_can_be_degraded(shape):
    ink, paper = (degrade(np.full(shape, level), PERFECT, em=40, seed=0) for level in (0.0, 1.0))
    assert ink.shape == paper.shape == degrade(np.zeros(shape), seed=0).shape == shape
    assert ink.max() < 128 and paper.min() == 255


def test_degrading_refuses_what_it_cannot_do():
    with pytest.raises(InputError, match="polarity"):
        degrade(printed("a"), polarity="white")
    with pytest.raises(InputError, match="em"):
        degrade(printed("a"), em=0)
    with pytest.raises(LimitError, match="pixels to scan"):
        degrade(printed("a" * 200), {"skew": 45}, em=4)
