"""Cracks, specks, slivers and short boxes. Their rates are tested, and their sizes left free."""

import numpy as np
import pytest
from pytest import approx
from scipy import ndimage

from tests.defect_model.helpers import TERMES, box, draw, stack

COUNT = 1000
TOUCHING = np.ones((3, 3))


def changes(symbol="+", **blemishes):
    """For each image, the pixels that gained ink and those that lost it."""
    clean, blemished = stack(draw(symbol)), stack(draw(symbol, COUNT, **blemishes))
    return blemished > clean, blemished < clean


def share(changed):
    return changed.any(axis=(1, 2)).mean()


@pytest.mark.parametrize("mean", [0.2, 1.0])
def test_breaks_take_ink_away_at_a_poisson_rate(mean):
    gained, lost = changes(breaks=mean)
    assert not gained.any()
    assert share(lost) == approx(1 - np.exp(-mean), abs=0.05)


def test_breaks_cut_strokes_in_two():
    pieces = [ndimage.label(image, TOUCHING)[1] for image in stack(draw("+", 200, breaks=3.0))]
    assert np.mean(pieces) > 1.5


@pytest.mark.parametrize("mean", [0.3, 2.0])
def test_specks_add_spots_at_a_poisson_rate(mean):
    gained, lost = changes(specks=mean)
    assert not lost.any()
    assert share(gained) == approx(1 - np.exp(-mean), abs=0.05)


@pytest.mark.parametrize("chance", [0.2, 0.8])
def test_slivers_come_in_from_each_side_and_never_touch_the_glyph(chance):
    gained, lost = changes(slivers=chance)
    assert not lost.any()
    middle = gained.shape[2] // 2
    for side in (gained[:, :, :middle], gained[:, :, middle:]):
        assert share(side) == approx(chance, rel=0.2)  # The level bar keeps a few out.
    assert not gained[:, ndimage.binary_dilation(draw("+").bitmaps[0], TOUCHING)].any()


@pytest.mark.parametrize("chance", [0.1, 0.5, 1.0])
def test_trim_cuts_each_side_one_pixel_short_by_its_own_chance(chance):
    samples = draw(count=COUNT, trim=chance)
    cuts = (np.array([box(samples, i) for i in range(COUNT)]) - box(draw())) * [1, 1, -1, -1]
    assert set(cuts.ravel()) <= {0, 1}
    assert cuts.mean(axis=0) == approx([chance] * 4, abs=0.05)
    assert (cuts[:, 0] * cuts[:, 2]).mean() == approx(chance**2, abs=0.05)


def test_trim_never_erases_a_thin_glyph():
    assert stack(draw("-", 20, face=TERMES, size=30.0, trim=1.0)).any(axis=(1, 2)).all()
