"""All the sorts that a tree gives a reader."""

from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io import InputError
from glyphsieve_lines.sorts import Sorts, Symbols, class_sorts, drawn_sorts, joined, twin_sorts
from preclassifier import Tree
from preclassifier.structure.structure import Located
from preclassifier.tree.shortlists import Sifted

# Type that most books have and few alphabets list: what to draw, and how it is spelled. Each is
# added if the tree has the plain symbols that it stands for.
LIGATURES = {"ﬁ": "fi", "ﬂ": "fl", "ﬀ": "ff", "ﬃ": "ffi", "ﬄ": "ffl"}
_PUNCTUATION = {"‘": "'", "’": "'", "“": '"', "”": '"', "—": "-"}

_cases: "WeakKeyDictionary[Tree, Typecase]" = WeakKeyDictionary()


class Typecase:
    """`sorts` holds the tree's classes, then their twins, then the `extras`."""

    def __init__(self, tree: Tree) -> None:
        if tree.gate is None:
            raise InputError(
                "This tree has no gate, so it measures no distances to choose cuts by. "
                'Build it again with the default rule, "gated".'
            )
        self.structure = tree.structure
        #: The classes worth trying for each glyph.
        self.sift: Callable[[Located, float], Sifted] = tree.gate.sift
        anchors = tree.gate.anchors
        self.nearness: Callable[[Located], NDArray[np.int32]] = lambda at: anchors.nearest(*at)
        #: Shapes are judged against this squared distance, which few generated samples exceed.
        self.familiar = max(1, int(tree.gate.anchors.familiar[0]))
        self.symbols = Symbols()
        by_class = dict(zip(tree.contents.owners, tree.populations, strict=True))
        self.classes = class_sorts(list(by_class.values()), self.symbols)
        twins, rows = twin_sorts(self.classes, self.symbols)
        #: For each class, the number of its twin among the sorts, or -1.
        self.twins = np.full(len(by_class), -1)
        self.twins[rows] = len(by_class) + np.arange(len(rows))
        self.extras = drawn_sorts(self._missing().items(), self.structure, self.symbols)
        self.sorts: Sorts = joined(self.classes, twins, self.extras)
        self.names = self.symbols.names
        self.is_letter = np.array([name[0].isalnum() for name in self.names])

    def _missing(self) -> dict[str, str]:
        known = self.symbols.numbers.keys()
        ligatures = {drawn: text for drawn, text in LIGATURES.items() if known >= set(text)}
        marks = {
            mark: mark for mark, plain in _PUNCTUATION.items() if plain in known and "e" in known
        }
        return {
            drawn: text for drawn, text in (ligatures | marks).items() if not known & {drawn, text}
        }


def typecase(tree: Tree) -> Typecase:
    """Made once for each tree, as it takes longer than reading a page."""
    if tree not in _cases:
        _cases[tree] = Typecase(tree)
    return _cases[tree]
