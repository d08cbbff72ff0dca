"""A request for generated images, shared by `Samples`, `generate` and the samples route."""

from pydantic import Field

from defect_model.imaging.look import Look
from preclassifier.building.request import SourceRequest


class SampleRequest(Look, SourceRequest):
    """Which samples to draw."""

    count: int = Field(default=1, ge=1, strict=True, description="Images of each class.")
    seed: int = Field(
        default=0, ge=0, lt=2**63, strict=True, description="The same seed gives the same images."
    )
