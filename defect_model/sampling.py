"""What a source of samples is, and the sampler that degrades artwork."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from defect_model import scanner
from defect_model.atlas import build_atlas
from defect_model.blemishes import blemish
from defect_model.defects import em_pixels
from defect_model.distributions import Spread, quantiles_of
from defect_model.fonts import Artwork
from defect_model.parameters import DRAWN, PARAMETERS
from defect_model.randomness import stream_key, uniforms
from glyphsieve_io.bitmaps import MARGIN, Bitmaps

# Raise this whenever a change makes one request give other pixels. Certificates record it.
GENERATOR_VERSION = 1

# A batch of about this many pixels stays in the processor's cache from scanning to features.
BATCH_PIXELS = 500_000
MAX_BATCH = 512


@dataclass(frozen=True)
class Draw:
    """Consecutive images of one stream, with what was drawn for each."""

    bitmaps: Bitmaps
    drawn: NDArray[np.void]
    frames: NDArray[np.void]

    def __len__(self) -> int:
        return len(self.bitmaps)

    def image(self, index: int) -> NDArray[np.uint8]:
        """One image in grey levels: 0 ink, 255 paper, with a margin of paper."""
        return self.bitmaps.image(index)

    @property
    def parameters(self) -> dict[str, NDArray[Any]]:
        """Each drawn parameter, and where in `image` the undisturbed pen origin lies."""
        values = {parameter.name: self.drawn[parameter.name] for parameter in PARAMETERS}
        origin = {"origin_x": MARGIN - self.frames["left"], "origin_y": MARGIN - self.frames["top"]}
        return values | origin


class Sampler:
    """Draws independent images of one class. Each starts from one of the artworks, at random."""

    def __init__(
        self, artworks: Sequence[Artwork], spreads: dict[str, Spread], names: tuple[object, ...]
    ) -> None:
        self._names = names
        self._keys: dict[str, np.uint64] = {}
        self._quantiles = quantiles_of(tuple(spreads[parameter.name] for parameter in PARAMETERS))
        pixels_per_em = artworks[0].pixels_per_em
        self._atlas = build_atlas(artworks, *sigma_range(spreads, pixels_per_em))
        zoom = em_pixels(spreads)[1] / pixels_per_em
        area = max(art.coverage.size for art in artworks) * zoom**2
        #: How many images to ask for at a time.
        self.batch = max(1, min(MAX_BATCH, int(BATCH_PIXELS / area)))

    def draw(self, purpose: str, start: int, count: int) -> Draw:
        """Images `start` to `start + count` of the stream kept for one purpose."""
        columns = len(PARAMETERS)
        if purpose not in self._keys:
            self._keys[purpose] = stream_key(purpose, *self._names)
        random = uniforms(self._keys[purpose], start, count, columns + scanner.RANDOM_COLUMNS + 1)
        drawn = self._quantiles(random).ravel().view(DRAWN)
        bitmaps, frames = scanner.scan(self._atlas, drawn, random[:, columns:-1].copy())
        blemish(bitmaps, drawn, frames["em"], random[:, -1])
        return Draw(bitmaps, drawn, frames)


class Source(Protocol):
    """An endless supply of images of one class. It is cheap to make; `open` does the work."""

    @property
    def font(self) -> str: ...

    @property
    def symbol(self) -> str: ...

    @property
    def description(self) -> dict[str, Any]:
        """JSON that names the distribution, the same for every class that is drawn alike."""

    def open(self) -> Sampler: ...


def sigma_range(spreads: dict[str, Spread], pixels_per_em: float) -> tuple[float, float]:
    """The least and the most blur that an image can ask for, in artwork pixels."""
    smallest, largest = em_pixels(spreads)
    blur, x, y, scale = (spreads[name] for name in ("blur", "x_scale", "y_scale", "scale"))
    least = blur.low * (1 + scale.low) / (largest * math.sqrt(x.high * y.high))
    most = blur.high * (1 + scale.high) / (smallest * math.sqrt(x.low * y.low))
    return least * pixels_per_em, most * pixels_per_em
