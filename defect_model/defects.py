"""The `defects` object of a request: a preset, and any parameters that replace the preset's."""

import math
from functools import lru_cache
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator, model_validator
from pydantic.types import StrictBool

from defect_model.distributions import Distribution, Normal, Spread, Uniform
from defect_model.parameters import (
    BAIRD,
    PARAMETERS,
    POINTS_PER_INCH,
    PRINTING,
    TANGENTS,
    Parameter,
)
from defect_model.presets import PRESETS, PresetName
from glyphsieve_io.limits import check_limit

_BY_NAME = {parameter.name: parameter for parameter in PARAMETERS}

# Below this, no two symbols can be told apart.
SMALLEST_EM_PIXELS = 2.0


def _describe(schema: dict[str, Any], model: type["Parameters"]) -> None:
    """Put each parameter's meaning, unit and limits in the JSON schema."""
    for name, field in schema["properties"].items():
        if p := model.known.get(name):
            field["description"] = f"{p.description} ({p.unit}, {p.low:g} to {p.high:g})"


class Parameters(BaseModel):
    """An object of a request whose fields are distributions, each within its limits."""

    model_config = ConfigDict(extra="forbid", frozen=True, json_schema_extra=_describe)
    known: ClassVar[dict[str, Parameter]] = _BY_NAME

    @field_validator("*")
    @classmethod
    def _within_limits(cls, value: Any, info: ValidationInfo) -> Any:
        p = cls.known.get(info.field_name or "")
        if p is None or value is None:
            return value
        if isinstance(value, Normal):
            stated = [value.normal[0]]
            if value.normal[1] > p.high - p.low:
                raise ValueError(f"the deviation of {p.name} is wider than its whole range")
        else:
            stated = list(value.uniform) if isinstance(value, Uniform) else [value]
        if not all(p.low <= number <= p.high for number in stated):
            raise ValueError(f"{p.name} must lie between {p.low:g} and {p.high:g} ({p.unit})")
        return value


class Tangents(Parameters):
    """The coefficient of each of Simard's tangents. One left out follows the preset."""

    x_shift: Distribution | None = None
    y_shift: Distribution | None = None
    rotation: Distribution | None = None
    diagonal: Distribution | None = None
    axis: Distribution | None = None
    scale: Distribution | None = None
    thickness: Distribution | None = None


class Defects(Parameters):
    """How images are degraded. Each parameter is drawn once per image."""

    preset: PresetName = Field(
        default="print", description="Supplies every parameter that is left out."
    )
    resolution: Distribution | None = None
    size: Distribution | None = None
    blur: Distribution | None = None
    threshold: Distribution | None = None
    sensitivity: Distribution | None = None
    jitter: Distribution | None = None
    skew: Distribution | None = None
    x_scale: Distribution | None = None
    y_scale: Distribution | None = None
    baseline: Distribution | None = None
    kerning: Distribution | None = None
    slant: Distribution | None = None
    x_warp: Distribution | None = None
    y_warp: Distribution | None = None
    breaks: Distribution | None = None
    specks: Distribution | None = None
    slivers: Distribution | None = None
    trim: Distribution | None = None
    tangents: Tangents | StrictBool = Field(
        default=True,
        description="Simard's tangents: true for the preset's, false for none, or your own.",
    )
    fitted_to: tuple[str, ...] = Field(
        default=(),
        description="The fonts that calibration fitted these for. A job that lacks one is warned.",
    )

    @model_validator(mode="after")
    def _drawable(self) -> Self:
        spreads = self.spreads()
        smallest, largest = em_pixels(spreads)
        if smallest < SMALLEST_EM_PIXELS:
            raise ValueError(
                f"size and resolution allow an em of {smallest:.2g} pixels; raise the lowest size "
                f"or resolution so that it has at least {SMALLEST_EM_PIXELS:g}"
            )
        stretch = max(1.0, spreads["x_scale"].high, spreads["y_scale"].high)
        what = "the largest em that size, resolution and stretch allow, in pixels"
        check_limit("max_glyph_pixels", math.ceil(largest * stretch), what)
        return self

    def distributions(self) -> dict[str, Distribution]:
        """Every parameter and tangent by name, with the preset filled in."""
        chosen = dict(self)
        if self.tangents is False:
            chosen |= {tangent.name: 0.0 for tangent in TANGENTS}
        elif self.tangents is not True:
            chosen |= dict(self.tangents)
        preset = PRESETS[self.preset]
        return {
            name: preset.get(name, 0.0) if (given := chosen.get(name)) is None else given
            for name in _BY_NAME
        }

    def spreads(self) -> dict[str, Spread]:
        """`distributions`, each cut to its parameter's limits."""
        return dict(_spreads(self))

    def resolved(self) -> dict[str, Any]:
        """JSON that states every parameter, and so means the same if a preset changes."""
        values = {
            name: value.model_dump(mode="json") if isinstance(value, BaseModel) else value
            for name, value in self.distributions().items()
        }
        return {
            "preset": self.preset,
            **{parameter.name: values[parameter.name] for parameter in BAIRD + PRINTING},
            "tangents": {tangent.name: values[tangent.name] for tangent in TANGENTS},
        }


@lru_cache(maxsize=16)
def _spreads(defects: Defects) -> dict[str, Spread]:
    """Kept, since every class of a job asks for the same ones."""
    return {
        name: Spread.of(distribution, _BY_NAME[name].low, _BY_NAME[name].high)
        for name, distribution in defects.distributions().items()
    }


def em_pixels(spreads: dict[str, Spread]) -> tuple[float, float]:
    """The smallest and the largest em, in output pixels, before any stretch."""
    size, resolution = spreads["size"], spreads["resolution"]
    return (
        size.low * resolution.low / POINTS_PER_INCH,
        size.high * resolution.high / POINTS_PER_INCH,
    )
