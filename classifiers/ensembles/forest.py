"""The ensembles of all the classes, as flat arrays."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from classifiers.ensembles.adaboost import Member
from classifiers.ensembles.gain_ratio import Levels
from classifiers.model import Arrays, damaged, stored
from glyphsieve_io.bitmaps import offsets_of
from glyphsieve_io.kernels import kernel
from preclassifier.structure.nodes import LEAF


class Forest(NamedTuple):
    """Class c has the trees from `first_trees[c]`, and tree t the nodes from `roots[t]`.

    The nodes are as in `Nodes`, but that a leaf's entry in `children` is its vote, 0 or 1.
    """

    first_trees: NDArray[np.int64]
    roots: NDArray[np.int64]
    weights: NDArray[np.float64]  # those of a class add up to 1
    features: NDArray[np.int16]
    thresholds: NDArray[np.uint8]
    children: NDArray[np.int32]

    @classmethod
    def of(cls, ensembles: Sequence[Sequence[Member]]) -> Self:
        trees = [member.tree for ensemble in ensembles for member in ensemble]
        roots = offsets_of([len(tree.nodes.features) for tree in trees])
        features, thresholds, children = (
            np.empty(roots[-1], dtype) for dtype in (np.int16, np.uint8, np.int32)
        )
        for (nodes, votes), root, end in zip(trees, roots, roots[1:], strict=False):
            features[root:end], thresholds[root:end] = nodes.features, nodes.thresholds
            children[root:end] = nodes.children + root
            children[root:end][nodes.features == LEAF] = votes
        totals = [sum(member.weight for member in ensemble) for ensemble in ensembles]
        weights = [
            member.weight / total
            for ensemble, total in zip(ensembles, totals, strict=True)
            for member in ensemble
        ]
        first_trees = offsets_of([len(ensemble) for ensemble in ensembles])
        return cls(first_trees, roots, np.array(weights), features, thresholds, children)

    @classmethod
    def checked(cls, arrays: Arrays, class_count: int, feature_count: int) -> Self:
        """A stored forest, in which every walk stays in its own tree and ends."""
        weights = stored(arrays, "weights", np.float64, None)
        features = stored(arrays, "features", np.int16, None)
        forest = cls(
            stored(arrays, "first_trees", np.int64, class_count + 1),
            stored(arrays, "roots", np.int64, len(weights) + 1),
            weights,
            features,
            stored(arrays, "thresholds", np.uint8, len(features)),
            stored(arrays, "children", np.int32, len(features)),
        )
        if not forest._is_valid(feature_count):
            raise damaged("its trees are not trees")
        return forest

    def outputs(self, levels: Levels, wanted: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Glyphs x classes: the weighted share of the class's trees that claim the glyph.

        Only the ensembles that `wanted` marks for a glyph are run on it.
        """
        return _outputs(*self, levels, wanted)

    def _is_valid(self, feature_count: int) -> bool:
        if not (
            _are_offsets(self.first_trees, len(self.weights))
            and _are_offsets(self.roots, len(self.features))
            and np.all(np.diff(self.roots) > 0)
        ):
            return False
        ends = np.repeat(self.roots[1:], np.diff(self.roots))
        goes_down = (self.children > np.arange(len(ends))) & (self.children < ends - 1)
        return bool(
            np.all((self.features >= LEAF) & (self.features < feature_count))
            and np.all(np.where(self.features == LEAF, np.isin(self.children, (0, 1)), goes_down))
            and np.all((self.weights >= 0) & (self.weights <= 1))
        )


def _are_offsets(offsets: NDArray[np.int64], total: int) -> bool:
    return bool(offsets[0] == 0 and offsets[-1] == total and np.all(offsets[1:] >= offsets[:-1]))


@kernel
def _outputs(
    first_trees: NDArray[np.int64],
    roots: NDArray[np.int64],
    weights: NDArray[np.float64],
    features: NDArray[np.int16],
    thresholds: NDArray[np.uint8],
    children: NDArray[np.int32],
    levels: Levels,
    wanted: NDArray[np.bool_],
) -> NDArray[np.float64]:
    """All glyphs take a step down one tree together, so no step waits for the one before it."""
    outputs = np.zeros(wanted.shape)
    walking, nodes = np.empty(len(levels), np.uint32), np.empty(len(levels), np.uint32)
    for label in range(wanted.shape[1]):
        glyphs = np.flatnonzero(wanted[:, label])
        for tree in range(first_trees[label], first_trees[label + 1]):
            for i in range(len(glyphs)):
                walking[i], nodes[glyphs[i]] = glyphs[i], roots[tree]
            count = np.int64(len(glyphs) if features[roots[tree]] != LEAF else 0)
            while count:
                remaining = np.uint64(0)
                for i in range(count):
                    glyph = walking[i]
                    node = nodes[glyph]
                    goes_right = levels[glyph, np.uint16(features[node])] > thresholds[node]
                    child = np.uint32(children[node] + goes_right)
                    nodes[glyph], walking[remaining] = child, glyph
                    remaining += np.uint64(features[child] != LEAF)
                count = np.int64(remaining)
            for glyph in glyphs:
                outputs[glyph, label] += weights[tree] * children[nodes[glyph]]
    return outputs
