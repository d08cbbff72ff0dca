"""Colour to grey."""

import numpy as np
import pytest
from PIL import Image

from glyphsieve_io.bitmaps import binarize
from glyphsieve_io.colour import grey_of
from tests.defect_model.helpers import TERMES, draw

INK = draw("R", face=TERMES, size=12.0).image(0) == 0
RED, GREEN, BLUE, YELLOW = (255, 0, 0), (0, 130, 0), (60, 60, 200), (255, 255, 0)


def painted(ink, paper):
    return np.where(INK[..., None], ink, paper).astype(np.uint8)


def brightness(rgb):
    return np.array(Image.fromarray(rgb).convert("L"))


@pytest.mark.parametrize(
    ("ink", "paper"), [(RED, GREEN), (GREEN, RED), (BLUE, GREEN), (YELLOW, (255, 255, 255))]
)
def test_ink_that_differs_only_in_hue_comes_out_dark(ink, paper):
    assert np.array_equal(binarize([grey_of(painted(ink, paper))], "dark")[0], INK)


def test_ink_that_differs_in_brightness_keeps_its_shades():
    noise = np.random.default_rng(0).integers(200, 206, (30, 30, 3), np.uint8)
    for rgb in (painted(BLUE, YELLOW), painted((9, 9, 9), (40, 40, 40)), noise):
        assert np.array_equal(grey_of(rgb), brightness(rgb))


def test_a_wide_highlight_does_not_swallow_sparse_black_text():
    page = np.full((300, 300, 3), 255, np.uint8)
    page[:150] = YELLOW
    page[: INK.shape[0], : INK.shape[1]][INK] = 0
    assert np.array_equal(grey_of(page), brightness(page))
