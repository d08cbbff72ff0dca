"""What lookup returns: one shortlist as objects, or a batch of them as arrays."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from preclassifier.tree.contents import GlyphClass


@dataclass(frozen=True)
class Shortlist:
    """What an image could be, likeliest first. It is empty if no class is near enough."""

    leaf: int | None
    symbols: tuple[str, ...]
    classes: tuple[GlyphClass, ...]
    #: Why there is no leaf: the image is blank, or is a line or a page.
    error: str | None = None
    #: For each symbol, the squared distance to its nearest centre, so lower is likelier. A tree
    #: without a gate measures no distance, and gives zeros.
    scores: tuple[int, ...] = ()
    #: Whether the image is like no class, as are several letters, another script or a stain.
    unfamiliar: bool = False


class Sifted(NamedTuple):
    """Image i has the classes `members[offsets[i]:offsets[i + 1]]`, likeliest first."""

    leaves: NDArray[np.int32]  # the negative of its `Status` for an image with no single glyph
    offsets: NDArray[np.int64]
    members: NDArray[np.int32]  # indexes into `Contents.classes`
    scores: NDArray[np.int32]  # one for each member
    unfamiliar: NDArray[np.bool_]

    @property
    def owners(self) -> NDArray[np.intp]:
        """For each member, the image whose list it is in."""
        return np.repeat(np.arange(len(self.leaves)), np.diff(self.offsets))
