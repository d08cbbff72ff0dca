"""From an image to a sheet: dark ink, level lines, and type large enough to keep its shape."""

import math
from dataclasses import dataclass

import numpy as np
from PIL import Image

from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Polarity
from glyphsieve_io.lighting import even_light, page_has_light_ink, page_ink
from glyphsieve_io.limits import limits
from glyphsieve_lines.blobs import (
    BOTTOM,
    Blobs,
    Boxes,
    Floats,
    Grey,
    Indexes,
    find_blobs,
    heights,
    middles,
    weighted_median,
)
from preclassifier.glyphs.cleanup import END, START, Y

WHITE = 255
MOST_SKEW = math.radians(15)
# The defect model turns glyphs about this far, and resampling would harm them more than it helps.
HARMLESS_SKEW = math.radians(1.5)
# A slope must line the letters up this much better than none, or two descenders could fake one.
_SKEW_GAIN = 1.15
_SKEW_STEP = math.radians(0.2)
_FEWEST_FOR_SKEW, _MOST_FOR_SKEW = 8, 500
# Letters lower than this many pixels lose their shape at a threshold, and are enlarged first.
_SMALL_TYPE, _ENLARGED_TYPE = 18, 28
_LOWEST_LETTER = 4


@dataclass(frozen=True, eq=False)
class Sheet:
    grey: Grey
    blobs: Blobs
    size: float  # the height in pixels of a typical letter, or 0 if there is none
    slope: float  # of the lines: y grows by this for each x
    to_page: Floats  # 3 x 3: takes (x, y, 1) on the sheet to the user's image

    def page_boxes(
        self, blobs: Blobs, firsts: Indexes, ends: Indexes, shape: tuple[int, ...]
    ) -> Boxes:
        """For each range of blobs, the box of its ink in the user's image, of that shape."""
        if not len(firsts):
            return np.zeros((0, 4), np.int64)
        # One more row, since reduceat needs every bound to be an index.
        runs = np.concatenate([blobs.runs, blobs.runs[:1]])
        bounds = np.stack([blobs.offsets[firsts], blobs.offsets[ends]], axis=1).ravel()
        lows, highs = [], []
        for by_x, by_y, shift in self.to_page[:2]:
            near, far = (START, END) if by_x >= 0 else (END, START)
            rows = by_y * runs[:, Y] + shift
            lows.append(np.minimum.reduceat(by_x * runs[:, near] + rows, bounds) + min(by_y, 0))
            highs.append(np.maximum.reduceat(by_x * runs[:, far] + rows, bounds) + max(by_y, 0))
        sides = np.array([shape[1], shape[0]])
        low = np.clip(np.rint(np.stack(lows, axis=1)[::2]), 0, sides - 1)
        high = np.clip(np.rint(np.stack(highs, axis=1)[::2]), low + 1, sides)
        return np.hstack([low, high]).astype(np.int64)


def dark_on_light(grey: Grey, polarity: Polarity) -> Grey:
    if polarity not in ("auto", "dark", "light"):
        raise InputError(f"polarity is 'auto', 'dark' or 'light', not {polarity!r}")
    is_light = page_has_light_ink(grey) if polarity == "auto" else polarity == "light"
    return WHITE - grey if is_light else grey


def straighten(grey: Grey, turn: float = 0) -> Sheet:
    """The sheet of an image with dark ink. `turn` is the angle of its lines, if that is known."""
    sheet = _as_it_is(grey, np.eye(3))
    if abs(turn) > MOST_SKEW:
        sheet = _resampled(sheet, turn, 1)
    angle = math.atan(sheet.slope)
    zoom = _ENLARGED_TYPE / sheet.size if 0 < sheet.size < _SMALL_TYPE else 1
    if zoom > 1 or abs(angle) > HARMLESS_SKEW:
        return _resampled(sheet, angle if abs(angle) > HARMLESS_SKEW else 0, zoom)
    return sheet


def _as_it_is(grey: Grey, to_page: Floats) -> Sheet:
    blobs = find_blobs(page_ink(grey))
    size = _letter_size(blobs)
    return Sheet(grey, blobs, size, _slope(blobs.boxes, size), to_page)


def _resampled(sheet: Sheet, angle: float, zoom: float) -> Sheet:
    """Turn the inked part of a sheet and enlarge it, as far as the limit on pixels allows."""
    cos, sin = math.cos(angle), math.sin(angle)
    rotation = np.array([[cos, -sin], [sin, cos]])
    height, width = sheet.grey.shape
    corners = np.array([(0, 0), (width, 0), (0, height), (width, height)]) @ rotation
    low, extent = corners.min(axis=0), np.ptp(corners, axis=0)
    zoom = min(zoom, math.sqrt(limits().max_pixels / extent.prod()))
    back = np.eye(3)
    back[:2, :2], back[:2, 2] = rotation / zoom, rotation @ low
    image = Image.fromarray(even_light(sheet.grey)).transform(
        (max(1, int(extent[0] * zoom)), max(1, int(extent[1] * zoom))),
        Image.Transform.AFFINE,
        back[:2].ravel().tolist(),
        Image.Resampling.BICUBIC if zoom > 1 else Image.Resampling.BILINEAR,
        fillcolor=WHITE,
    )
    return _as_it_is(np.array(image), sheet.to_page @ back)


def _letter_size(blobs: Blobs) -> float:
    """Letters have rows with several runs. Specks and the dots of a picture hardly count."""
    tall = heights(blobs.boxes)
    weights = np.clip(np.diff(blobs.offsets) - tall, tall / 20, tall) * (tall >= _LOWEST_LETTER)
    # The root keeps a border or a picture from outweighing a few words.
    return weighted_median(tall, weights / np.sqrt(tall)) if weights.any() else 0


def _slope(boxes: Boxes, size: float) -> float:
    """The slope along which the feet of the letters pile up most sharply."""
    letters = boxes[(heights(boxes) > 0.6 * size) & (heights(boxes) < 2 * size)]
    if len(letters) < _FEWEST_FOR_SKEW:
        return 0
    letters = letters[:: 1 + len(letters) // _MOST_FOR_SKEW]
    steps = round(MOST_SKEW / _SKEW_STEP)
    slopes = np.tan(np.arange(-steps, steps + 1) * _SKEW_STEP)
    feet = (letters[:, BOTTOM] - slopes[:, None] * middles(letters)[0]) * (8 / size)
    bins = (feet - feet.min(axis=1, keepdims=True)).astype(np.int64)
    width = bins.max() + 3
    counts = np.bincount(
        (bins + width * np.arange(len(slopes))[:, None]).ravel() + 1,
        minlength=width * len(slopes) + 2,
    )
    sharpness = ((counts[:-2] + 2 * counts[1:-1] + counts[2:]) ** 2).reshape(-1, width).sum(axis=1)
    best = sharpness.argmax()
    return float(slopes[best]) if sharpness[best] > _SKEW_GAIN * sharpness[steps] else 0
