"""Which axes of an array are images, rows, columns and channels."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.errors import InputError, assume

MOST_CHANNELS = 4
ONE_IMAGE_CURE = "A list of images is expected. Put a single image in a list: [image]."
# The planes of a picture of one ink on one paper rise and fall together, up to noise.
_SAME_PICTURE = 0.98
_JUDGED_IMAGES, _SMOOTHER = 64, 0.75


def channels_last(image: object) -> NDArray[Any]:
    """One image as (height, width) or (height, width, channels)."""
    if isinstance(image, str | bytes | os.PathLike):
        raise InputError("A file's name or content is not an image. Open it with PIL.Image.open.")
    try:
        array = np.asarray(image)
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"A {type(image).__name__} is not an image: {error}") from error
    if array.dtype.kind in "buif":
        if array.ndim == 2 or (array.ndim == 3 and 1 <= array.shape[2] <= MOST_CHANNELS):
            return array
        if array.ndim == 3 and (len(array) == 1 or _could_be_channels(array)):
            return np.moveaxis(array, 0, -1)
    cure = "Give a Pillow image, or numbers of shape (height, width) or (height, width, 3)."
    if array.ndim >= 3 and array.dtype.kind in "buif":
        cure = "If it is a stack of images, pass it as it is and not in a list."
    raise InputError(
        f"A {type(image).__name__} of shape {array.shape} and type {array.dtype} is not an "
        f"image. {cure}"
    )


def check_is_stack(array: NDArray[Any]) -> None:
    """Refuse or name an array that may be a single image, where several are expected."""
    if array.ndim < 3 or (array.ndim == 3 and array.shape[2] <= MOST_CHANNELS):
        many = "reshape them to (count, height, width)" if array.ndim < 3 else "pass list(images)"
        raise InputError(f"{ONE_IMAGE_CURE} If the shape {array.shape} is of many images, {many}.")
    if array.ndim == 3 and _could_be_channels(array):
        assume(
            f"The array of shape {array.shape} is read as {len(array)} grey images. If it is one "
            "image with its channels first, put it in a list: [image]. If not, pass list(images)."
        )
    elif array.ndim == 3 and _is_counted_last(array):
        assume(
            f"The array of shape {array.shape} is read as {len(array)} images, but looks like "
            f"{array.shape[2]}, counted last as in MATLAB. If so, pass np.moveaxis(images, -1, 0)."
        )


def stack_channels_last(array: NDArray[Any]) -> NDArray[Any]:
    """Images of one size as (count, height, width), or with 2 to 4 channels after those."""
    if array.ndim == 4 and array.shape[1] <= MOST_CHANNELS < array.shape[3]:
        array = np.moveaxis(array, 1, -1)
    elif array.ndim == 4 and array.shape[1] == 1 < array.shape[3]:
        return array[:, 0]  # A few pixels wide is likelier than one pixel high and in colour.
    has_channels = array.ndim == 4 and array.shape[3] <= MOST_CHANNELS
    if array.dtype.kind not in "buif" or 0 in array.shape[1:] or (array.ndim > 3) != has_channels:
        raise InputError(
            f"An array of shape {array.shape} and type {array.dtype} is not a stack of images. "
            "Give numbers of shape (count, height, width), or with up to 4 channels."
        )
    return array[..., 0] if has_channels and array.shape[3] == 1 else array


def _could_be_channels(array: NDArray[Any]) -> bool:
    if len(array) not in (3, MOST_CHANNELS) or not array.size:
        return False
    planes = array[:3].reshape(3, -1).astype(np.float64)
    varying = planes[np.ptp(planes, axis=1) > 0]
    return len(varying) < 2 or bool(np.abs(np.corrcoef(varying)).min() >= _SAME_PICTURE)


def _is_counted_last(array: NDArray[Any]) -> bool:
    """Square images whose first axis runs through a picture: there, neighbours are most alike."""
    if array.dtype.kind not in "buif" or not array.shape[2] != len(array) == array.shape[1] > 1:
        return False
    part = array[..., :_JUDGED_IMAGES].astype(np.float64)
    first, last = (np.abs(np.diff(part, axis=axis)).mean() for axis in (0, 2))
    return bool(first < _SMOOTHER * last)
