"""Thresholding of grey images, against a plain twin."""

import numpy as np
import pytest

from defect_model import Defects, FontSource
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import MARGIN, Bitmaps, binarize
from tests.defect_model.helpers import TERMES, draw

GLYPH = draw("R", face=TERMES, size=40.0).image(0)
INK = GLYPH == 0


@pytest.mark.parametrize(("ink", "paper"), [(0, 255), (20, 120), (150, 230), (255, 0), (200, 60)])
@pytest.mark.parametrize("margin", [0, 100])
def test_any_two_shades_give_the_same_ink(ink, paper, margin):
    shape = np.pad(INK, margin)
    assert np.array_equal(binarize([np.where(shape, ink, paper).astype(np.uint8)])[0], shape)


def test_a_tight_crop_is_all_ink_and_a_blank_is_all_paper():
    black, white = np.zeros((3, 12), np.uint8), np.full((9, 9), 250, np.uint8)
    dark, light = binarize([black, white]), binarize([black, white], "light")
    assert dark[0].all() and not dark[1].any()
    assert light[1].all() and not light[0].any()


def test_polarity_settles_a_tight_crop_that_could_be_either():
    frame = np.pad(np.full((6, 4), 255, np.uint8), 2)
    assert np.array_equal(binarize([frame])[0], frame == 255)
    assert np.array_equal(binarize([frame], "dark")[0], frame == 0)
    with pytest.raises(InputError, match="polarity"):
        binarize([frame], "white")


def test_the_callers_images_are_left_alone_and_a_batch_may_be_empty():
    grey = GLYPH.copy()
    binarize([grey])
    assert np.array_equal(grey, GLYPH)
    assert len(binarize([])) == 0


@pytest.mark.parametrize("symbol", "-.lO")
def test_a_generated_image_reads_back_as_the_bitmap_that_was_generated(symbol):
    samples = FontSource(TERMES, symbol, Defects(preset="baird"), 0).open().draw("test", 0, 100)
    batch = binarize([samples.image(index) for index in range(100)])
    for index in range(100):
        assert np.array_equal(batch[index], np.pad(samples.bitmaps[index], MARGIN))


@pytest.mark.parametrize(
    "view", [np.asarray, np.asfortranarray, np.transpose, lambda stack: stack[::-1, 1:, ::2]]
)
def test_a_stack_of_any_layout_is_copied_as_its_images_would_be(view):
    stack = view(np.random.default_rng(0).integers(0, 256, (4, 5, 6), np.uint8))
    batch = Bitmaps.of(stack)
    assert [batch[index].tolist() for index in range(len(batch))] == stack.tolist()
    assert not np.shares_memory(batch.pixels, stack)
    with pytest.raises(TypeError, match="one byte for each pixel"):
        Bitmaps.of(stack.astype(np.uint16))
