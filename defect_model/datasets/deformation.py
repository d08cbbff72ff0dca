"""The `deformation` object of a request: how a few real glyphs become an endless supply."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, StrictBool

from defect_model.defects import Tangents
from defect_model.distributions import Distribution, Spread, Uniform, uniform
from defect_model.parameters import PARAMETERS, POINTS_PER_INCH, TANGENTS

# Far wider than a font's: they must reach the typefaces and hands that the dataset lacks.
_TANGENT_REACH = {
    "x_shift": 0.02,
    "y_shift": 0.02,
    "rotation": 0.06,
    "diagonal": 0.06,
    "axis": 0.12,
    "scale": 0.1,
    "thickness": 0.012,
}
# A scanner that gives each glyph back as it is.
_COPYING: dict[str, Distribution] = {"threshold": 0.5, "x_scale": 1.0, "y_scale": 1.0}
# A real glyph has been through one scanner already, so the second one is mild.
_RESCANNING: dict[str, Distribution] = {
    "blur": 0.6,
    "threshold": uniform(0.35, 0.65),
    "sensitivity": uniform(0, 0.06),
    "jitter": uniform(0, 0.3),
    "kerning": uniform(0, 1),
    "x_warp": uniform(-0.05, 0.05),
    "y_warp": uniform(-0.05, 0.05),
    "breaks": 0.2,
    "specks": 0.1,
    "slivers": 0.05,
    "trim": 0.08,
}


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

    def resolved(self) -> dict[str, Any]:
        """JSON that states every parameter in use, and so means the same if a default changes."""
        return {
            name: value.model_dump(mode="json") if isinstance(value, BaseModel) else value
            for name, value in self._distributions().items()
        }

    def spreads(self, em: float) -> dict[str, Spread]:
        """Every parameter of the scanner, for glyphs that keep their em of so many pixels."""
        chosen = self._distributions() | {"size": em, "resolution": POINTS_PER_INCH}
        return {p.name: Spread.of(chosen.get(p.name, 0.0), p.low, p.high) for p in PARAMETERS}

    def _distributions(self) -> dict[str, Distribution]:
        chosen = _COPYING | (_RESCANNING if self.rescan else {})
        if self.tangents is not False:
            given = {} if self.tangents is True else dict(self.tangents)
            for name in (tangent.name for tangent in TANGENTS):
                own = given.get(name)
                chosen[name] = self._default_range(name) if own is None else own
        return chosen

    def _default_range(self, tangent: str) -> Uniform:
        reach = round(self.strength * _TANGENT_REACH[tangent], 6)
        return uniform(-reach, reach)
