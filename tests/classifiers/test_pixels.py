import numpy as np
import pytest
from scipy import ndimage

from classifiers.batch import Batch, GeneratedBatch
from classifiers.pixels import GRAIN, normalize
from glyphsieve_io.bitmaps import Bitmaps
from tests.classifiers.shared_checks import digit_images


def squares(*images, deslant=True):
    return normalize(Batch(images), 20, 2, deslant).astype(int)


def letter_f(zoom=1):
    image = np.full((30, 24), 255, np.uint8)
    image[5:25, 6:9] = image[5:8, 6:18] = image[13:16, 6:15] = 0
    return np.kron(image, np.ones((zoom, zoom), np.uint8))


def plain_ink(image):
    ink = np.maximum(int(image.max() - GRAIN * np.ptp(image)) - image.astype(float), 0)
    return np.minimum(np.floor(255 * ink / np.average(ink, weights=ink) + 0.5), 255)


def plain_square(image, side, field):
    """For an image that clean-up leaves whole, and that is not shrunk."""
    (rows, columns), near = np.nonzero(plain_ink(image) >= 128), np.zeros(image.shape)
    near[rows.min() - 1 : rows.max() + 2, columns.min() - 1 : columns.max() + 2] = 1
    ink = near * plain_ink(image)
    y, x = ndimage.center_of_mass(ink)
    (yy, xy), _ = np.cov(np.indices(ink.shape).reshape(2, -1), aweights=ink.ravel(), bias=True)
    slant = np.clip(xy / (yy + 1 / 12), -1, 1)
    upright = columns - slant * (rows - y)
    step = (max(np.ptp(upright), np.ptp(rows)) + 1) / side
    reach = step * field / 2 - 0.5
    middle_x = np.clip(x, upright.max() - reach, upright.min() + reach)
    middle_y = np.clip(y, rows.max() - reach, rows.min() + reach)
    down, across = (np.indices((field, field)) - (field - 1) / 2) * step
    at = [middle_y + down, middle_x + across + slant * (middle_y + down - y)]
    return ndimage.map_coordinates(ink, at, order=1)


def test_the_kernel_matches_a_plain_version():
    images = [np.pad(image, 3, constant_values=255) for image in digit_images()[0][:60]]
    whole = [image for image in images if ndimage.label(plain_ink(image) >= 128)[1] == 1]
    assert len(whole) > 20
    for image, square in zip(whole, squares(*whole), strict=True):
        assert np.abs(square - plain_square(image, 20, 24)).max() <= 1


@pytest.mark.parametrize("zoom", [1, 2, 7])
def test_a_glyph_of_any_size_fills_the_side(zoom):
    square = squares(letter_f(zoom), deslant=False)[0]
    assert np.ptp(np.nonzero(square > 127)[0]) + 1 == 20
    assert square.sum() / 255 == pytest.approx(np.count_nonzero(letter_f() == 0), rel=0.05)


def test_position_contrast_and_specks_make_no_difference():
    moved = np.pad(letter_f(), ((0, 9), (20, 3)), constant_values=255)
    moved[1, 1] = 0
    faint = (100 + letter_f() // 2).astype(np.uint8)
    plain, *others = squares(letter_f(), moved, faint)
    assert np.abs(np.array(others) - plain).max() <= 1


def test_a_faint_stroke_with_one_dark_spot_stays_whole():
    faint = np.maximum(letter_f(), 160)
    faint[6, 7] = 0
    assert np.array_equal(squares(faint) > 127, squares(letter_f()) > 127)


def test_a_generated_bitmap_is_read_like_its_image():
    bitmaps = Bitmaps.of([(letter_f() == 0).astype(np.uint8)])
    assert np.array_equal(normalize(GeneratedBatch(bitmaps), 20, 2, True), squares(letter_f()))


def test_deslanting_stands_a_leaning_stroke_up_and_leaves_a_dash():
    leaning, dash = np.full((2, 40, 40), 255, np.uint8)
    for y in range(5, 35):
        leaning[y, 25 - y // 2 : 29 - y // 2] = 0
    dash[20, 5:35] = 0

    def width(image, deslant):
        return np.count_nonzero((squares(image, deslant=deslant)[0] > 60).any(axis=0))

    assert width(leaning, True) <= 4 < 10 <= width(leaning, False)
    assert width(dash, True) == 20


def test_blank_and_solid_images_are_harmless():
    blank, solid, dot = squares(
        np.full((9, 9), 255, np.uint8), np.zeros((9, 9), np.uint8), np.zeros((1, 1), np.uint8)
    )
    assert not blank.any()
    assert solid[4:20, 4:20].min() == 255
    assert dot[12, 12] > 200
