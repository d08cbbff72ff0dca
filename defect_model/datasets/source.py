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
from defect_model.parameters import DRAWN
from defect_model.placement import FRAME
from defect_model.randomness import stream_key, uniforms
from defect_model.sampling import BATCH_PIXELS, GENERATOR_VERSION, MAX_BATCH, Draw, Sampler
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
            "asked": self.deformation.model_dump(mode="json"),
            "holdout": self.split.share,
            "held_out_by": self.split.held_out_by,
            "unseen": self.split.unseen,
            **self.split.marks,
        }

    def open(self) -> Sampler:
        names = (self.split.seed, self.font, self.symbol)
        if self.deformation.changes_nothing:
            rows = self.split.building[self.symbol]
            return _Untouched(self.split.bitmaps(rows), self.split.copies[rows], names)
        em = self.split.scale.em
        zoom = min(math.ceil(_ARTWORK_EM / em), _MOST_ZOOM)
        artworks, pixels = [], 0
        for row in self._rows_by_turns()[:, None]:
            coverage = _enlarged(self.split.bitmaps(row)[0], zoom)
            height, width = coverage.shape
            artworks.append(Artwork(coverage, 0.0, -float(height), float(width), em * zoom))
            pixels += (height + _BORDER) * (width + _BORDER)
            if pixels > _MOST_ARTWORK_PIXELS:
                break
        return Sampler(artworks, self.deformation.spreads(self.split.scale), names)

    @property
    def held_out(self) -> NDArray[np.intp]:
        """The rows of this symbol that no sample is made from."""
        return self.split.held_out.get(self.symbol, np.empty(0, np.intp))

    def _rows_by_turns(self) -> NDArray[np.intp]:
        """Shuffled, then one from each group in turn, so that a cut spares the small groups."""
        rows = self.split.building[self.symbol]
        key = stream_key("plates", self.split.seed, self.symbol)
        rows = rows[np.argsort(uniforms(key, 0, len(rows), 1)[:, 0])]
        rows = rows[np.argsort(self.split.dataset.groups[rows], kind="stable")]
        groups = self.split.dataset.groups[rows]
        turns = np.arange(len(rows)) - np.searchsorted(groups, groups)
        return rows[np.argsort(turns, kind="stable")]


class _Untouched(Sampler):
    """Draws rows of a dataset as they are. Even the mildest scanner would move some pixels."""

    def __init__(self, glyphs: Bitmaps, copies: NDArray[np.int64], names: tuple[object, ...]):
        self._glyphs, self._ends, self._names = glyphs, np.cumsum(copies), names
        self.batch = max(1, min(MAX_BATCH, BATCH_PIXELS * len(glyphs) // len(glyphs.pixels)))

    def draw(self, purpose: str, start: int, count: int) -> Draw:
        random = uniforms(stream_key(purpose, *self._names), start, count, 1)[:, 0]
        chosen = np.searchsorted(self._ends, random * self._ends[-1])
        bitmaps = Bitmaps.of([self._glyphs[index] for index in chosen.tolist()])
        return Draw(bitmaps, np.zeros(count, DRAWN), np.zeros(count, FRAME))


def _enlarged(ink: NDArray[np.uint8], zoom: int) -> NDArray[np.uint8]:
    """Artwork whose half coverage is the outline that a lookup sees."""
    rows, columns = np.flatnonzero(ink.any(1)), np.flatnonzero(ink.any(0))
    framed = np.pad(ink[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1], 1)
    image = Image.fromarray(framed * np.uint8(_INK))
    return np.array(
        image.resize((image.width * zoom, image.height * zoom), Image.Resampling.BICUBIC)
    )
