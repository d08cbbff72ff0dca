"""Images of one symbol in one typeface."""

import math
from dataclasses import dataclass
from typing import Any

from defect_model.defects import Defects, em_pixels
from defect_model.distributions import Spread
from defect_model.fonts import Face, draw_artwork
from defect_model.sampling import GENERATOR_VERSION, Sampler

# Artwork pixels to an output pixel at the largest size. The scanner reads the nearest one, which
# at this ratio is like a jitter of under a tenth of a pixel.
OVERSAMPLING = 3
ARTWORK_EM_RANGE = (96, 2048)


def artwork_em(spreads: dict[str, Spread]) -> int:
    """The pixels per em at which artwork is drawn for these defects."""
    least, most = ARTWORK_EM_RANGE
    return min(max(math.ceil(OVERSAMPLING * em_pixels(spreads)[1]), least), most)


@dataclass(frozen=True)
class FontSource:
    """A (font, symbol) class under the defect model."""

    face: Face
    symbol: str
    defects: Defects
    seed: int

    @property
    def font(self) -> str:
        return self.face.id

    @property
    def description(self) -> dict[str, Any]:
        return {"kind": "fonts", "generator": GENERATOR_VERSION, "defects": self.defects.resolved()}

    def open(self) -> Sampler:
        spreads = self.defects.spreads()
        artwork = draw_artwork(self.face, self.symbol, artwork_em(spreads))
        return Sampler([artwork], spreads, (self.seed, self.font, self.symbol))
