"""Glyphs on their way to a recogniser, in whichever form it asks for."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Bitmaps, Polarity, binarize, cleared
from preclassifier.glyphs.cleanup import Glyphs, clean
from preclassifier.glyphs.features import extract

Grey = NDArray[np.uint8]


class Batch:
    """Some images. Each form is made once, so a tree and a recogniser share the work."""

    #: Whether most of the glyphs are known to be of one size of type.
    same_size = False

    def __init__(
        self, images: Sequence[Grey], polarity: Polarity = "dark", *, same_size: bool = False
    ) -> None:
        self.same_size = same_size
        self._images = images
        self._polarity = polarity

    def __len__(self) -> int:
        return len(self._images)

    @cached_property
    def greys(self) -> Sequence[Grey]:
        """The images at their own sizes, with dark ink on light paper."""
        batch = cleared(self._images, self._polarity)
        return [batch[index] for index in range(len(batch))]

    @cached_property
    def bitmaps(self) -> Bitmaps:
        return binarize(self._images, self._polarity)

    @cached_property
    def at_own_size(self) -> "Batch":
        """The same glyphs with none enlarged, for whatever measures their size or place."""
        return GeneratedBatch(binarize(self._images, self._polarity, own_size=True))

    @cached_property
    def glyphs(self) -> Glyphs:
        """The ink that is left after clean-up."""
        return clean(self.bitmaps)

    @cached_property
    def features(self) -> NDArray[np.uint8]:
        """The features that trees test, a row for each image."""
        return extract(self.glyphs)

    @property
    def statuses(self) -> NDArray[np.uint8]:
        """The `Status` of each image, which is 0 if it holds one glyph."""
        return self.glyphs.statuses

    def take(self, indexes: NDArray[np.intp]) -> "Batch":
        images = [self._images[index] for index in indexes.tolist()]
        return Batch(images, self._polarity, same_size=self.same_size)


class GeneratedBatch(Batch):
    """Images that are bilevel already."""

    def __init__(self, bitmaps: Bitmaps) -> None:
        self.bitmaps = bitmaps

    def __len__(self) -> int:
        return len(self.bitmaps)

    @property
    def at_own_size(self) -> Batch:
        return self

    @cached_property
    def greys(self) -> Sequence[Grey]:
        return [self.bitmaps.image(index) for index in range(len(self))]

    def take(self, indexes: NDArray[np.intp]) -> Self:
        return type(self)(Bitmaps.of([self.bitmaps[index] for index in indexes.tolist()]))


class AttributeBatch(Batch):
    """Rows of numbers that were measured elsewhere, in place of images."""

    def __init__(self, rows: NDArray[np.float64]) -> None:
        self.rows = rows

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def greys(self) -> Sequence[Grey]:
        raise _needs_images()

    @cached_property
    def bitmaps(self) -> Bitmaps:
        raise _needs_images()

    @property
    def at_own_size(self) -> Batch:
        raise _needs_images()

    @property
    def statuses(self) -> NDArray[np.uint8]:
        return np.zeros(len(self), np.uint8)

    def take(self, indexes: NDArray[np.intp]) -> Self:
        return type(self)(self.rows[indexes])


def _needs_images() -> InputError:
    return InputError(
        "Only difference boosting reads rows of attributes, and it does so without a tree. "
        "Give images."
    )
