"""Learning a document's own type from the glyphs that were found in it."""

import numpy as np

from glyphsieve_io.kernels import kernel
from glyphsieve_lines.blobs import Floats, Indexes
from glyphsieve_lines.sorts import HIGH, LOW, Sorts
from preclassifier.structure.anchors import squared_distance
from preclassifier.structure.planes import Points

# Of the tree's familiar distance: glyphs further apart are of two sorts, as roman and italic are.
_RADIUS = 1.0
_SAME_SIZE = 0.25  # in x-heights


def learn(glyphs: Sorts, familiar: int, fewest: int, most: int) -> tuple[Sorts, Indexes]:
    """Sorts that are each the mean of at least `fewest` alike glyphs, and how many they have.

    Each glyph is given as a sort of its own. Those of low cost go first, and found the groups.
    A symbol has at `most` so many.
    """
    glyphs = glyphs.take(np.lexsort((glyphs.costs, glyphs.symbols)))
    groups, centres = _gather(
        glyphs.symbols, glyphs.centres, glyphs.sizes, _RADIUS * familiar, most
    )
    rows = np.flatnonzero(groups >= 0)
    counts = np.bincount(groups[rows], minlength=len(groups))
    kept = np.flatnonzero(counts >= fewest)
    sums = [np.bincount(groups[rows], column, len(groups))[kept] for column in glyphs.sizes[rows].T]
    sizes = np.stack(sums, axis=1) / counts[kept, None]
    return Sorts(glyphs.symbols[kept], centres[kept], sizes, np.zeros(len(kept))), counts[kept]


@kernel
def _gather(
    symbols: Indexes, points: Points, sizes: Floats, radius: float, most: int
) -> tuple[Indexes, Points]:
    """Each glyph's group, named by its first glyph, or -1; and at each name, its mean."""
    groups, centres = np.full(len(points), -1), points.copy()
    founders, counts = np.empty(most, np.int64), np.empty(most, np.int64)
    sums, founded = np.empty((most, points.shape[1]), np.int64), 0
    for glyph in range(len(points)):
        if glyph and symbols[glyph] != symbols[glyph - 1]:
            founded = 0
        best, nearest = founded, radius
        for group in range(founded):
            founder = founders[group]
            distance = squared_distance(points, glyph, centres, founder)
            above, below = (
                abs(sizes[glyph, HIGH] - sizes[founder, HIGH]),
                abs(sizes[glyph, LOW] - sizes[founder, LOW]),
            )
            if distance < nearest and max(above, below) < _SAME_SIZE:
                best, nearest = group, distance
        if best == most:
            continue
        if best == founded:
            founders[best], counts[best] = glyph, 0
            sums[best] = 0
            founded += 1
        groups[glyph] = founders[best]
        counts[best] += 1
        for axis in range(points.shape[1]):
            sums[best, axis] += points[glyph, axis]
            centres[founders[best], axis] = int(sums[best, axis] / counts[best] + 0.5)
    return groups, centres
