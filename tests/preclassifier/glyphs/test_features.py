import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glyphsieve_io.bitmaps import Bitmaps
from preclassifier.glyphs.cleanup import Status, clean
from preclassifier.glyphs.features import extract
from tests.preclassifier import plain
from tests.preclassifier.helpers import sources


def features_of(*inks):
    return extract(clean(Bitmaps.of(inks)))


def assert_same_as_plain(inks):
    glyphs = clean(Bitmaps.of(inks))
    rows = extract(glyphs)
    for index, ink in enumerate(inks):
        expected = plain.clean(ink)
        if isinstance(expected, str):
            assert Status(glyphs.statuses[index]).name.lower() == expected
        else:
            np.testing.assert_array_equal(glyphs.bitmap(index), expected)
            np.testing.assert_array_equal(rows[index], plain.features(expected))


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32), st.integers(1, 70), st.integers(1, 140), st.floats(0, 1))
def test_kernels_equal_the_plain_twin_on_random_ink(seed, height, width, density):
    random = np.random.default_rng(seed)
    assert_same_as_plain(list((random.random((2, height, width)) < density).astype(np.uint8)))


def test_kernels_equal_the_plain_twin_on_more_glyphs_than_a_block():
    drawn = [each.open().draw("test", 0, 12).bitmaps for each in sources("gÄi.%W-", preset="worn")]
    assert_same_as_plain([batch[index] for batch in drawn for index in range(len(batch))])


def test_a_huge_glyph_does_not_overflow():
    ink = np.zeros((1500, 1200), np.uint8)
    ink[:, :200] = ink[-200:] = 1
    assert_same_as_plain([ink])


def test_features_ignore_position_and_almost_ignore_size():
    ink = sources("g")[0].open().draw("test", 0, 1).bitmaps[0]
    ink = plain.clean(ink)
    own, moved, doubled, mirrored = features_of(
        ink, np.pad(ink, ((3, 40), (70, 0))), np.kron(ink, np.ones((2, 2), np.uint8)), ink[:, ::-1]
    ).astype(int)
    np.testing.assert_array_equal(own, moved)
    assert np.abs(own - doubled).mean() < 1 < 10 < np.abs(own - mirrored).mean()


@pytest.mark.parametrize("symbol, pieces", [("i", 2), ("Ä", 3), ("%", 3), (":", 2), ("÷", 3)])
def test_dots_and_accents_stay_while_noise_goes(symbol, pieces):
    sharp = {"preset": "baird", "blur": 0.3, "threshold": 0.4, "size": 11, "sensitivity": 0}
    (source,) = sources(symbol, ["heros-regular"], jitter=0, **sharp)
    ink = np.pad(source.open().draw("test", 0, 1).bitmaps[0], 4)
    noisy = ink.copy()
    noisy[0, 0] = noisy[-1, -2:] = 1
    kept = clean(Bitmaps.of([noisy])).bitmap(0)
    assert kept.sum() == ink.sum()
    assert plain.ndimage.label(kept, np.ones((3, 3)))[1] == pieces
