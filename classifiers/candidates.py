"""A tree's shortlists, in the class numbers of one recogniser."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from classifiers.batch import Batch
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import offsets_of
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
    none, for all its classes of that symbol. A leaf that names no known symbol rules nothing out.
    """

    def __init__(self, tree: Tree, classes: Sequence[GlyphClass]) -> None:
        self._structure = tree.structure
        leaves, members = _translate(tree, classes)
        sizes = np.bincount(leaves, minlength=tree.structure.leaf_count)
        # After the leaves' own lists comes that of every class.
        self._offsets = offsets_of(np.append(sizes, len(classes)))
        self._members = np.append(members, np.arange(len(classes))).astype(np.int32)
        self._lists = np.where(sizes, np.arange(len(sizes)), len(sizes)).astype(np.int32)

    def candidates(self, batch: Batch) -> Candidates:
        leaves = self._structure.route_features(batch.features, batch.statuses)
        # An image with no glyph has no leaf. Any list will do, as it gets no answer.
        return Candidates(self._lists[np.maximum(leaves, 0)], self._offsets, self._members)


def _translate(
    tree: Tree, classes: Sequence[GlyphClass]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Every distinct pair of a leaf and a class of the recogniser, sorted by leaf."""
    exact = {name: [number] for number, name in enumerate(classes)}
    by_symbol = defaultdict(list)
    for number, name in enumerate(classes):
        by_symbol[name.symbol].append(number)
    contents = tree.contents
    matches = [exact.get(name) or by_symbol[name.symbol] for name in contents.classes]
    if not any(matches):
        raise InputError(
            "The tree and the recogniser have no symbol in common. Use a tree that was built "
            "for the recogniser's alphabet, or none."
        )
    sizes = np.array([len(match) for match in matches])
    flat = np.array([number for match in matches for number in match])
    repeats = sizes[contents.members]
    shifts = offsets_of(sizes)[contents.members] - offsets_of(repeats)[:-1]
    members = flat[np.repeat(shifts, repeats) + np.arange(repeats.sum())]
    leaves = np.repeat(np.repeat(np.arange(len(contents.sizes)), contents.sizes), repeats)
    return np.divmod(np.unique(leaves * len(classes) + members), len(classes))
