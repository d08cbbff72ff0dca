"""A dataset divided into the glyphs that build a tree and those that judge it."""

from collections import Counter, defaultdict
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from defect_model.datasets.dataset import Dataset
from defect_model.datasets.fingerprints import distinct, fingerprints
from defect_model.datasets.holdout import has_groups, has_test_rows, hold_out, new_groups
from glyphsieve_io.bitmaps import Bitmaps, binarize
from glyphsieve_io.limits import check_limit

HeldOutBy = Literal["groups", "glyphs", "test_rows"]
Rows = NDArray[np.intp]

# The median letter of running text is a little over half an em high.
_EMS_PER_MEDIAN_HEIGHT = 0.55
_SMALLEST_EM = 8
_MEASURED_GLYPHS = 2000
# Small glyphs are enlarged on their way to ink and paper, so only so many are held at once.
_BATCH = 4096


class Scale(NamedTuple):
    """Guesses, in pixels, that suit a deformation to the glyphs."""

    em: int
    stroke: float  # of the thinner glyphs


class Split:
    """Each side holds a glyph once, however often it is repeated. A blank one builds nothing."""

    def __init__(self, dataset: Dataset, share: float, seed: int) -> None:
        self.dataset, self.share, self.seed = dataset, share, seed
        longest = int(max(dataset.greys.heights.max(), dataset.greys.widths.max()))
        check_limit("max_glyph_pixels", longest, "the longest side of a glyph of the dataset")
        held, has_ink = hold_out(dataset, share, seed), self._has_ink()
        self.fingerprints = fingerprints(dataset.greys)
        self.groups = new_groups(dataset.groups, ~held)
        #: For the first row of each glyph on either side, the rows there that it stands for.
        self.copies = np.zeros(len(dataset), np.int64)
        building, held_out = self._distinct(~held & has_ink), self._distinct(held)
        #: The rows of each symbol.
        self.building, self.held_out = self._by_symbol(building), self._by_symbol(held_out)
        self.blank = Counter(dataset.labels[~held & ~has_ink].tolist())
        measured = self.bitmaps(building[:: 1 + len(building) // _MEASURED_GLYPHS])
        self.scale = _scale_of([measured[index] for index in range(len(measured))])
        self.held_out_by: HeldOutBy = "groups" if has_groups(dataset) else "glyphs"
        if has_test_rows(dataset):
            self.held_out_by = "test_rows"
        #: Held-out glyphs of symbols that there is nothing to build from.
        self.unseen = sum(len(r) for s, r in self.held_out.items() if s not in self.building)
        self.marks = {
            "named_groups": bool((dataset.groups != "").any()),
            "aligned": bool(dataset.aligned[held].any()),
        }

    def bitmaps(self, rows: Rows) -> Bitmaps:
        """Some glyphs in ink and paper, just as a lookup sees them."""
        return binarize([self.dataset.image(row) for row in rows.tolist()], "dark")

    def _has_ink(self) -> NDArray[np.bool_]:
        rows = np.arange(len(self.dataset))
        batches = map(self.bitmaps, np.split(rows, rows[_BATCH::_BATCH]))
        return np.concatenate([np.maximum.reduceat(b.pixels, b.offsets[:-1]) > 0 for b in batches])

    def _distinct(self, side: NDArray[np.bool_]) -> Rows:
        rows, copies = distinct(self.dataset, self.fingerprints, np.flatnonzero(side))
        self.copies[rows] = copies
        return rows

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
