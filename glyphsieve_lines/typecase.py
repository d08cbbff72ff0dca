"""All the sorts that a tree gives a reader, and which of them each leaf holds."""

import unicodedata
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io import InputError
from glyphsieve_io.kernels import kernel
from glyphsieve_lines.blobs import Indexes, Mask
from glyphsieve_lines.sorts import Symbols, class_sorts, drawn_sorts, joined, twin_sorts
from glyphsieve_lines.symbols import kind_of, rarity
from preclassifier import Tree
from preclassifier.structure.anchors import FARTHEST, squared_distance
from preclassifier.structure.planes import Points
from preclassifier.structure.structure import Located

Numbers = NDArray[np.int32]

# Type that most books have and few alphabets list: what to draw, and how it is spelled. Each is
# added if the tree has the plain symbols that it stands for.
LIGATURES = {"ﬁ": "fi", "ﬂ": "fl", "ﬀ": "ff", "ﬃ": "ffi", "ﬄ": "ffl"}
_PUNCTUATION = {"‘": "'", "’": "'", "“": '"', "”": '"', "—": "-"}
# A class's later centres stand for its rare, damaged samples.
_LATER_CENTRE_COST = 0.05

_cases: "WeakKeyDictionary[Tree, Typecase]" = WeakKeyDictionary()


class Lists(NamedTuple):
    """A glyph in leaf l is compared with the sorts `members[starts[l]:ends[l]]`."""

    starts: Indexes
    ends: Indexes
    members: Numbers

    def only(self, kept: Mask) -> "Lists":
        """`kept` has a mark for each member."""
        before = np.append(0, np.cumsum(kept))
        return Lists(before[self.starts], before[self.ends], self.members[kept])

    def everywhere(self, members: Indexes) -> "Lists":
        """These sorts in every leaf."""
        starts = np.zeros_like(self.starts)
        return Lists(starts, starts + len(members), members.astype(np.int32))


class Typecase:
    """`sorts` holds the centres of the tree's classes, then their twins, then the `extras`."""

    def __init__(self, tree: Tree) -> None:
        if (gate := tree.gate) is None:
            raise InputError(
                "This tree has no gate, so it measures no distances to choose cuts by. "
                'Build it again with the default rule, "gated".'
            )
        self.structure = tree.structure
        #: Shapes are judged against this squared distance, which few generated samples exceed.
        self.familiar = max(1, int(gate.anchors.familiar[0]))
        self.symbols = Symbols()
        by_class = dict(zip(tree.contents.owners, tree.populations, strict=True))
        centres = class_sorts(list(by_class.values()), self.symbols).take(gate.classes)
        is_first = np.diff(gate.classes, prepend=-1) != 0
        centres = centres._replace(centres=gate.centres, costs=_LATER_CENTRE_COST * ~is_first)
        twins, rows = twin_sorts(centres, self.symbols)
        #: For each centre, the number of its twin among the sorts, or -1.
        self.twins = np.full(len(is_first), -1)
        self.twins[rows] = len(is_first) + np.arange(len(rows))
        extras = drawn_sorts(self._missing().items(), self.structure, self.symbols)
        self.sorts = joined(centres, twins, extras)
        self.extras = np.arange(len(is_first) + len(rows), len(self.sorts.costs))
        self.is_first = np.concatenate([is_first, is_first[rows], np.ones(len(self.extras), "?")])
        self.names = self.symbols.names
        self.kinds = np.array([kind_of(name) for name in self.names])
        self.rarities = np.array([rarity(name) for name in self.names])
        self.is_dotted = np.array([name in ("i", "j", "!") for name in self.names])
        self.is_letter = np.array([name[0].isalnum() for name in self.names])

        #: All that each leaf holds. Most of it is there for the sake of rare, odd glyphs.
        self.leaves = Lists(gate.offsets[:-1], gate.offsets[1:], gate.members)
        leaves = np.repeat(np.arange(len(gate.offsets) - 1), np.diff(gate.offsets))
        is_usual = np.isin(leaves << 32 | gate.classes[gate.members], _usual_places(tree))
        #: The classes whose samples did reach each leaf, and those less the accented letters.
        self.usual_leaves = self.leaves.only(is_usual)
        bases = (unicodedata.normalize("NFD", name)[0] for name in self.names)
        is_bare = [
            base == name[0] or base not in self.symbols.numbers
            for base, name in zip(bases, self.names, strict=True)
        ]
        self.is_plain = is_first & np.array(is_bare)[centres.symbols]
        self.plain_leaves = self.leaves.only(is_usual & self.is_plain[gate.members])

    def nearest(self, glyphs: Located) -> tuple[Indexes, Indexes]:
        """For each glyph, the nearest plain sort of its leaf, and the squared distance to it."""
        return _nearest(glyphs.points, glyphs.leaves, self.sorts.centres, self.plain_leaves)

    def _missing(self) -> dict[str, str]:
        known = self.symbols.numbers.keys()
        ligatures = {drawn: text for drawn, text in LIGATURES.items() if known >= set(text)}
        marks = {mark: mark for mark, plain in _PUNCTUATION.items() if known >= {plain, "e"}}
        return {
            drawn: text for drawn, text in (ligatures | marks).items() if not known & {drawn, text}
        }


def _usual_places(tree: Tree) -> Indexes:
    """Each leaf that a class's samples reached, with the class in its low bits."""
    kept = [each.kept for each in tree.populations]
    owners = np.repeat(tree.contents.owners, [len(each.leaves) for each in kept])
    leaves, counts = (np.concatenate(column).astype(np.int64) for column in zip(*kept, strict=True))
    places: Indexes = (leaves << 32 | owners)[counts > 0]
    return places


def typecase(tree: Tree) -> Typecase:
    """Made once for each tree, as it takes longer than reading a page."""
    if tree not in _cases:
        _cases[tree] = Typecase(tree)
    return _cases[tree]


@kernel
def _nearest(
    points: Points, leaves: Numbers, centres: Points, lists: Lists
) -> tuple[Indexes, Indexes]:
    starts, ends, members = lists
    sorts, distances = np.empty(len(points), np.int64), np.empty(len(points), np.int64)
    for point, leaf in enumerate(leaves):
        best = FARTHEST << 32
        if leaf >= 0:
            for at in range(np.uint64(starts[leaf]), np.uint64(ends[leaf])):
                sort = members[at]
                best = min(best, squared_distance(points, point, centres, sort) << 32 | sort)
        sorts[point], distances[point] = best & 0xFFFFFFFF, best >> 32
    return sorts, distances
