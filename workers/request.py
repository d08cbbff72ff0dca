"""What a user may ask for."""

from typing import Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from defect_model import Defects
from preclassifier.plan import Plan


class Preset(BaseModel):
    """A named set of fonts or symbols."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    preset: str


class SourceRequest(BaseModel):
    """Which classes to draw samples of, and with which defects."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    fonts: list[str] | Preset = Field(
        default=Preset(preset="classic20"),
        description='Ids of bundled or uploaded fonts, or {"preset": "classic20"}.',
    )
    alphabet: str | list[str] | Preset = Field(
        default=Preset(preset="european"),
        description="A string (split into grapheme clusters), a list of symbols, or "
        '{"preset": "digits" | "ascii" | "european" | "jis-level-1"}.',
    )
    defects: Defects = Field(
        default_factory=Defects, description="The distribution of image defects."
    )


class JobRequest(Plan, SourceRequest):
    """A request to build a tree. Every field is optional."""

    base_tree: str | None = Field(
        default=None,
        description="Id of a tree to add these classes to, in place of growing a new structure.",
    )

    @model_validator(mode="after")
    def _base_tree_is_already_grown(self) -> Self:
        if self.base_tree is not None and (self.leaves is not None or self.pruning is not None):
            raise ValueError(
                "base_tree keeps that tree's structure, so leaves and pruning cannot apply: "
                "leave them out"
            )
        return self
