"""The styles of a class, each about round and with a centre of its own.

A symbol in one typeface has one style. Real glyphs mix hands or founts, so their samples are
clustered. Every sum here is of integers and exact, so any process finds the same styles.
"""

import math

import numpy as np
from numpy.typing import NDArray

from defect_model import Source
from defect_model.datasets.source import GlyphSource

# n real glyphs make this many styles for each root of n.
STYLES_PER_ROOT = 1.0
MOST_STYLES = 64
_ITERATIONS = 8

Rows = NDArray[np.uint8]


def style_count(source: Source) -> int:
    if not isinstance(source, GlyphSource):
        return 1
    glyphs = len(source.split.building[source.symbol])
    return min(max(int(STYLES_PER_ROOT * math.sqrt(glyphs)), 1), MOST_STYLES)


def find_styles(rows: Rows, most: int) -> NDArray[np.intp]:
    """The style of each row of one class's features, by k-means, numbered from 0 with no gap."""
    styles = np.zeros(len(rows), np.intp)
    if most == 1 or not len(rows):
        return styles
    # Samples are independent, so the first few are a random choice.
    samples, means = rows.astype(np.float64), rows[:most].astype(np.float64)
    for _ in range(_ITERATIONS):
        nearest = np.argmin((means * means).sum(axis=1) - 2 * samples @ means.T, axis=1)
        styles = np.unique(nearest, return_inverse=True)[1]
        means = centres_of(rows, styles).astype(np.float64)
    return styles


def centres_of(rows: Rows, styles: NDArray[np.integer]) -> Rows:
    """The rounded mean of each style's rows."""
    counts = np.bincount(styles)
    ordered = rows if np.all(styles[1:] >= styles[:-1]) else rows[np.argsort(styles)]
    sums = [part.sum(axis=0, dtype=np.int64) for part in np.split(ordered, np.cumsum(counts)[:-1])]
    centres: Rows = ((2 * np.array(sums) + counts[:, None]) // (2 * counts[:, None])).astype("u1")
    return centres
