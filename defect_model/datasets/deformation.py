"""The `deformation` object of a request: how a few real glyphs become an endless supply."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, StrictBool

from defect_model.datasets.split import Scale
from defect_model.defects import Tangents
from defect_model.distributions import Distribution, Spread, Uniform, uniform
from defect_model.parameters import PARAMETERS, POINTS_PER_INCH

# Far wider than a font's: they must reach the typefaces and hands that the dataset lacks.
_TANGENT_REACH = {
    "x_shift": 0.02,
    "y_shift": 0.02,
    "rotation": 0.06,
    "diagonal": 0.06,
    "axis": 0.12,
    "scale": 0.1,
}
# Each edge moves by up to this share of a stroke's width, or of an em if that is less.
_THICKNESS_IN_STROKES, _MOST_THICKNESS = 0.15, 0.012
# A scanner that gives each glyph back as it is.
_COPYING: dict[str, Distribution] = {"threshold": 0.5, "x_scale": 1.0, "y_scale": 1.0}
# A real glyph has been through one scanner already, so the second one is mild.
_RESCANNING: dict[str, Distribution] = {
    "kerning": uniform(0, 1),
    "x_warp": uniform(-0.05, 0.05),
    "y_warp": uniform(-0.05, 0.05),
    "trim": 0.08,
}
_BLEMISHES = {"breaks": 0.2, "specks": 0.1, "slivers": 0.05}
# What would wipe out or outweigh a pen's hairline is eased for strokes under this many pixels wide.
_STURDY_STROKE = 3.0
_BLUR, _THRESHOLD_REACH, _SENSITIVITY, _JITTER = 0.6, 0.15, 0.06, 0.3
_DIGITS = 4


class Deformation(BaseModel):
    """How real glyphs are varied. With both switches off, they are drawn as they are."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    tangents: Tangents | StrictBool = Field(
        default=True,
        description="Simard's tangents: true for the default ranges, false for none, or your own.",
    )
    strength: float = Field(
        default=1.0,
        gt=0,
        le=2,
        strict=True,
        description="Multiplies the default range of every tangent.",
    )
    rescan: StrictBool = Field(
        default=True,
        description="Also scan each glyph again: a little blur, noise, warp, cracks and stray ink.",
    )

    @property
    def changes_nothing(self) -> bool:
        """Whether both switches are off, or every tangent is stated as zero in place of one."""
        if isinstance(self.tangents, bool):
            return not (self.tangents or self.rescan)
        return not self.rescan and all(own in (0, uniform(0, 0)) for _, own in self.tangents)

    def resolved(self, scale: Scale) -> dict[str, Any]:
        """JSON that states every parameter in use, and so means the same if a default changes."""
        return {
            name: value.model_dump(mode="json") if isinstance(value, BaseModel) else value
            for name, value in self._distributions(scale).items()
        }

    def spreads(self, scale: Scale) -> dict[str, Spread]:
        """Every parameter of the scanner, for glyphs that keep their size."""
        chosen = self._distributions(scale)
        return {p.name: Spread.of(chosen.get(p.name, 0.0), p.low, p.high) for p in PARAMETERS}

    def _distributions(self, scale: Scale) -> dict[str, Distribution]:
        chosen = _COPYING | {"size": float(scale.em), "resolution": POINTS_PER_INCH}
        if self.rescan:
            chosen |= _RESCANNING | _wear(min(1.0, scale.stroke / _STURDY_STROKE))
        if self.tangents is not False:
            given = {} if self.tangents is True else dict(self.tangents)
            thickness = min(_MOST_THICKNESS, _THICKNESS_IN_STROKES * scale.stroke / scale.em)
            for name, reach in (_TANGENT_REACH | {"thickness": thickness}).items():
                own = given.get(name)
                chosen[name] = _around(0, self.strength * reach) if own is None else own
        return chosen


def _wear(sturdiness: float) -> dict[str, Distribution]:
    return {
        "blur": round(_BLUR * sturdiness, _DIGITS),
        "threshold": _around(0.5, _THRESHOLD_REACH * sturdiness),
        "sensitivity": uniform(0, round(_SENSITIVITY * sturdiness, _DIGITS)),
        "jitter": uniform(0, round(_JITTER * sturdiness, _DIGITS)),
        **{name: round(rate * sturdiness**2, _DIGITS) for name, rate in _BLEMISHES.items()},
    }


def _around(middle: float, reach: float) -> Uniform:
    return uniform(round(middle - reach, _DIGITS), round(middle + reach, _DIGITS))
