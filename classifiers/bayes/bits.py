"""Binary features: on which side of each of many planes a glyph lies.

Bayes' rule counts correlated features many times over. So the planes are drawn at random in a
space where a class spreads equally in all directions, and every direction is overcounted alike.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from classifiers.model import Arrays, stored
from preclassifier.glyphs.features import FEATURE_COUNT
from preclassifier.growth.discriminants import fit_projections
from preclassifier.structure.projections import Projections

# With 32, one generated glyph in a hundred more is misread, mostly by its accent.
DIRECTIONS = 64
_LARGEST_NORMAL = np.iinfo(np.int8).max


@dataclass(frozen=True, eq=False)
class BitTests:
    """Bit b is whether `normals[:, b]` . (the projections of the features) > `limits[b]`."""

    projections: Projections
    normals: NDArray[np.int8]
    limits: NDArray[np.int32]

    @classmethod
    def fit(cls, rows: NDArray[np.uint8], labels: NDArray[np.int32], count: int, seed: int) -> Self:
        """`count` planes, each half way between two random classes. `labels` are sorted."""
        projections = fit_projections(rows, labels, DIRECTIONS)
        starts = np.flatnonzero(np.diff(labels, prepend=-1))
        parts = np.split(projections.apply(rows), starts[1:])
        means = np.array([part.mean(axis=0) for part in parts])
        random = np.random.default_rng(seed)
        directions = random.normal(size=(means.shape[1], count))
        normals = np.rint(directions * _LARGEST_NORMAL / np.abs(directions).max(axis=0))
        one = random.integers(len(means), size=count)
        other = (one + random.integers(1, len(means), size=count)) % len(means)
        middles = (means[one] + means[other]) / 2
        limits = np.floor((middles.T * normals).sum(axis=0))
        return cls(projections, normals.astype(np.int8), limits.astype(np.int32))

    def bits(self, rows: NDArray[np.uint8]) -> NDArray[np.bool_]:
        """Glyphs x planes."""
        normals, limits = self._as_floats
        return np.asarray(self.projections.apply(rows).astype(np.float32) @ normals > limits)

    @cached_property
    def _as_floats(self) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        # Every sum is a whole number under 2^24, so the product is exact on any machine.
        return self.normals.astype(np.float32), self.limits.astype(np.float32)

    def arrays(self) -> Arrays:
        return {
            "projection_weights": self.projections.weights,
            "projection_biases": self.projections.biases,
            "plane_normals": self.normals,
            "plane_limits": self.limits,
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays, count: int) -> Self:
        weights = stored(arrays, "projection_weights", np.int16, None, FEATURE_COUNT)
        return cls(
            Projections(weights, stored(arrays, "projection_biases", np.int32, len(weights))),
            stored(arrays, "plane_normals", np.int8, len(weights), count),
            stored(arrays, "plane_limits", np.int32, count),
        )
