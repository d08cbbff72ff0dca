"""A grown tree before population: the tests that lead an image to a leaf."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from glyphsieve_io import InputError
from glyphsieve_io.arrays import pack_arrays, unpack_arrays
from glyphsieve_io.bitmaps import Bitmaps
from preclassifier.glyphs.cleanup import Status, clean
from preclassifier.glyphs.features import FEATURE_COUNT, extract
from preclassifier.structure.anchors import AXES, Anchors
from preclassifier.structure.planes import Planes, Points
from preclassifier.structure.projections import Projections

_FORMAT, _VERSION = "glyphsieve-structure", 1
_DTYPES = {
    "node_normals": np.int8,
    "node_limits": np.int32,
    "node_children": np.int32,
    "node_sizes": np.int32,
    "projection_weights": np.int16,
    "projection_biases": np.int32,
}
_ANCHOR_DTYPES = {
    "anchor_points": np.uint8,
    "anchor_offsets": np.int64,
    "anchor_members": np.int32,
    "familiar_distance": np.int32,
}


class Located(NamedTuple):
    """Where some images lie: in the space of the projections, and in the tree."""

    points: Points
    leaves: NDArray[np.int32]  # the negative of its `Status` for an image with no single glyph

    def take(self, rows: NDArray[np.intp] | NDArray[np.bool_] | slice) -> "Located":
        return Located(self.points[rows], self.leaves[rows])


@dataclass(frozen=True, eq=False)
class Structure:
    nodes: Planes
    projections: Projections
    anchors: Anchors | None = None  # only a tree with a gate has them

    @property
    def leaf_count(self) -> int:
        return self.nodes.leaf_count

    def locate(self, images: Bitmaps) -> Located:
        glyphs = clean(images)
        return self.locate_features(extract(glyphs), glyphs.statuses)

    def locate_features(self, rows: NDArray[np.uint8], statuses: NDArray[np.uint8]) -> Located:
        """`locate`, for images whose features are already known."""
        points = self.projections.apply(rows)
        leaves = self.nodes.route(points)
        return Located(points, np.where(statuses == Status.GLYPH, leaves, -statuses.astype("i4")))

    def locate_points(self, points: Points) -> Located:
        return Located(points, self.nodes.route(points))

    def route(self, images: Bitmaps) -> NDArray[np.int32]:
        """The leaves alone."""
        return self.locate(images).leaves

    def arrays(self) -> dict[str, NDArray[Any]]:
        arrays: list[NDArray[Any]] = [*self.nodes, *self.projections, *(self.anchors or ())]
        return dict(zip([*_DTYPES, *_ANCHOR_DTYPES], arrays, strict=False))

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        """The inverse of `arrays`. It refuses anything that could not be walked safely."""
        *node_arrays, weights, biases = typed_arrays(arrays, _DTYPES)
        if biases.ndim != 1 or weights.shape != (len(biases), FEATURE_COUNT):
            raise damaged("its projections have the wrong shape")
        nodes = Planes(*node_arrays)
        if not nodes.is_valid(len(biases)):
            raise damaged("its nodes do not form a tree")
        anchors = None
        if arrays.keys() & _ANCHOR_DTYPES.keys():
            anchors = Anchors(*typed_arrays(arrays, _ANCHOR_DTYPES))
            if len(biases) != AXES or not anchors.is_valid(nodes.leaf_count):
                raise damaged("its anchors do not fit its leaves")
        return cls(nodes, Projections(weights, biases), anchors)

    def to_bytes(self) -> bytes:
        return pack_arrays({"format": _FORMAT, "version": _VERSION}, self.arrays(), compress=False)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        return cls.from_arrays(unpack_arrays(data, _FORMAT, _VERSION)[1])


def damaged(cause: str) -> InputError:
    return InputError(f"The tree file is damaged: {cause}. Fetch or build it again.")


def typed_arrays(
    arrays: Mapping[str, NDArray[Any]], dtypes: Mapping[str, DTypeLike]
) -> list[NDArray[Any]]:
    """The arrays that `dtypes` names, each checked for its type and laid out for the kernels."""
    for name, dtype in dtypes.items():
        if name not in arrays or arrays[name].dtype != dtype or not arrays[name].ndim:
            raise damaged(f"it has no array {name!r} of {np.dtype(dtype).name}")
    return [np.ascontiguousarray(arrays[name]) for name in dtypes]
