"""What each of Baird's parameters, each distortion and each tangent does to a known shape."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr, ndtri

from defect_model import FontSource
from defect_model.fonts import bundled_face, draw_artwork
from tests.defect_model.helpers import TERMES, box, corners, draw, ink, only, stack

BLOCK = (10, -60, 50, 0)  # Left, top, right and bottom at an em of 100 pixels.
CENTRE_X, CENTRE_Y = 30, -30


def bars(**changes):
    """The cross's level bar as y = slope x + offset, and its upright as x = slope y + offset."""
    x, y = ink(draw("+", **changes))
    x, y = x - CENTRE_X, y - CENTRE_Y
    level, upright = abs(x) > 12, abs(y) > 18
    return np.polyfit(x[level], y[level], 1), np.polyfit(y[upright], x[upright], 1)


def mean_width(**changes):
    """The ink in the block's middle row, over every position against the pixel grid."""
    samples = draw(count=200, kerning={"uniform": [0, 1]}, **changes)
    return np.mean([(ink(samples, index)[1] == CENTRE_Y + 0.5).sum() for index in range(200)])


def test_a_perfect_scanner_gives_the_shape_itself():
    samples = draw()
    assert box(samples) == BLOCK
    assert samples.bitmaps[0].sum() == 40 * 60


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"resolution": 144.0}, (20, -120, 100, 0)),
        ({"size": 50.0}, (5, -30, 25, 0)),
        ({"size": 12.0, "resolution": 300.0}, (5, -30, 25, 0)),
        ({"x_scale": 1.5}, (15, -60, 75, 0)),
        ({"y_scale": 0.5}, (10, -30, 50, 0)),
        ({"baseline": 0.1}, (10, -70, 50, -10)),
        ({"kerning": 3.0}, (13, -60, 53, 0)),
        ({"skew": 90.0}, (0, -50, 60, -10)),
        # F + k Fx is F read further right, so the shape moves left.
        ({"x_shift": 0.05}, (5, -60, 45, 0)),
        ({"y_shift": 0.05}, (10, -65, 50, -5)),
        ({"scale": 0.25}, (14, -54, 46, -6)),
        ({"axis": 0.25}, (14, -70, 46, 10)),
    ],
    ids=str,
)
def test_size_and_position(changes, expected):
    assert box(draw(**changes)) == expected


def test_kerning_moves_the_glyph_by_parts_of_a_pixel():
    samples = draw(count=200, kerning={"uniform": [0, 1]})
    lefts = [box(samples, index)[0] for index in range(200)]
    assert lefts == list(10 + (samples.parameters["kerning"] > 0.5))


@pytest.mark.parametrize("blur", [1.0, 2.0, 4.0])
@pytest.mark.parametrize("threshold", [0.1, 0.3, 0.5, 0.8])
def test_blur_and_threshold_move_an_edge_to_the_gaussian_quantile(blur, threshold):
    # Each edge is found to the nearest artwork pixel, which is a third of an output pixel.
    expected = 40 - 2 * blur * ndtri(threshold)
    assert mean_width(blur=blur, threshold=threshold) == approx(expected, abs=0.4)


def test_blur_rounds_corners_and_wipes_out_thin_strokes():
    assert (10.5, -0.5) in zip(*ink(draw()), strict=True)
    assert (10.5, -0.5) not in zip(*ink(draw(blur=3.0)), strict=True)
    assert box(draw("+", blur=1.0)) == BLOCK
    assert box(draw("+", blur=4.0))[0] > 20  # Only the crossing is dark enough.


@pytest.mark.parametrize(("sensitivity", "threshold"), [(0.125, 0.25), (0.3, 0.5), (0.3, 0.7)])
def test_sensitivity_flips_pixels_at_the_normal_rate(sensitivity, threshold):
    noisy = stack(draw("+", 400, sensitivity=sensitivity, threshold=threshold))
    clean = draw("+", threshold=threshold).bitmaps[0] == 1
    assert noisy[:, ~clean].mean() == approx(ndtr(-threshold / sensitivity), rel=0.03)
    assert 1 - noisy[:, clean].mean() == approx(
        ndtr((threshold - 1) / sensitivity), rel=0.05, abs=1e-4
    )


def test_noise_is_independent_between_pixels_and_between_images():
    # The block is solid, so at this threshold a third of it flips. It covers several spans.
    noise = stack(draw(count=100, size=200.0, sensitivity=1.0))[:, 2:-2, 2:-2].astype(float)
    noise = (noise - noise.mean()) / noise.std()
    for axis in range(3):
        assert abs((noise * np.roll(noise, 1, axis)).mean()) < 0.01
    spectrum = np.abs(np.fft.rfft(noise.reshape(100, -1))) ** 2
    correlation = np.fft.irfft(spectrum.mean(axis=0))
    assert np.abs(correlation[1:] / correlation[0]).max() < 0.05


