"""Users' images in batches of bounded size."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL.Image import Image

from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Bitmaps, Polarity, binarize
from glyphsieve_io.images import to_grey

# A batch of this size stays in the processor's cache, and memory stays flat for any number.
BATCH_PIXELS = 1 << 19
_RGB_CHANNELS = (3, 4)
_GREY = np.dtype(np.uint8)


def bilevel_batches(
    images: Iterable[Image | NDArray[Any]], polarity: Polarity
) -> Iterator[Bitmaps]:
    return (binarize(batch, polarity) for batch in grey_batches(images))


def grey_batches(images: Iterable[Image | NDArray[Any]]) -> Iterator[list[NDArray[np.uint8]]]:
    is_one_array = (
        isinstance(images, np.ndarray)
        and images.dtype != object
        and (images.ndim == 2 or (images.ndim == 3 and images.shape[2] in _RGB_CHANNELS))
    )
    if is_one_array or isinstance(images, Image | str | bytes):
        raise InputError("A list of images is expected. Put a single image in a list: [image].")
    batch: list[NDArray[np.uint8]] = []
    pixels = 0
    for image in images:
        # Small grey arrays need no conversion or limit, and the checks would double their cost.
        if not (
            type(image) is np.ndarray
            and image.dtype is _GREY
            and image.ndim == 2
            and 0 < image.size < BATCH_PIXELS
        ):
            image = to_grey(image)
        batch.append(image)
        pixels += image.size
        if pixels >= BATCH_PIXELS:
            yield batch
            batch, pixels = [], 0
    if batch:
        yield batch
