"""A job as its owner sees it, with its estimate and the fonts that it can name."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field

from preclassifier.building.failure_curve import CurvePoint

Status = Literal["queued", "running", "succeeded", "uncertified", "failed", "cancelled"]

_SYMBOLS = "The symbols that a tree's job was understood to ask for, and has classes of."


class Progress(BaseModel):
    """How far a job has come. Counts never fall, even when lost work is done again."""

    classes_done: int = 0
    classes_total: int = 0
    samples: int = Field(default=0, description="Samples drawn in population so far.")
    failures: int = Field(
        default=0, description="Samples that reached a leaf which did not yet hold their class."
    )
    stage_fraction: float = Field(default=0, description="Share of this stage done, 0 to 1.")
    eta_seconds: float | None = Field(
        default=None, description="Time left in this stage, once that can be judged."
    )
    failure_curve: list[CurvePoint] = Field(
        default=[], description="Samples and failures, by how many samples their class had had."
    )


class JobClass(BaseModel):
    """A class, by name."""

    font: str
    symbol: str


class Job(BaseModel):
    """The state of one job."""

    id: str
    kind: str = Field(description='"tree" builds a tree, and "classifier" trains a recogniser.')
    status: Status
    stage: str = Field(
        description="grow, populate, merge (which also publishes), then done. "
        "For a recogniser: train, then done. "
        "A failed or cancelled job keeps the stage that it stopped in."
    )
    progress: Progress
    tree_id: str | None = None
    classifier_id: str | None = None
    uncertified_classes: list[JobClass] = Field(
        default=[], description="Classes whose sample budget ran out before they met the rule."
    )
    symbols: list[str] = Field(default=[], description=_SYMBOLS)
    warnings: list[str] = []
    error: str | None = None
    waiting: str | None = Field(
        default=None, description="Why an unfinished job cannot advance at present, and the cure."
    )
    request: dict[str, Any] = Field(description="The fields that the request set.")
    created_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None

    @property
    def finished(self) -> bool:
        """Whether the status is final."""
        return self.status not in ("queued", "running")


class Estimate(BaseModel):
    """What a job would take: usually within a factor of 1.5. Harsh defects cost more."""

    classes: int
    leaves: int = Field(description="At most. Growth ends sooner if every leaf holds one class.")
    samples: int = Field(description="To be drawn in population.")
    cpu_seconds: float = Field(description="On cores like those of the API's machine.")
    seconds: float = Field(description="From start to end, if no other job shares the workers.")
    workers: int = Field(description="The workers that `seconds` counts on: at least one.")
    memory_bytes: int = Field(description="The peak of the largest process.")
    symbols: list[str] = Field(default=[], description=_SYMBOLS)
    warnings: list[str] = Field(description="As the job would give them.")


class FontSummary(BaseModel):
    """One face that a request may name."""

    id: str
    family: str
    style: str
    bundled: bool
