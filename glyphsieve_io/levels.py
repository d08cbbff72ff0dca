"""Numbers of any type and range as the grey levels 0 (black) to 255 (white)."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.errors import InputError

WHITE = 255
# Scanners and cameras put 10, 12 or 14 bits in a 16-bit file without scaling them.
_SENSOR_WHITES = tuple(2**bits - 1 for bits in (8, 10, 12, 14, 16, 24, 32))
_WHOLE_WHITES = tuple(2**bits - 1 for bits in (8, 16, 32))
# Resampling, sharpening and added noise carry values past white and black, by about this much.
_OVERSHOOT, _UNDERSHOOT, _LEAST_UNDERSHOOT = 1.5, 1 / 3, 0.1
# No image of 8 bits is as dark as this all over and yet reaches black. Scikit-learn's digits run
# from 0 to 16, and images that were scaled to unit variance to about 3.
_SMALL_SCALE = 32
_SMALL_FLOAT_SCALE = 4
# Ink on a real scan is lighter than this in 16 bits, so below it even faint contrast is real.
_DARKER_THAN_INK, _FAINT_CONTRAST = 2**12, 0.8


class Scale(NamedTuple):
    """The values that stand for black and for white. What lies beyond them is clipped."""

    black: float
    white: float

    def levels(self, array: NDArray[Any]) -> NDArray[np.uint8]:
        if array.dtype == np.uint8 and self == (0, WHITE):
            return array
        scaled = array.astype(np.float32)
        scaled -= np.float32(self.black)
        scaled *= np.float32(WHITE / (self.white - self.black))
        return np.rint(scaled.clip(0, WHITE, out=scaled), out=scaled).astype(np.uint8)


def to_8_bits(array: NDArray[Any]) -> NDArray[np.uint8]:
    """The levels of one image."""
    if array.dtype == np.uint8:
        # A single dark image may be a crop that is all ink, so only a mask is scaled.
        return array * np.uint8(WHITE) if array.max() == 1 else array
    return scale_of(array).levels(array)


def scale_of(array: NDArray[Any]) -> Scale:
    """The least of the usual ranges that holds the values, or else their own range."""
    low, high = (float(array.min()), float(array.max())) if array.size else (0.0, 0.0)
    if not max(-low, high) <= float(np.finfo(np.float32).max) / 2:  # NaN fails too.
        raise InputError(
            f"The image has values from {low:g} to {high:g}. Scale them to 0 (black) to 255."
        )
    is_float = array.dtype.kind == "f"
    starts_at_0 = low >= -max(_UNDERSHOOT * high, _LEAST_UNDERSHOOT)
    if high <= _OVERSHOOT and low >= -_OVERSHOOT:
        return Scale(0 if starts_at_0 else -1, 1)
    if high <= (_SMALL_SCALE if low <= 0 else _SMALL_FLOAT_SCALE * is_float) or not starts_at_0:
        return Scale(min(low, 0), max(high, 0))
    may_overshoot = (is_float or low < 0) and (low < WHITE / 2 or high < WHITE + 1)
    if high <= WHITE * (_OVERSHOOT if may_overshoot else 1):
        return Scale(0, WHITE)
    # Without contrast, a low level is dark ink in a deep file, not paper in a shallow one.
    has_contrast = low < high * (_FAINT_CONTRAST if high < _DARKER_THAN_INK else 1 / 2)
    whites = _SENSOR_WHITES if has_contrast else _WHOLE_WHITES
    return Scale(0, next((white for white in whites if high <= white), math.ceil(high)))
