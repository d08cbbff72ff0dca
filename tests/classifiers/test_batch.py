"""Recognisers see grey glyphs as trees do, and still know their true size."""

import numpy as np

from classifiers.batch import Batch
from classifiers.differences.attributes import NAMES, letter_attributes
from classifiers.pixels import normalize
from tests.glyphsieve_io.hard_glyphs import coverage, shaded


def test_glyphs_that_are_enlarged_by_different_factors_are_measured_at_their_own_size():
    covers = [coverage(symbol, 24) for symbol in "oO"]
    batch = Batch([shaded(cover) for cover in covers])
    heights = letter_attributes(batch)[:, NAMES.index("height")]
    assert heights.tolist() == [(cover > 0.5).any(axis=1).sum() for cover in covers]
    assert batch.bitmaps.heights.min() > 2 * heights.max()


def test_faint_and_light_ink_give_the_squares_of_black_ink():
    cover = coverage("R", 40)
    batch = Batch([shaded(cover), shaded(cover, 205, 235), shaded(cover, 60, 30)], "auto")
    black, *others = normalize(batch, 20, 2, deslant=False).astype(int)
    assert np.abs(others - black).mean(axis=(1, 2)).max() < 2
