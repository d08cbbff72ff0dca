"""What a user may ask for."""

import unicodedata
from typing import Annotated, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    StringConstraints,
    model_validator,
)

from defect_model import Defects
from defect_model.datasets.deformation import Deformation
from preclassifier.plan import Plan, Real

# Each is read whole when a request is checked, and one dataset can hold any number of files.
MOST_DATASETS = 16


def _one_line(text: str) -> str:
    if any(unicodedata.category(character) in ("Cc", "Zl", "Zp") for character in text):
        raise ValueError("a name is one line: leave out line breaks and control characters")
    return text


TreeName = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=100), AfterValidator(_one_line)
]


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
        '{"preset": "digits" | "ascii" | "european" | "jis-level-1" | "gb2312-level-1"}.',
    )
    defects: Defects = Field(
        default_factory=Defects, description="The distribution of image defects."
    )


class JobRequest(Plan, SourceRequest):
    """A request to build a tree. Every field is optional."""

    name: TreeName | None = Field(
        default=None, description="What a service calls the tree. It is no part of the tree's file."
    )
    base_tree: str | None = Field(
        default=None,
        description="Id of a tree to add these classes to, in place of growing a new structure.",
    )
    datasets: list[str] = Field(
        default=[],
        max_length=MOST_DATASETS,
        description="Ids of datasets whose glyphs are classes too, under the font `dataset:ID`. "
        "With any, `fonts` defaults to none and `alphabet` to their labels.",
    )
    holdout: Real = Field(
        default=0.25,
        ge=0,
        lt=1,
        description="The share of each dataset that is kept out of the tree, to measure it: whole "
        "pages or writers where they are known, or the rows that the dataset marks for testing.",
    )
    deformation: Deformation = Field(
        default_factory=Deformation,
        description="How the datasets' glyphs are varied. `defects` applies to fonts only.",
    )

    @model_validator(mode="after")
    def _every_field_applies(self) -> Self:
        given = self.model_fields_set
        if not self.datasets and given & {"holdout", "deformation"}:
            raise ValueError("holdout and deformation apply to real glyphs: name some datasets")
        if self.datasets and "defects" in given and ("fonts" not in given or not self.fonts):
            raise ValueError(
                "defects apply to fonts, and with datasets there are none by default: name some "
                "fonts, or use deformation"
            )
        return self

    @model_validator(mode="after")
    def _base_tree_is_already_grown(self) -> Self:
        if self.base_tree is not None and (self.leaves is not None or self.pruning is not None):
            raise ValueError(
                "base_tree keeps that tree's structure, so leaves and pruning cannot apply: "
                "leave them out"
            )
        return self
