import numpy as np
import pytest
from scipy import ndimage

from defect_model import Defects
from defect_model.datasets import Dataset
from defect_model.fonts import bundled_face
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Bitmaps
from preclassifier.calibration import calibrate
from preclassifier.calibration.measures import measure
from tests.defect_model.datasets.helpers import scanned

LETTERS = "etaonsrh"


def faces(*font_ids):
    return [bundled_face(font_id) for font_id in font_ids]


def stated(calibration, name):
    return calibration.defects[name]["uniform"]


@pytest.mark.parametrize(
    ("font", "size", "blur", "threshold"),
    [
        # The first two put the edges in the same place, and differ only at corners and hairlines.
        ("termes-regular", 10.0, 0.5, 0.5),
        ("termes-regular", 10.0, 1.2, 0.5),
        ("schola-italic", 8.0, 0.9, 0.25),
        ("heros-bold", 13.0, 1.3, 0.35),
    ],
)
def test_known_settings_are_recovered(font, size, blur, threshold):
    dataset = scanned(LETTERS, 40, font, size=size, blur=blur, threshold=threshold)
    (fit,) = calibrate(dataset, faces(font)).groups
    assert fit.size == pytest.approx(size, rel=0.02)
    assert fit.blur == pytest.approx(blur, abs=0.15)
    assert fit.threshold == pytest.approx(threshold, abs=0.04)


def test_spreads_are_recovered_despite_wrong_labels_and_stated_at_the_given_resolution():
    dataset = scanned(LETTERS, 60, size={"uniform": [8, 12]}, threshold={"uniform": [0.25, 0.45]})
    dataset.labels[::40] = dataset.labels[::40][::-1].copy()
    result = calibrate(dataset, faces("termes-regular"), resolution=150)
    assert stated(result, "size") == pytest.approx([16, 24], rel=0.08)
    assert stated(result, "threshold") == pytest.approx([0.25, 0.45], abs=0.05)
    assert Defects.model_validate(result.defects).resolution == 150


def test_each_page_finds_its_font_and_the_result_covers_them_all():
    small = scanned(LETTERS, 30, "heros-regular", pages=2, size=8.0)
    large = scanned(LETTERS, 30, "termes-italic", pages=2, size=12.0)
    dataset = Dataset.joined([small.take(slice(None, None, 2)), large.take(slice(None, None, 2))])
    result = calibrate(dataset, faces("heros-bold", "termes-italic", "heros-regular"))
    assert result.fonts == result.defects["fitted_to"] == ["heros-regular", "termes-italic"]
    low, high = stated(result, "size")
    assert 7 < low < 8 < 12 < high < 13.5
    assert "No font" not in result.notes[0]


def test_an_unlike_font_is_pointed_out():
    result = calibrate(scanned(LETTERS, 10, "termes-italic"), faces("cursor-regular"))
    assert "No font is much like" in result.notes[0]
    Defects.model_validate(result.defects)


def test_too_little_to_go_on_is_refused():
    with pytest.raises(InputError, match="3 letters or digits"):
        calibrate(scanned("ab.", 10), faces("termes-regular"))
    with pytest.raises(InputError, match="resolution"):
        calibrate(scanned("abc", 10), resolution=float("nan"))


def test_measures_agree_with_scipy():
    ink = np.zeros((16, 16), bool)
    ink[3:13, 3:7] = ink[3:13, 9:13] = ink[7, 3:13] = ink[2, 4] = True
    square = np.ones((3, 3), bool)
    y, x = np.nonzero(ink)
    outline = np.count_nonzero(np.diff(ink, axis=0)) + np.count_nonzero(np.diff(ink, axis=1))
    (row,), _ = measure(Bitmaps.of([ink.astype(np.uint8)]))
    assert np.exp(row[:5]) == pytest.approx([11, 10, len(y), y.var() + 1 / 12, x.var() + 1 / 12])
    thin = ink & ~ndimage.binary_opening(ink, square)
    narrow = ~ink & ndimage.binary_closing(ink, square)
    assert row[8:10] * outline == pytest.approx([thin.sum(), narrow.sum()])
