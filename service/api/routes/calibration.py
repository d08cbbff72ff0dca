"""A scanner's defects, estimated from a dataset."""

from typing import Annotated

from fastapi import APIRouter, Body
from pydantic import BaseModel, ConfigDict, Field

from preclassifier.building.classes import faces_of
from preclassifier.building.request import Preset
from preclassifier.calibration import DEFAULT_RESOLUTION, Calibration, calibrate
from preclassifier.plan import Real
from service.api.aside import aside
from service.api.bodies import JsonRoute
from service.api.parameters import TheStore

router = APIRouter(prefix="/v1/datasets", tags=["datasets"], route_class=JsonRoute)


class CalibrationRequest(BaseModel):
    """What to compare the glyphs with. Every field is optional."""

    model_config = ConfigDict(extra="forbid")

    fonts: list[str] | Preset = Field(
        default=Preset(preset="classic20"),
        description="Each page is compared with the closest of these.",
    )
    resolution: Real = Field(
        default=DEFAULT_RESOLUTION,
        description="Of the scans, in pixels per inch. It serves to state the size in points.",
    )


@router.post("/{dataset_id}/calibration")
@aside
def calibrate_dataset(
    dataset_id: str,
    body: Annotated[CalibrationRequest, Body(examples=[{"resolution": 300}])],
    store: TheStore,
) -> Calibration:
    """Estimate the `defects` under which fonts look like this dataset. It takes some seconds."""
    dataset = store.datasets.get(dataset_id)
    return calibrate(dataset, faces_of(body.fonts, store.library.face), resolution=body.resolution)
