"""A dataset divided into the glyphs that build a tree and those that judge it."""

from collections import defaultdict
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from defect_model.datasets.dataset import Dataset
from defect_model.datasets.holdout import has_groups, has_test_rows, hold_out
from glyphsieve_io.limits import check_limit

HeldOutBy = Literal["groups", "glyphs", "test_rows"]
Rows = NDArray[np.intp]

# The median letter of running text is a little over half an em high.
_EMS_PER_MEDIAN_HEIGHT = 0.55
_SMALLEST_EM = 8
_MEASURED_GLYPHS = 2000


class Scale(NamedTuple):
    """Guesses, in pixels, that suit a deformation to the glyphs."""

    em: int
    stroke: float  # of the thinner glyphs


class Split:
    """Exact repeats are on neither side, and a blank glyph cannot be built from."""

    def __init__(self, dataset: Dataset, share: float, seed: int) -> None:
        self.dataset, self.share, self.seed = dataset, share, seed
        longest = int(max(dataset.greys.heights.max(), dataset.greys.widths.max()))
        check_limit("max_glyph_pixels", longest, "the longest side of a glyph of the dataset")
        self.bitmaps = dataset.bitmaps()
        held, is_new = hold_out(dataset, share, seed), ~dataset.repeats
        has_ink = np.maximum.reduceat(self.bitmaps.pixels, self.bitmaps.offsets[:-1]) > 0
        building = np.flatnonzero(~held & is_new & has_ink)
        #: The rows of each symbol.
        self.building = self._by_symbol(building)
        self.held_out = self._by_symbol(np.flatnonzero(held & is_new))
        step = 1 + len(building) // _MEASURED_GLYPHS
        self.scale = _scale_of([self.bitmaps[row] for row in building[::step].tolist()])
        self.held_out_by: HeldOutBy = "groups" if has_groups(dataset) else "glyphs"
        if has_test_rows(dataset):
            self.held_out_by = "test_rows"
        #: Held-out glyphs of symbols that there is nothing to build from.
        self.unseen = sum(len(r) for s, r in self.held_out.items() if s not in self.building)

    def _by_symbol(self, rows: Rows) -> dict[str, Rows]:
        found = defaultdict(list)
        for row, symbol in zip(rows.tolist(), self.dataset.labels[rows].tolist(), strict=True):
            found[symbol].append(row)
        return {symbol: np.array(found[symbol]) for symbol in sorted(found)}


def _scale_of(glyphs: list[NDArray[np.uint8]]) -> Scale:
    if not glyphs:
        return Scale(_SMALLEST_EM, 1.0)
    heights = [np.ptp(np.flatnonzero(ink.any(1))) + 1 for ink in glyphs]
    em = round(float(np.median(heights)) / _EMS_PER_MEDIAN_HEIGHT)
    # A long stroke's area is its width times half of its outline.
    strokes = [2 * int(ink.sum()) / _outline(np.pad(ink, 1)) for ink in glyphs]
    return Scale(max(_SMALLEST_EM, em), float(np.quantile(strokes, 0.25)))


def _outline(ink: NDArray[np.uint8]) -> int:
    return sum(int(np.count_nonzero(np.diff(ink, axis=axis))) for axis in (0, 1))
