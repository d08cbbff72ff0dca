"""A tree's shortlists, in the class numbers of one recogniser."""

import weakref
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from classifiers.batch import Batch
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import offsets_of
from glyphsieve_io.kernels import kernel
from preclassifier import Tree
from preclassifier.tree.contents import GlyphClass


class Candidates(NamedTuple):
    """The classes that each glyph of a batch may be given. No glyph's list is empty."""

    lists: NDArray[np.int32]  # for each glyph, the number of its list
    offsets: NDArray[np.int64]  # list l is members[offsets[l]:offsets[l + 1]]
    members: NDArray[np.int32]

    @classmethod
    def every(cls, glyph_count: int, class_count: int) -> "Candidates":
        """All the classes for each glyph."""
        members = np.arange(class_count, dtype=np.int32)
        return cls(np.zeros(glyph_count, np.int32), offsets_of([class_count]), members)

    def of(self, glyph: int) -> NDArray[np.int32]:
        number = self.lists[glyph]
        return self.members[self.offsets[number] : self.offsets[number + 1]]

    def mask(self, class_count: int) -> NDArray[np.bool_]:
        """Glyphs x classes: whether the class is a candidate for the glyph."""
        mask = np.zeros((len(self.lists), class_count), np.bool_)
        for glyph in range(len(self.lists)):
            mask[glyph, self.of(glyph)] = True
        return mask

    def take(self, indexes: NDArray[np.intp]) -> "Candidates":
        return self._replace(lists=self.lists[indexes])


class Sieve:
    """Finds candidates with a tree.

    A class of the tree stands for the recogniser's class of that font and symbol or, if there is
    none, for all its classes of that symbol. A list that names no known symbol rules nothing out.
    """

    def __init__(self, tree: Tree, classes: Sequence[GlyphClass]) -> None:
        exact = {name: [number] for number, name in enumerate(classes)}
        by_symbol = defaultdict(list)
        for number, name in enumerate(classes):
            by_symbol[name.symbol].append(number)
        matches = [exact.get(name) or by_symbol[name.symbol] for name in tree.contents.classes]
        if not any(matches):
            raise InputError(
                "The tree and the recogniser have no symbol in common. Use a tree that was built "
                "for the recogniser's alphabet, or none."
            )
        # The recogniser keeps a sieve for as long as its tree lives, so this must not hold it.
        self._tree, self._class_count = weakref.proxy(tree), len(classes)
        self._offsets = offsets_of([len(match) for match in matches])
        self._matches = np.array([number for match in matches for number in match], np.int32)

    def candidates(self, batch: Batch) -> Candidates:
        glyphs = self._tree.structure.locate_features(batch.features, batch.statuses)
        sifted = self._tree.sift_located(glyphs)
        offsets, members = _translate(
            sifted.offsets, sifted.members, self._offsets, self._matches, self._class_count
        )
        # After the glyphs' own lists comes that of every class.
        lists = np.where(np.diff(offsets), np.arange(len(batch)), len(batch)).astype(np.int32)
        offsets = np.append(offsets, offsets[-1] + self._class_count)
        return Candidates(
            lists, offsets, np.append(members, np.arange(self._class_count, dtype="i4"))
        )


@kernel
def _translate(
    offsets: NDArray[np.int64],
    members: NDArray[np.int32],
    match_offsets: NDArray[np.int64],
    matches: NDArray[np.int32],
    class_count: int,
) -> tuple[NDArray[np.int64], NDArray[np.int32]]:
    """The same lists, with each class replaced by those of its matches that are new to the list."""
    most = 0
    for member in members:
        most += match_offsets[member + 1] - match_offsets[member]
    ends, found, filled = np.zeros(len(offsets), np.int64), np.empty(most, np.int32), 0
    last_list = np.zeros(class_count, np.int32)
    for number in range(1, len(offsets)):
        for member in members[offsets[number - 1] : offsets[number]]:
            for at in range(match_offsets[member], match_offsets[member + 1]):
                if last_list[matches[at]] != number:
                    found[filled], last_list[matches[at]] = matches[at], number
                    filled += 1
        ends[number] = filled
    return ends, found[:filled]
