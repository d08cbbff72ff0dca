"""Users' images in batches of bounded size."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray
from PIL.Image import Image

from glyphsieve_io.bitmaps import Bitmaps, Polarity, binarize
from glyphsieve_io.errors import InputError, assume
from glyphsieve_io.images import merge_channels, to_grey
from glyphsieve_io.ink_votes import are_masks, count_votes, sample_of
from glyphsieve_io.levels import WHITE, scale_of
from glyphsieve_io.limits import check_limit
from glyphsieve_io.shapes import ONE_IMAGE_CURE, check_is_stack, stack_channels_last

Images = Iterable[Image | NDArray[Any]]
#: A list, or an array of (count, height, width).
Greys = Sequence[NDArray[np.uint8]]


class Size(NamedTuple):
    """A batch ends at whichever of these it reaches first."""

    pixels: int
    images: int


# Answers depend on this: a list that has to be decoded gets the polarity of its first batch, and
# a recogniser judges the size of type batch by batch.
BATCH_PIXELS = 1 << 19
# Each stage of a lookup warms the caches again for a batch, so after the first they are larger.
LOOKUP_PIXELS, LOOKUP_IMAGES = 1 << 21, 2048
_USUAL_SIZE = Size(BATCH_PIXELS, images=BATCH_PIXELS)  # so the pixels always end it
_GREY = np.dtype(np.uint8)
_WHITE = np.array(WHITE, _GREY)
# Dark ink is the rule, so to overturn it takes this many votes, and this many for each dissent.
_LEAST_VOTES, _VOTES_PER_DISSENT = 4, 8
_STATE_POLARITY = "State the polarity, 'light' or 'dark', to be sure."


def bilevel_batches(images: Images, polarity: Polarity) -> Iterator[Bitmaps]:
    greys = grey_batches(images, polarity, most=Size(LOOKUP_PIXELS, LOOKUP_IMAGES))
    return (binarize(batch, polarity) for batch in greys)


def grey_batches(
    images: Images, polarity: Polarity = "dark", *, most: Size = _USUAL_SIZE
) -> Iterator[Greys]:
    """The images in grey. With the polarity "auto", a set whose ink is light is made dark."""
    if isinstance(images, Image | str | bytes):
        raise InputError(ONE_IMAGE_CURE)
    if hasattr(images, "__array__") and (stack := np.asarray(images)).dtype != object:
        return _stack_batches(stack, polarity, most) if stack.shape[:1] != (0,) else iter(())
    return _list_batches(images, polarity, most)


def _stack_batches(stack: NDArray[Any], polarity: Polarity, most: Size) -> Iterator[Greys]:
    """One scale serves the whole stack, and no image of it is touched on its own."""
    check_is_stack(stack)
    stack = stack_channels_last(stack)
    pixels = stack.shape[1] * stack.shape[2]
    check_limit("max_pixels", pixels, "the number of pixels in the image")
    # Bytes with a light pixel are on the scale of 255, which spares a pass over the whole stack.
    is_plain = stack.dtype == _GREY and stack[0].max() > WHITE // 2
    scale = None if is_plain else scale_of(stack)

    def greys(part: NDArray[Any]) -> NDArray[np.uint8]:
        levels = part if scale is None else scale.levels(part)
        return levels if levels.ndim == 3 else np.array(list(map(merge_channels, levels)))

    is_mask = stack.dtype == _GREY and scale == (0, 1) and bool(stack.any())
    sample = (greys(image[None])[0] for image in sample_of(stack))
    is_light = polarity == "auto" and _has_light_ink(sample, is_mask=is_mask)
    step = min(max(1, most.pixels // pixels), most.images)
    for start in range(0, len(stack), step):
        batch = greys(stack[start : start + step])
        yield cast("Greys", ~batch if is_light else batch)


def _list_batches(images: Images, polarity: Polarity, most: Size) -> Iterator[Greys]:
    batches = _gathered(images, most)
    if (first := next(batches, None)) is None:
        return
    # Arrays can be sampled all along their list. Other images are decoded once, as they come.
    is_listed = isinstance(images, list | tuple) and len(images) > len(first)
    sample = sample_of(cast("list[Any]", images)) if is_listed else []
    if not sample or not all(map(_is_small_grey, sample)):
        sample = sample_of(first)
    is_mask = are_masks(sample)
    is_light = polarity == "auto" and _has_light_ink(sample, is_mask=is_mask)
    for batch in chain([first], batches):
        # A mask may stand among greys. The first pixel spares most images a search.
        scaled = [
            image * _WHITE if image.item(0) <= 1 and image.max() == 1 else image for image in batch
        ]
        yield list(map(np.invert, scaled)) if is_light else scaled


def _gathered(images: Images, most: Size) -> Iterator[Greys]:
    batch: list[NDArray[np.uint8]] = []
    pixels, (most_pixels, most_images) = 0, _USUAL_SIZE
    for image in images:
        # `_is_small_grey`, written out: a call would cost a tenth of a lookup. Such arrays need no
        # conversion or limit, and the checks would double their cost.
        if not (
            type(image) is np.ndarray
            and image.dtype == _GREY
            and image.ndim == 2
            and 0 < (size := image.size) < BATCH_PIXELS
        ):
            image = to_grey(image)
            size = image.size
        batch.append(image)
        pixels += size
        if pixels >= most_pixels or len(batch) == most_images:
            yield batch
            batch, pixels, (most_pixels, most_images) = [], 0, most
    if batch:
        yield batch


def _is_small_grey(image: object) -> bool:
    is_grey = isinstance(image, np.ndarray) and image.dtype == _GREY and image.ndim == 2
    return is_grey and 0 < cast("NDArray[Any]", image).size < BATCH_PIXELS


def _has_light_ink(sample: Iterable[NDArray[np.uint8]], *, is_mask: bool) -> bool:
    """In a mask of bytes, 1 is ink unless the images show otherwise."""
    dark, light, without_margin = count_votes(sample)
    if is_mask:
        if light == dark:
            _warn("The masks do not show which value is the ink, so 1 is taken for it.")
        return light >= dark
    is_light = light >= max(_LEAST_VOTES, _VOTES_PER_DISSENT * dark)
    if is_light and 2 * without_margin > light:
        _warn("The images look like tight crops of light ink, and are read so.")
    elif not is_light and _LEAST_VOTES * without_margin > dark + light:
        _warn("Some images look like tight crops of light ink, but are read as dark ink.")
    return is_light


def _warn(assumption: str) -> None:
    assume(f"{assumption} {_STATE_POLARITY}")