@pytest.mark.parametrize("jitter", [0.5, 1.5])
def test_jitter_frays_edges_by_the_normal_law_and_leaves_the_inside(jitter):
    samples = draw(count=400, jitter=jitter)
    mean, (left, top) = stack(samples).mean(axis=0), corners(samples)[0]
    x, y = left + 0.5 + np.arange(mean.shape[1]), top + 0.5 + np.arange(mean.shape[0])
    across = ndtr((x - 10) / jitter) - ndtr((x - 50) / jitter)
    down = ndtr((y + 60) / jitter) - ndtr(y / jitter)
    assert mean[15:-15].mean(axis=0) == approx(across, abs=0.02)
    assert mean[:, 15:-15].mean(axis=1) == approx(down, abs=0.02)
    assert mean[15:-15, 15:-15].all()


@pytest.mark.parametrize(
    ("changes", "level_slope", "upright_slope"),
    [
        ({"skew": 10.0}, -math.tan(math.radians(10)), math.tan(math.radians(10))),
        ({"slant": 15.0}, 0, -math.tan(math.radians(15))),
        ({"rotation": 0.2}, 0.2, -0.2),
        ({"diagonal": 0.2}, -0.2, -0.2),
    ],
    ids=str,
)
def test_turning_and_shearing(changes, level_slope, upright_slope):
    level, upright = bars(**changes)
    assert (level[0], upright[0]) == approx((level_slope, upright_slope), abs=0.02)
    assert (level[1], upright[1]) == approx((0, 0), abs=0.3)


@pytest.mark.parametrize("warp", [0.1, -0.1])
def test_a_warp_moves_the_middle_and_not_the_box(warp):
    level, upright = bars(x_warp=warp)
    assert (level[1], upright[1]) == approx((0, 40 * warp), abs=0.6)
    level, upright = bars(y_warp=warp)
    assert (level[1], upright[1]) == approx((-60 * warp, 0), abs=0.6)
    assert box(draw("+", x_warp=warp, y_warp=warp)) == BLOCK


@pytest.mark.parametrize("thickness", [-0.01, 0.005, 0.01])
def test_thickness_moves_each_edge_out_by_its_coefficient(thickness):
    width = mean_width(blur=2.0, sensitivity=0.05, thickness=thickness)
    assert width - 40 == approx(2 * 100 * thickness, rel=0.2)


@pytest.mark.parametrize("skew", [-180.0, -45.0, 0.0, 30.0, 90.0])
@pytest.mark.parametrize("symbol", "fżgjÅİ")
def test_no_ink_is_cut_off_at_any_skew(symbol, skew):
    face = bundled_face("termes-italic")
    area = draw_artwork(face, symbol, 200).coverage.sum() / 255
    samples = draw(symbol, face=face, size=200.0, skew=skew, slant=30.0, x_scale=1.5)
    assert samples.bitmaps[0].sum() == approx(1.5 * area, rel=0.015)


@pytest.mark.parametrize("threshold", [0.01, 0.05, 0.25])
def test_the_frame_holds_all_that_a_heavy_blur_spreads(threshold):
    spread = -6 * ndtri(threshold)
    expected = np.add(BLOCK, [-spread, -spread, spread, spread])
    assert box(draw(blur=6.0, threshold=threshold)) == approx(expected, abs=1)


def test_the_largest_size_is_whole():
    samples = draw("W", face=TERMES, size=245.0, resolution=300.0, blur=1.0, skew=10.0)
    area = draw_artwork(TERMES, "W", round(245 * 300 / 72)).coverage.sum() / 255
    assert samples.bitmaps[0].sum() == approx(area, rel=0.005)


@pytest.mark.parametrize(
    "changes",
    [{"size": 4.0, "blur": 0.7}, {"size": 10.0, "resolution": 300.0, "blur": 3.0}],
    ids=str,
)
def test_an_image_without_ink_is_handed_out_like_any_other(changes):
    defects = only(**changes, threshold=0.9, breaks=2.0, trim=1.0, slivers=1.0)
    samples = FontSource(TERMES, ".", defects, seed=0).open().draw("test", 0, 50)
    assert len(samples) == 50
    assert all(samples.image(index).min() == 255 for index in range(50))
