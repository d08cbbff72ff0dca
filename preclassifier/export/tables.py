"""A tree as the flat arrays of `glyphsieve_tree`, whose fields c/glyphsieve.h describes."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import offsets_of
from preclassifier.structure.anchors import AXES
from preclassifier.structure.structure import Structure
from preclassifier.tree.contents import Contents
from preclassifier.tree.gate import Gate
from preclassifier.tree.tree import Tree

Arrays = dict[str, NDArray[Any] | None]
#: So many marks can be numbered in 16 bits.
NARROW_MARKS = 2**16
# The library screens so many marks at a time.
_MARKS_AT_ONCE = 8
# As in c/glyphsieve.c.
_FIXED_BYTES, _MARK_BYTES, _RUN_BYTES, _LEAST_RUNS = 20480, 60, 16, 2048


class _Marks(NamedTuple):
    cuts: NDArray[np.int64]
    lists: NDArray[np.integer]
    classes: NDArray[np.integer]
    centres: NDArray[np.uint8] | None = None
    reaches: NDArray[np.int32] | None = None


def arrays_of(tree: Tree) -> Arrays:
    """The library's own arrays, in the order of their fields. None is a null pointer."""
    marks = _gated_marks(tree.gate) if tree.gate else _plain_marks(tree.contents)
    is_narrow = len(marks.classes) <= NARROW_MARKS
    lists = np.pad(marks.lists, (0, _MARKS_AT_ONCE - 1))
    return {
        **_walk(tree.structure),
        "cuts": marks.cuts.astype(np.uint32),
        "narrow_lists": lists.astype(np.uint16) if is_narrow else None,
        "wide_lists": None if is_narrow else lists.astype(np.uint32),
        "mark_classes": marks.classes.astype(np.uint32),
        "centres": marks.centres,
        "reaches": marks.reaches,
    }


def longest_leaf(tree: Tree) -> int:
    return int(np.diff((tree.gate or tree.contents).offsets).max())


def workspace_size(tree: Tree, side: int) -> int:
    """What `glyphsieve_workspace_size` gives for a square image."""
    for_tree = _FIXED_BYTES + _MARK_BYTES * longest_leaf(tree) + len(tree.contents.symbols)
    return for_tree + side**2 + _RUN_BYTES * max(side * ((side + 1) // 2), _LEAST_RUNS)


def _walk(structure: Structure) -> Arrays:
    nodes, (weights, biases) = structure.nodes, structure.projections
    if len(biases) > AXES:
        raise InputError(f"The tree has over {AXES} projections, which no build gives.")
    # Leaves have no plane, so leaving them out halves the planes.
    forks = np.flatnonzero(nodes.children >= 0)
    forks = forks[np.argsort(nodes.children[forks])]
    return {
        "weights": weights,
        "biases": biases,
        "children": nodes.children,
        "limits": nodes.limits[forks],
        "normals": np.pad(nodes.normals[forks], ((0, 0), (0, AXES - len(biases)))),
    }


def _plain_marks(contents: Contents) -> _Marks:
    cuts = np.repeat(contents.offsets, 2)[:-1]
    return _Marks(cuts, contents.members, np.arange(len(contents.classes)))


def _gated_marks(gate: Gate) -> _Marks:
    """Each centre is a mark. An anchor shares the mark of an equal centre, as most of them can."""
    anchors, centre_count = gate.anchors, len(gate.centres)
    points = np.concatenate([gate.centres, anchors.points])
    _, firsts, copies = np.unique(points, axis=0, return_index=True, return_inverse=True)
    originals = firsts[copies][centre_count:]
    kept = np.union1d(np.arange(centre_count), originals)
    anchoring = np.searchsorted(kept, originals)[anchors.members]
    sizes = np.column_stack([np.diff(anchors.offsets), np.diff(gate.offsets)]).ravel()
    lists = np.empty(sizes.sum(), np.int64)
    is_anchor = np.repeat(np.arange(len(sizes)) % 2 == 0, sizes)
    lists[is_anchor], lists[~is_anchor] = anchoring, gate.members
    classless = (0, len(kept) - centre_count)
    return _Marks(
        cuts=offsets_of(sizes),
        lists=lists,
        classes=np.pad(gate.classes, classless),
        centres=points[kept],
        reaches=np.pad(gate.reaches, classless),
    )
