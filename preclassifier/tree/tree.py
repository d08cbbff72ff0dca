"""A populated tree: lookup, loading and merging."""

import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray
from PIL.Image import Image

from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Bitmaps, Polarity, offsets_of
from glyphsieve_io.files import check_writable, read_file, replace_file
from glyphsieve_io.validation import blaming
from preclassifier.glyphs.batches import bilevel_batches
from preclassifier.glyphs.cleanup import PROBLEMS
from preclassifier.glyphs.features import FEATURES_VERSION
from preclassifier.population.records import ClassPopulation
from preclassifier.structure.structure import Structure
from preclassifier.tree import file as tree_file
from preclassifier.tree.contents import Contents
from preclassifier.tree.shortlists import Shortlist, Sifted

# The summary needs SciPy, which a lookup can do without.
if TYPE_CHECKING:
    from preclassifier.tree.summary import ClassReport, TreeSummary


class Tree:
    """An immutable preclassifier with its certificate. Get one from `glyphsieve.build` or `load`.

    The constructor, `structure`, `populations`, `contents`, `shortlist` and `structure_json` are
    for glyphsieve's own packages, and may change.
    """

    def __init__(self, structure: Structure, populations: Sequence[ClassPopulation]) -> None:
        self.structure = structure
        self.populations = tuple(populations)
        self._shortlists = {
            -int(status): Shortlist(None, (), (), problem) for status, problem in PROBLEMS.items()
        }

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Read a tree file. A damaged one raises `InputError`."""
        structure, populations, tree_id = tree_file.read_tree(data)
        tree = cls(structure, populations)
        tree.id = tree_id
        return tree

    def to_bytes(self) -> bytes:
        """The content of its .npz file."""
        return tree_file.write_tree(self.structure, self.populations)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write its .npz file. An earlier file of that name is replaced only by a whole new one."""
        check_writable(Path(path))
        replace_file(Path(path), self.to_bytes())

    @cached_property
    def id(self) -> str:
        """A hash of the content."""
        return tree_file.tree_id(self.structure, self.populations)

    @property
    def certified(self) -> bool:
        """Whether every class met its stopping rule."""
        return all(each.certified for each in self.populations)

    @cached_property
    def contents(self) -> Contents:
        return Contents(self.populations, self.structure.leaf_count)

    def lookup(
        self, images: Iterable[Image | NDArray[Any]], polarity: Polarity = "auto"
    ) -> list[Shortlist]:
        """The shortlist of each image: Pillow images or grey arrays, of any size, one glyph each.

        `polarity` is the shade of the ink. "auto" takes it as dark, unless a wholly dark border
        surrounds something light.
        """
        known = self._shortlists.get
        return [
            known(leaf) or self.shortlist(leaf)
            for batch in bilevel_batches(images, polarity)
            for leaf in self.structure.route(batch).tolist()
        ]

    def sift(self, images: Bitmaps, widen: float = 1) -> Sifted:
        """`lookup` in arrays, for images that are already ink and paper."""
        leaves = self.structure.route(images)
        sizes = np.where(leaves >= 0, self.contents.sizes[np.maximum(leaves, 0)], 0)
        offsets = offsets_of(sizes)
        shifts = self.contents.offsets[np.maximum(leaves, 0)] - offsets[:-1]
        members = self.contents.members[np.repeat(shifts, sizes) + np.arange(offsets[-1])]
        return Sifted(leaves, offsets, members, np.zeros_like(members), np.zeros(len(leaves), bool))

    def shortlist(self, leaf: int) -> Shortlist:
        """The shortlist of a leaf, as `Structure.route` numbers them."""
        found = self._shortlists.get(leaf)
        if found is None:
            classes = tuple(map(self.contents.classes.__getitem__, self.contents.of(leaf).tolist()))
            symbols = tuple(dict.fromkeys([symbol for _, symbol in classes]))
            found = self._shortlists[leaf] = Shortlist(
                leaf, symbols, classes, None, (0,) * len(symbols)
            )
        return found

    def summary(self) -> "TreeSummary":
        """The certificate, the trial and the pruning factor."""
        from preclassifier.tree.summary import summarise

        return summarise(self.id, self.populations, self.contents, self._reports)

    def class_reports(self) -> list["ClassReport"]:
        """The samples, failures and trial error of each class."""
        return list(self._reports)

    @cached_property
    def _reports(self) -> list["ClassReport"]:
        from preclassifier.tree.summary import report_classes

        return report_classes(self.populations, self.contents)

    def structure_json(self) -> dict[str, Any]:
        """All that a port of lookup needs, as JSON. Each leaf lists indexes into `classes`."""
        leaves = np.split(self.contents.members, self.contents.offsets[1:-1])
        return {
            "version": tree_file.VERSION,
            "features": FEATURES_VERSION,
            **{name: array.tolist() for name, array in self.structure.arrays().items()},
            "classes": [name._asdict() for name in self.contents.classes],
            "leaves": [members.tolist() for members in leaves],
        }


def load(path: str | os.PathLike[str]) -> Tree:
    """Open a tree file. This needs no server and no font."""
    return Tree.from_bytes(Path(path).read_bytes())


def read_tree(path: Path) -> Tree:
    """As `load`, but every fault is an InputError that names the file."""
    data = read_file(path)
    with blaming(str(path)):
        return Tree.from_bytes(data)


def merge(trees: Sequence[Tree]) -> Tree:
    """The union of trees that share a structure. Leaves only gain, so every promise still holds."""
    if not trees:
        raise InputError("There are no trees to merge. Give at least one.")
    if len({tree.structure.to_bytes() for tree in trees}) > 1:
        raise InputError(
            "These trees do not share a structure, so their leaves cannot be joined. "
            "Build the others with base_tree set to the first."
        )
    # Population is a pure function of these, so equal ones are copies.
    distinct = {
        (each.font, each.symbol, each.terms.model_dump_json(), each.samples): each
        for tree in trees
        for each in tree.populations
    }
    return Tree(trees[0].structure, list(distinct.values()))
