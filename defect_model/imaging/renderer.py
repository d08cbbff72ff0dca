"""Images of many classes in one batch, with the look that a request asks for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from defect_model.atlas import build_atlas
from defect_model.defects import em_pixels
from defect_model.distributions import quantiles_of
from defect_model.font_source import FontSource
from defect_model.fonts import draw_artwork
from defect_model.footprints import largest_rendering
from defect_model.imaging.look import Look
from defect_model.imaging.resizing import resize
from defect_model.imaging.stages import Chances, Scans, chances_of, scan_plates
from defect_model.imaging.tones import TONES
from defect_model.imaging.windows import Windows, filled_by, on_a_line
from defect_model.parameters import PARAMETERS
from defect_model.randomness import stream_key
from defect_model.sampling import MAX_BATCH, sigma_range
from glyphsieve_io.bitmaps import MARGIN

# The stream of every image that is handed to users. No tree is built or tried on it.
PURPOSE = "export"
# Artwork pixels to an output pixel at the largest size. Blending them is then a blur of a third of
# a pixel, about that of a sharp scanner.
OVERSAMPLING = 1.5
ARTWORK_EM_RANGE = (48, 2048)
# Images are drawn about this many pixels at a time at the largest size, so that memory stays flat.
BATCH_PIXELS = 8_000_000


@dataclass(frozen=True)
class Rendering:
    """Consecutive images of one class, with what was drawn for each."""

    images: Sequence[NDArray[np.uint8]]
    parameters: dict[str, NDArray[Any]]
    blank: int


class Renderer:
    """Holds the artwork of some classes that share their defects. Threads may share it."""

    def __init__(self, sources: Sequence[FontSource], look: Look) -> None:
        spreads = sources[0].defects.spreads()
        largest, (least, most) = em_pixels(spreads)[1], ARTWORK_EM_RANGE
        pixels_per_em = min(max(math.ceil(OVERSAMPLING * largest), least), most)
        artworks = [draw_artwork(each.face, each.symbol, pixels_per_em) for each in sources]
        self._atlas = build_atlas(artworks, *sigma_range(spreads, pixels_per_em), blended=True)
        self._keys = np.array([stream_key(PURPOSE, s.seed, s.font, s.symbol) for s in sources])
        self._defects = quantiles_of(tuple(spreads[each.name] for each in PARAMETERS))
        self._tones, self._look = quantiles_of(look.tones.spreads()), look
        height, width = np.max([art.coverage.shape for art in artworks], axis=0) / pixels_per_em
        pixels = largest_rendering(width, height, spreads, look)
        #: How many images to draw at a time.
        self.batch = max(1, min(MAX_BATCH, BATCH_PIXELS // pixels))

    def shaped(self, classes: NDArray[np.int64], indices: NDArray[np.int64]) -> NDArray[np.uint8]:
        """Sample `indices[i]` of the class `classes[i]`, for a look that has a shape."""
        shape = self._look.shape
        assert shape
        images = np.empty((len(classes), *shape), np.uint8)
        for start in range(0, len(classes), self.batch):
            part = slice(start, start + self.batch)
            scans, _ = self._scan(classes[part], indices[part])
            images[part] = resize(scans.images, scans.windows, shape, grey=self._look.grey)
        return images

    def draw(self, start: int, count: int) -> Rendering:
        """Samples `start` to `start + count` of the first class."""
        scans, chances = self._scan(np.zeros(count, np.int64), np.arange(start, start + count))
        parameters = {each.name: chances.drawn[each.name] for each in PARAMETERS}
        if self._look.grey:
            parameters |= {tone.name: chances.toned[tone.name] for tone in TONES}
        origins = scans.origins
        if shape := self._look.shape:
            images = list(resize(scans.images, scans.windows, shape, grey=self._look.grey))
            origins = origins * shape[::-1] / (scans.windows[:, 2:] - scans.windows[:, :2])
        else:
            images = [scans.images[index] for index in range(count)]
        parameters |= {"origin_x": origins[:, 0], "origin_y": origins[:, 1]}
        return Rendering(images, parameters, int(scans.blank.sum()))

    def _scan(
        self, classes: NDArray[np.int64], indices: NDArray[np.int64]
    ) -> tuple[Scans, Chances]:
        chances = chances_of(self._keys[classes], indices, self._defects, self._tones)
        scans = scan_plates(self._atlas, classes, chances, self._frame, grey=self._look.grey)
        return scans, chances

    def _frame(self, inks: Windows, frames: NDArray[np.void]) -> Windows:
        if self._look.shape is None:
            corners = np.stack([frames["width"], frames["height"]], axis=1) + MARGIN
            return np.hstack([np.full(corners.shape, -MARGIN), corners]).astype(np.float64)
        if self._look.framing == "line":
            return on_a_line(inks, -frames["top"], frames["em"], self._look.shape)
        return filled_by(inks, self._look.shape)
