"""A grown tree before population: the tests that lead an image to a leaf."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray

from glyphsieve_io import InputError
from glyphsieve_io.arrays import pack_arrays, unpack_arrays
from glyphsieve_io.bitmaps import Bitmaps
from preclassifier.glyphs.cleanup import Status, clean
from preclassifier.glyphs.features import FEATURE_COUNT, extract
from preclassifier.structure.planes import Planes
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


@dataclass(frozen=True, eq=False)
class Structure:
    nodes: Planes
    projections: Projections

    @property
    def leaf_count(self) -> int:
        return self.nodes.leaf_count

    def route(self, images: Bitmaps) -> NDArray[np.int32]:
        """The leaf of each image, or the negative of its `Status` if it holds no single glyph."""
        glyphs = clean(images)
        return self.route_features(extract(glyphs), glyphs.statuses)

    def route_features(
        self, rows: NDArray[np.uint8], statuses: NDArray[np.uint8]
    ) -> NDArray[np.int32]:
        """`route`, for images whose features are already known."""
        leaves = self.nodes.route(self.projections.apply(rows))
        return np.where(statuses == Status.GLYPH, leaves, -statuses.astype(np.int32))

    def arrays(self) -> dict[str, NDArray[Any]]:
        return dict(zip(_DTYPES, (*self.nodes, *self.projections), strict=True))

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        """The inverse of `arrays`. It refuses anything that could not be walked safely."""
        *node_arrays, weights, biases = typed_arrays(arrays, _DTYPES)
        if biases.ndim != 1 or weights.shape != (len(biases), FEATURE_COUNT):
            raise damaged("its projections have the wrong shape")
        nodes = Planes(*node_arrays)
        if not nodes.is_valid(len(biases)):
            raise damaged("its nodes do not form a tree")
        return cls(nodes, Projections(weights, biases))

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
