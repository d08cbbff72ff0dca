"""What the names in a request stand for: defect parameters, and every kind of preset."""

from dataclasses import asdict
from typing import Any, Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field

from defect_model import Defects
from defect_model.fonts import ALPHABET_PRESETS, FONT_PRESETS, preset_alphabet
from defect_model.parameters import BAIRD, PRINTING, TANGENTS, Parameter
from defect_model.presets import PRESETS

router = APIRouter(prefix="/v1", tags=["presets"])

Group = Literal["scanner", "printing", "tangents"]
GROUPS: dict[Group, tuple[Parameter, ...]] = {
    "scanner": BAIRD,
    "printing": PRINTING,
    "tangents": TANGENTS,
}


class DefectParameter(BaseModel):
    name: str = Field(examples=["blur"])
    group: Group = Field(description="Those of the group `tangents` go in `defects.tangents`.")
    unit: str = Field(examples=["pixels"])
    low: float = Field(description="The least value accepted.", examples=[0])
    high: float = Field(description="The greatest value accepted.", examples=[10])
    description: str


class DefectModel(BaseModel):
    parameters: list[DefectParameter]
    default_preset: str = Field(examples=["print"])
    presets: dict[str, dict[str, Any]] = Field(
        description="Each preset as a `defects` object that states every parameter."
    )


class ClassPresets(BaseModel):
    fonts: dict[str, tuple[str, ...]] = Field(description="The font ids of each preset.")
    alphabets: dict[str, tuple[str, ...]] = Field(description="The symbols of each preset.")


@router.get("/defects")
def describe_defects() -> DefectModel:
    """Every parameter that `defects` takes, and the distribution that each preset gives it."""
    return DefectModel(
        parameters=[
            DefectParameter(group=group, **asdict(parameter))
            for group, parameters in GROUPS.items()
            for parameter in parameters
        ],
        default_preset=Defects.model_fields["preset"].default,
        presets={name: Defects(preset=name).resolved() for name in PRESETS},
    )


@router.get("/presets")
def list_presets() -> ClassPresets:
    """What `{"preset": NAME}` means in a request's `fonts` and `alphabet`."""
    alphabets = {name: preset_alphabet(name).symbols for name in ALPHABET_PRESETS}
    return ClassPresets(fonts=FONT_PRESETS, alphabets=alphabets)
