"""The eight ways to turn and mirror an image, for its pixels and for boxes on it."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

#: A row of left, top, right and bottom for each box, from the top left of its image.
Rectangles = NDArray[np.int64]


class Turn(NamedTuple):
    """Exchange the axes or not, and then reverse each or not."""

    transpose: bool = False
    flip_rows: bool = False
    flip_columns: bool = False

    @property
    def inverse(self) -> "Turn":
        return Turn(True, self.flip_columns, self.flip_rows) if self.transpose else self

    def image(self, pixels: NDArray[Any]) -> NDArray[Any]:
        """A view, not a copy."""
        pixels = pixels.T if self.transpose else pixels
        return pixels[:: -1 if self.flip_rows else 1, :: -1 if self.flip_columns else 1]

    def rectangles(self, boxes: Rectangles, shape: tuple[int, ...]) -> Rectangles:
        """Where boxes on an image of this shape lie once it is turned."""
        height, width = shape[::-1] if self.transpose else shape
        left, top, right, bottom = boxes.T[[1, 0, 3, 2]] if self.transpose else boxes.T
        if self.flip_rows:
            top, bottom = height - bottom, height - top
        if self.flip_columns:
            left, right = width - right, width - left
        return np.stack([left, top, right, bottom], axis=1)


UNTURNED = Turn()
UPSIDE_DOWN = Turn(flip_rows=True, flip_columns=True)
CLOCKWISE = Turn(transpose=True, flip_columns=True)
ANTICLOCKWISE = CLOCKWISE.inverse
TOP_TO_BOTTOM = Turn(flip_rows=True)
TURNS = tuple(Turn(*choices) for choices in product((False, True), repeat=3))
#: What makes the stored pixels upright, for each value of the orientation tag.
EXIF_TURNS = {
    2: Turn(flip_columns=True),
    3: UPSIDE_DOWN,
    4: TOP_TO_BOTTOM,
    5: Turn(transpose=True),
    6: CLOCKWISE,
    7: Turn(True, True, True),
    8: ANTICLOCKWISE,
}
