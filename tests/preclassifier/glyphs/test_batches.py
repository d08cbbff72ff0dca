"""Arrays as NumPy, scikit-image and PyTorch leave them give the ink of the plain images."""

from functools import cache

import numpy as np
import pytest
from PIL import Image, ImageOps

from glyphsieve_io.errors import InputError, InputWarning
from preclassifier.glyphs.batches import bilevel_batches, grey_batches
from tests.defect_model.datasets.helpers import scanned

pytestmark = pytest.mark.filterwarnings("error::glyphsieve_io.errors.InputWarning")


@cache
def crops():
    """Tight, with dark ink."""
    images = map(Image.fromarray, scanned("aegkstx2478", 2).images())
    return [np.array(image.crop(ImageOps.invert(image).getbbox())) for image in images]


@cache
def stack():
    padding = [[(4, 56 - side) for side in crop.shape] for crop in crops()]
    return np.array([np.pad(*each, constant_values=255) for each in zip(crops(), padding)])  # noqa: B905


def ink(images, polarity="auto"):
    batches = bilevel_batches(images, polarity)
    return [batch[index].tolist() for batch in batches for index in range(len(batch))]


FORMS = {
    "floats": lambda a: a / 255,
    "just over white": lambda a: a / 255 * 1.0000001,
    "just under black": lambda a: a / 255 - 1e-16,
    "resampled": lambda a: (a / 255 * 1.3 - 0.12).astype(np.float32),
    "resampled bytes": lambda a: a * 1.2 - 20,
    "from -1 to 1": lambda a: a / 125 - 1.02,
    "unit variance": lambda a: ((255 - a) / 255 - 0.1307) / 0.3081,
    "sixteenths": lambda a: (255 - a) // 255 * 16.0,
    "signed": lambda a: (a.astype(np.int32) * 257 - 32768).astype(np.int16),
    "mask of ink": lambda a: (a == 0).astype(np.uint8),
    "mask of paper": lambda a: (a > 0).astype(np.uint8),
    "one channel first": lambda a: a[:, None] / 255,
    "one channel last": lambda a: a[..., None],
    "three channels first": lambda a: np.stack([a] * 3, 1),
    "three channels last": lambda a: np.stack([a] * 3, -1) / 255,
    "light ink": lambda a: ~a,
}


@pytest.mark.parametrize("form", FORMS)
def test_a_stack_and_a_list_of_any_range_and_layout(form):
    images = FORMS[form](stack())
    assert ink(images) == ink(list(images)) == ink(list(stack()))


def test_a_stack_that_is_counted_last_is_named():
    side = max(stack().shape[1:])
    square = np.pad(stack(), [(0, 0), *((0, side - n) for n in stack().shape[1:])], "edge")
    square = np.tile(square, (side, 1, 1))[: side + 1]
    with pytest.warns(InputWarning, match="counted last"):
        next(grey_batches(np.moveaxis(square, 0, -1)))
    assert len(next(grey_batches(square[:side, :, 1:]))) == side


def test_a_path_is_refused_with_the_cure():
    with pytest.raises(InputError, match=r"Image\.open"):
        next(grey_batches(["glyph.png"]))


def test_a_mask_is_read_as_one_among_greys_and_beside_a_large_mask():
    greys, masks = list(stack()), list((stack() == 0).astype(np.uint8))
    assert ink([*greys, masks[0]]) == ink([*greys, greys[0]])
    large, large_grey = np.pad(masks[0], 400), np.pad(greys[0], 400, constant_values=255)
    assert ink([*masks, large]) == ink([*greys, large_grey])


def test_values_beyond_white_and_black_are_clipped():
    images = np.random.default_rng(0).uniform(-0.1, 1.1, (2, 9, 9))
    assert np.array_equal(*(next(grey_batches(each)) for each in (images, images.clip(0, 1))))


@pytest.mark.parametrize("ink_value", [0, 1])
def test_tight_masks_show_which_value_is_the_ink(ink_value):
    masks = [((crop == 0) == ink_value).astype(np.uint8) for crop in crops()]
    assert ink(masks) == ink(crops())
    assert ink(masks[:1]) == ink(crops()[:1])


@pytest.mark.parametrize("lighten", [np.invert, lambda crop: crop == 0])
def test_tight_crops_of_light_ink_are_read_so_and_it_is_said(lighten):
    light = list(map(lighten, crops()))
    with pytest.warns(InputWarning, match="are read so"):
        assert ink(iter(light)) == ink(crops())
    with pytest.warns(InputWarning, match="read as dark ink"):
        assert ink(light[:1]) == ink(light[:1], "dark")
    assert ink(light, "light") == ink(crops())


def test_a_few_images_of_the_other_shade_keep_theirs():
    images = [*(~stack()), stack()[0]]
    assert ink(images) == ink([*stack(), stack()[0]])
    bar = np.zeros((3, 12), np.uint8)
    assert ink([*(~stack()[:3]), *crops()[:3], bar])[3:] == ink([*crops()[:3], bar], "dark")


@pytest.mark.parametrize("shape", [(28, 28), (9, 784), (28, 28, 1), (28, 28, 2), (28, 28, 3)])
def test_a_shape_that_could_be_one_image_is_refused(shape):
    with pytest.raises(InputError, match="list of images"):
        ink(np.zeros(shape, np.uint8))


def test_three_planes_are_images_or_channels():
    assert len(ink(stack()[::8])) == 3
    with pytest.warns(InputWarning, match="channels first"):
        assert len(ink(stack()[[0, 0, 0]])) == 3
    with pytest.raises(InputError, match="stack of images"):
        ink([stack()[::8]])
