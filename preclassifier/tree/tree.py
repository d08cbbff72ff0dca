"""A populated tree: lookup, loading and merging."""

import numbers
import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray
from PIL.Image import Image

from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Bitmaps, Polarity
from glyphsieve_io.files import check_writable, read_file, replace_file
from glyphsieve_io.validation import blaming
from preclassifier.glyphs.batches import bilevel_batches
from preclassifier.glyphs.features import FEATURES_VERSION
from preclassifier.population.records import ClassPopulation
from preclassifier.structure.structure import Located, Structure
from preclassifier.tree import file as tree_file
from preclassifier.tree.contents import Contents
from preclassifier.tree.gate import Gate
from preclassifier.tree.shortlists import Shortlist, Sifted, whole_leaves

# The summary needs SciPy, which a lookup can do without.
if TYPE_CHECKING:
    from preclassifier.tree.summary import ClassReport, TreeSummary


class Tree:
    """An immutable preclassifier with its certificate. Get one from `glyphsieve.build` or `load`.

    Only the names that docs/python.md lists are public. The rest may change.
    """

    def __init__(
        self,
        structure: Structure,
        populations: Sequence[ClassPopulation],
        warnings: Sequence[str] = (),
    ) -> None:
        self.structure = structure
        self.populations = tuple(populations)
        # Version 1 of the file, which a tree without a gate keeps to, has no place for them.
        self.warnings = tuple(dict.fromkeys(warnings)) if structure.anchors else ()
        self._leaf_shortlists: dict[int, Shortlist] = {}

    def __repr__(self) -> str:
        state = "certified" if self.certified else "uncertified"
        return f"<Tree {self.id}: {len(self.contents.classes):,} classes, {state}>"

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        """Read a tree file. A damaged one raises `InputError`."""
        parts, tree_id = tree_file.read_tree(data)
        tree = cls(*parts)
        tree.id = tree_id
        return tree

    def to_bytes(self) -> bytes:
        """The content of its .npz file."""
        return tree_file.write_tree(self._parts)

    @property
    def _parts(self) -> tree_file.Parts:
        return tree_file.Parts(self.structure, self.populations, self.warnings)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write its .npz file. An earlier file of that name is replaced only by a whole new one."""
        check_writable(Path(path))
        replace_file(Path(path), self.to_bytes())

    @cached_property
    def id(self) -> str:
        """A hash of the content."""
        return tree_file.tree_id(self._parts)

    @property
    def certified(self) -> bool:
        """Whether every class met its stopping rule."""
        return all(each.certified for each in self.populations)

    @cached_property
    def contents(self) -> Contents:
        return Contents(self.populations, self.structure.leaf_count)

    @cached_property
    def gate(self) -> Gate | None:
        if self.structure.anchors is None:
            return None
        regions = [each.region for each in self.populations if each.region]
        return Gate(self.structure.anchors, regions, self.contents.owners)

    def lookup(
        self, images: Iterable[Image | NDArray[Any]], polarity: Polarity = "auto", widen: float = 1
    ) -> list[Shortlist]:
        """The shortlist of each image: Pillow images or grey arrays, of any size, one glyph each.

        `polarity` is the shade of the ink. "auto" takes it as dark, unless a wholly dark border
        surrounds something light. `widen`, from 1 up, multiplies the distance that the gate lets
        through: lists only gain, so the certificate still holds.
        """
        check_widen(widen)
        found: list[Shortlist] = []
        for batch in bilevel_batches(images, polarity):
            glyphs = self.structure.locate(batch)
            if self.gate:
                found += self.gate.sift(glyphs, widen).shortlists(self.contents)
            else:
                found += self._of_leaves(glyphs.leaves.tolist())
        return found

    def _of_leaves(self, leaves: list[int]) -> Iterable[Shortlist]:
        """Without a gate a leaf has one shortlist, which is long, so it is made once."""
        if new := list(set(leaves).difference(self._leaf_shortlists)):
            made = whole_leaves(np.array(new, np.int32), self.contents).shortlists(self.contents)
            self._leaf_shortlists.update(zip(new, made, strict=True))
        return map(self._leaf_shortlists.__getitem__, leaves)

    def sift(self, images: Bitmaps, widen: float = 1) -> Sifted:
        """`lookup` in arrays, for images that are already ink and paper."""
        return self.sift_located(self.structure.locate(images), widen)

    def sift_located(self, glyphs: Located, widen: float = 1) -> Sifted:
        """`sift`, for images that this tree's structure has located."""
        check_widen(widen)
        if self.gate:
            return self.gate.sift(glyphs, widen)
        return whole_leaves(glyphs.leaves, self.contents)

    def summary(self) -> "TreeSummary":
        """The certificate, the trial and the pruning factor."""
        from preclassifier.tree.summary import summarise

        return summarise(self, self._reports)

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
            "version": tree_file.version_of(self.structure),
            "features": FEATURES_VERSION,
            **{name: array.tolist() for name, array in self.structure.arrays().items()},
            "classes": [name._asdict() for name in self.contents.classes],
            "leaves": [members.tolist() for members in leaves],
            **(self.gate.as_json() if self.gate else {}),
        }


def check_widen(widen: object) -> None:
    if isinstance(widen, bool) or not isinstance(widen, numbers.Real) or not float(widen) >= 1:
        raise InputError(
            f"widen is a number from 1 up, not {widen!r}. Lists can be longer than certified, "
            "and never shorter."
        )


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
    distinct = {_identity(each): each for tree in trees for each in tree.populations}
    warnings = [warning for tree in trees for warning in tree.warnings]
    return Tree(trees[0].structure, list(distinct.values()), warnings)


def _identity(population: ClassPopulation) -> tuple[object, ...]:
    """Equal for copies. A region also depends on its job's size and budget, so it is compared."""
    each, region = population, [part.tobytes() for part in population.region or ()]
    return each.font, each.symbol, each.terms.model_dump_json(), each.samples, *region
