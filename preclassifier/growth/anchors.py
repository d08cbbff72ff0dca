"""Choosing each leaf's anchors: the centres of the styles that reached it in growth."""

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.bitmaps import offsets_of
from preclassifier.growth.styles import centres_of
from preclassifier.structure.anchors import Anchors
from preclassifier.structure.planes import Planes, Points

# So many of the growth samples count as familiar. The rest are mostly broken glyphs, which lie
# farther out than a pair of letters or another script does.
FAMILIAR_SHARE = 0.99


def fit_anchors(nodes: Planes, points: Points, styles: NDArray[np.int32]) -> Anchors:
    """`styles` are sorted, and numbered from 0 with no gap."""
    centres, leaves = centres_of(points, styles), nodes.route(points)
    pairs = np.unique(leaves.astype(np.int64) * len(centres) + styles)
    offsets = offsets_of(np.bincount(pairs // len(centres), minlength=nodes.leaf_count))
    anchors = Anchors(centres, offsets, (pairs % len(centres)).astype("i4"), np.zeros(1, "i4"))
    nearest = anchors.nearest(points, leaves)
    anchors.familiar[0] = np.quantile(nearest, FAMILIAR_SHARE, method="higher")
    return anchors
