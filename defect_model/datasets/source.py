"""Images of one symbol, made by deforming its real glyphs."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from defect_model.datasets.deformation import Deformation
from defect_model.datasets.split import Split
from defect_model.fonts import Artwork
from defect_model.randomness import stream_key, uniforms
from defect_model.sampling import GENERATOR_VERSION, Sampler
from glyphsieve_io.bitmaps import Bitmaps

KIND = "dataset"
FONT_PREFIX = "dataset:"

# The scanner reads the nearest artwork pixel, so small glyphs are enlarged towards this em.
_ARTWORK_EM = 96
_MOST_ZOOM = 4
# A class keeps glyphs up to this many artwork pixels, which the blurred copies make some 100 MB.
_MOST_ARTWORK_PIXELS = 12_000_000
# About what blurring adds round each piece of artwork.
_BORDER = 24
_INK = 255


@dataclass(frozen=True)
class GlyphSource:
    """A class whose typeface is a dataset: each sample is one of its glyphs, deformed."""

    split: Split
    symbol: str
    deformation: Deformation

    @property
    def font(self) -> str:
        return FONT_PREFIX + self.split.dataset.id

    @property
    def description(self) -> dict[str, Any]:
        return {
            "kind": KIND,
            "generator": GENERATOR_VERSION,
            "dataset": self.split.dataset.id,
            "deformation": self.deformation.resolved(self.split.scale),
            "holdout": self.split.share,
            "held_out_by": self.split.held_out_by,
            "unseen": self.split.unseen,
        }

    def open(self) -> Sampler:
        em = self.split.scale.em
        zoom = min(math.ceil(_ARTWORK_EM / em), _MOST_ZOOM)
        artworks, pixels = [], 0
        for row in self._rows_by_turns().tolist():
            coverage = _enlarged(self.split.dataset.image(row), self.split.bitmaps[row], zoom)
            height, width = coverage.shape
            artworks.append(Artwork(coverage, 0.0, -float(height), float(width), em * zoom))
            pixels += (height + _BORDER) * (width + _BORDER)
            if pixels > _MOST_ARTWORK_PIXELS:
                break
        names = (self.split.seed, self.font, self.symbol)
        return Sampler(artworks, self.deformation.spreads(self.split.scale), names)

    def held_out(self) -> Bitmaps:
        """The glyphs of this symbol that no sample is made from, untouched."""
        rows = self.split.held_out.get(self.symbol, ())
        return Bitmaps.of([self.split.bitmaps[row] for row in rows])

    def _rows_by_turns(self) -> NDArray[np.intp]:
        """Shuffled, then one from each group in turn, so that a cut spares the small groups."""
        rows = self.split.building[self.symbol]
        key = stream_key("plates", self.split.seed, self.symbol)
        rows = rows[np.argsort(uniforms(key, 0, len(rows), 1)[:, 0])]
        rows = rows[np.argsort(self.split.dataset.groups[rows], kind="stable")]
        groups = self.split.dataset.groups[rows]
        turns = np.arange(len(rows)) - np.searchsorted(groups, groups)
        return rows[np.argsort(turns, kind="stable")]


def _enlarged(grey: NDArray[np.uint8], ink: NDArray[np.uint8], zoom: int) -> NDArray[np.uint8]:
    """Coverage round the ink, stretched so that half coverage is where a lookup thresholds."""
    coverage = ink * np.uint8(_INK)
    if not ink.all():
        darkest, lightest = int(grey.min()), int(grey.max())
        coverage = ((lightest - grey.astype(np.int32)) * _INK // (lightest - darkest)).astype("u1")
    rows, columns = np.flatnonzero(ink.any(1)), np.flatnonzero(ink.any(0))
    framed = np.zeros((grey.shape[0] + 2, grey.shape[1] + 2), np.uint8)
    framed[1:-1, 1:-1] = coverage
    image = Image.fromarray(framed[rows[0] : rows[-1] + 3, columns[0] : columns[-1] + 3])
    return np.array(
        image.resize((image.width * zoom, image.height * zoom), Image.Resampling.BICUBIC)
    )
