"""The compiled generator against the plain reference, and proof that the comparison can fail.

Both get the same drawn parameters and their own noise. The kernel reads the nearest of three or
more artwork pixels to an output pixel, so the two agree in distribution and not pixel for pixel.
"""

import numpy as np
import pytest

from defect_model import Defects, FontSource
from defect_model.fonts import draw_artwork
from tests.defect_model import reference
from tests.defect_model.helpers import PERFECT, TERMES, corners, only

EM = 40.0
COUNT = 300
# Every position against the pixel grid is equally likely.
ANY_PHASE = {"kerning": {"uniform": [0, 1]}, "baseline": {"uniform": [0, 1 / EM]}}
TYPICAL = {"size": EM, "blur": 0.7, "threshold": 0.25, "sensitivity": 0.06, "jitter": 0.2}
# The literal formula is first order, so it needs a blur that is wider than the movement.
SMOOTH = TYPICAL | {"blur": 1.5, "threshold": 0.4, "sensitivity": 0.02, "jitter": 0.0}
SCANNERS = {
    "typical": TYPICAL,
    "noisy": TYPICAL | {"sensitivity": 0.125},
    "shaky": TYPICAL | {"jitter": 0.6, "sensitivity": 0.0},
    "sharp": TYPICAL | {"blur": 0.3, "threshold": 0.5},
    "blurred": TYPICAL | {"blur": 2.5},
    "light": TYPICAL | {"threshold": 0.7},
    "small": TYPICAL | {"size": 16.0},
    "placed": TYPICAL | {"skew": 20.0, "x_scale": 1.15, "y_scale": 0.95},
}
TANGENTS = {
    "x_shift": 0.012,
    "y_shift": 0.012,
    "rotation": 0.04,
    "diagonal": 0.04,
    "axis": 0.04,
    "scale": 0.04,
    "thickness": 0.008,
}
# The ink's area and the rate of flips as ratios, and the mean image as a share of the ink.
TOLERANCE = {"ink": 0.02, "flips": 0.05, "mean image": 0.05}


def differences(defects, count=COUNT, mistake=None):
    """How far the kernel is from the reference, which is told `mistake` in place of the truth."""
    samples = FontSource(TERMES, "R", defects, seed=2).open().draw("test", 0, count)
    art = draw_artwork(TERMES, "R", round(EM * reference.OVERSAMPLING))
    rng, values = np.random.default_rng(3), samples.parameters
    pages = np.zeros((2, count, reference.PAGE, reference.PAGE), bool)
    printed = None
    for index, corner in enumerate(corners(samples)):
        p = {name: values[name][index] for name in PERFECT} | (mistake or {})
        if printed != (printed := p | dict.fromkeys(ANY_PHASE)):
            page = reference.blurred_page(art, p)
        ours = samples.bitmaps[index]
        top, left = reference.ORIGIN + corner[::-1]
        window = pages[:, index, top : top + ours.shape[0], left : left + ours.shape[1]]
        window[0], window[1] = ours, reference.sense(page, p, corner, ours.shape, rng)
    ink = pages.sum(axis=(1, 2, 3))
    flips = sum(np.diff(pages, axis=axis).sum(axis=(1, 2, 3)) for axis in (2, 3))
    return {
        "ink": abs(ink[0] / ink[1] - 1),
        "flips": abs(flips[0] / flips[1] - 1),
        "mean image": np.abs(np.subtract(*pages.sum(axis=1))).sum() / ink[1],
    }


def disagreements(*arguments, **options):
    found = differences(*arguments, **options)
    return {name: value for name, value in found.items() if value > TOLERANCE[name]}


@pytest.mark.parametrize("name", SCANNERS)
def test_the_scanner_agrees_with_the_reference(name):
    assert not disagreements(only(**SCANNERS[name], **ANY_PHASE))


def test_the_baird_preset_agrees_with_the_reference():
    """Every parameter varies, so this also goes through the whole ladder of blurs."""
    found = differences(Defects(preset="baird", tangents=False), count=80)
    assert found["ink"] < TOLERANCE["ink"]
    assert found["flips"] < TOLERANCE["flips"]


@pytest.mark.parametrize(
    ("scanner", "mistake"),
    [
        ("typical", {"blur": 0.85}),
        ("typical", {"threshold": 0.28}),
        ("typical", {"size": EM * 1.02}),
        ("typical", {"skew": 2.0}),
        ("noisy", {"sensitivity": 0.11}),
        ("shaky", {"jitter": 0.5}),
        ("placed", {"skew": -20.0}),
    ],
    ids=str,
)
def test_a_small_mistake_in_the_scanner_would_be_seen(scanner, mistake):
    assert disagreements(only(**SCANNERS[scanner], **ANY_PHASE), mistake=mistake)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("name", TANGENTS)
def test_each_tangent_agrees_with_the_formula_and_its_absence_would_be_seen(name, sign):
    defects = only(**SMOOTH, **ANY_PHASE, **{name: sign * TANGENTS[name]})
    assert not disagreements(defects)
    assert disagreements(defects, mistake={name: 0.0})
