"""What lookup returns: one shortlist as objects, or a batch of them as arrays."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import offsets_of
from glyphsieve_io.kernels import kernel
from glyphsieve_io.kernels.objects import instances, tuples
from preclassifier.glyphs.cleanup import PROBLEMS
from preclassifier.tree.contents import Contents, GlyphClass

_PROBLEMS = {-int(status): problem for status, problem in PROBLEMS.items()}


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

    def by_symbol(self, contents: Contents) -> "Sifted":
        """The same lists, with only the first class of each symbol."""
        numbers = contents.symbol_numbers
        offsets, kept = _first_of_each(self.offsets, numbers[self.members], len(numbers))
        return self._replace(offsets=offsets, members=self.members[kept], scores=self.scores[kept])

    def shortlists(self, contents: Contents) -> list[Shortlist]:
        first, leaves = self.by_symbol(contents), self.leaves.tolist()
        in_order = np.arange(len(first.scores), dtype=np.int32)
        return instances(
            Shortlist,
            leaf=[leaf if leaf >= 0 else None for leaf in leaves],
            symbols=tuples(contents.symbols, contents.symbol_numbers[first.members], first.offsets),
            classes=tuples(contents.classes, self.members, self.offsets),
            error=list(map(_PROBLEMS.get, leaves)),
            scores=tuples(first.scores.tolist(), in_order, first.offsets),
            unfamiliar=self.unfamiliar.tolist(),
        )


def whole_leaves(leaves: NDArray[np.int32], contents: Contents) -> Sifted:
    """The lists of a tree that has no gate."""
    offsets, members = gather(contents.offsets, contents.members, leaves)
    return Sifted(leaves, offsets, members, np.zeros_like(members), np.zeros(len(leaves), np.bool_))


def gather(
    offsets: NDArray[np.int64], members: NDArray[np.int32], chosen: NDArray[np.int32]
) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """The offsets and members of some of these lists. A negative number chooses an empty one."""
    starts = offsets[np.maximum(chosen, 0)]
    sizes = offsets[np.maximum(chosen + 1, 0)] - starts
    own = offsets_of(sizes)
    return own, members[np.repeat(starts - own[:-1], sizes) + np.arange(own[-1])]


@kernel
def _first_of_each(
    offsets: NDArray[np.int64], symbols: NDArray[np.int32], most: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The places where a symbol first stands in its list, and the offsets of those by list."""
    last_list = np.zeros(most, np.int32)
    ends, places, filled = np.zeros(len(offsets), np.int64), np.empty(len(symbols), np.int64), 0
    for number in range(1, len(offsets)):
        for place in range(offsets[number - 1], offsets[number]):
            places[filled] = place
            filled += last_list[symbols[place]] != number
            last_list[symbols[place]] = number
        ends[number] = filled
    return ends, places[:filled]
