"""A scanner's defects, estimated from a dataset."""

from contextlib import suppress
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
from workers import NotFound
from workers.store.connection import WRITE_REFUSED

router = APIRouter(prefix="/v1/datasets", tags=["datasets"], route_class=JsonRoute)

_KEPT_AS = "calibration"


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


class KeptCalibration(Calibration):
    """A dataset's last calibration."""

    request: CalibrationRequest = Field(description="What the glyphs were compared with.")


@router.post("/{dataset_id}/calibration")
@aside
def calibrate_dataset(
    dataset_id: str,
    body: Annotated[CalibrationRequest, Body(examples=[{"resolution": 300}])],
    store: TheStore,
) -> KeptCalibration:
    """Estimate the `defects` under which fonts look like this dataset. It takes some seconds."""
    dataset = store.datasets.get(dataset_id)
    fit = calibrate(dataset, faces_of(body.fonts, store.library.face), resolution=body.resolution)
    kept = KeptCalibration(**dict(fit), request=body)
    with suppress(*WRITE_REFUSED):  # The answer is as good if a full Redis cannot keep it.
        store.datasets.annotate(dataset_id, _KEPT_AS, kept.model_dump_json())
    return kept


@router.get("/{dataset_id}/calibration")
def get_calibration(dataset_id: str, store: TheStore) -> KeptCalibration:
    """The dataset's last calibration. It goes when the dataset goes."""
    if (kept := store.datasets.annotation(dataset_id, _KEPT_AS)) is None:
        raise NotFound("This dataset has no calibration yet. POST to this address for one.")
    return KeptCalibration.model_validate_json(kept)
