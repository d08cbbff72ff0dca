"""The `tones` object of a request: the paper, ink, light and compression of a grey image."""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from defect_model.defects import Parameters
from defect_model.distributions import Distribution, Spread, uniform
from defect_model.parameters import Parameter

TonePreset = Literal["plain", "scan", "photo"]

LOSSLESS = 100
TONES = (
    Parameter("paper", "grey level", 0, 255, "The paper, where 255 is white."),
    Parameter("ink", "grey level", 0, 255, "The middle of a wide stroke."),
    Parameter("shadow", "share", 0, 1, "Light lost from one side of the image to the other."),
    Parameter("jpeg", "quality", 1, LOSSLESS, "JPEG's loss at this quality; 100 is none."),
)
# One image's drawn tones. Kernels read the fields by name.
TONED = np.dtype([(tone.name, np.float64) for tone in TONES])

TONE_PRESETS: dict[TonePreset, dict[str, Distribution]] = {
    "plain": {"paper": 255.0, "ink": 0.0, "shadow": 0.0, "jpeg": 100.0},
    "scan": {
        "paper": uniform(200, 255),
        "ink": uniform(0, 100),
        "shadow": uniform(0, 0.05),
        "jpeg": uniform(60, 100),
    },
    "photo": {
        "paper": uniform(150, 235),
        "ink": uniform(10, 90),
        "shadow": uniform(0, 0.35),
        "jpeg": uniform(25, 90),
    },
}


class Tones(Parameters):
    """Each is drawn once per image."""

    known: ClassVar = {tone.name: tone for tone in TONES}

    preset: TonePreset = Field(default="plain", description="Supplies every tone that is left out.")
    paper: Distribution | None = None
    ink: Distribution | None = None
    shadow: Distribution | None = None
    jpeg: Distribution | None = None

    @model_validator(mode="after")
    def _ink_shows(self) -> Self:
        paper, ink, _, _ = self.spreads()
        if ink.low <= paper.high and paper.low <= ink.high:
            raise ValueError(
                f"ink ({ink.low:g} to {ink.high:g}) and paper ({paper.low:g} to {paper.high:g}) "
                "can have the same grey level, which hides the glyph: keep their ranges apart"
            )
        return self

    def spreads(self) -> tuple[Spread, ...]:
        """Each tone's distribution in the order of TONES, with the preset filled in."""
        given = {name: value for name, value in self if value is not None}
        chosen = TONE_PRESETS[self.preset] | given
        return tuple(Spread.of(chosen[tone.name], tone.low, tone.high) for tone in TONES)
