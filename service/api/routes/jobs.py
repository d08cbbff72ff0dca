"""Starting, watching and stopping jobs."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Body, Header, Request, Response, status
from fastapi.openapi.models import Example

from glyphsieve.jobs import Estimate, Job
from preclassifier.building.request import JobRequest
from service.api.aside import aside
from service.api.bodies import JsonRoute
from service.api.parameters import Page, Paging, TheStore
from workers import cancel, estimate, submit

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], route_class=JsonRoute)

MAX_KEY_LENGTH = 255
EXAMPLES = {
    "digits": Example(
        summary="Digits in two faces, in seconds",
        value={"fonts": ["termes-regular", "heros-regular"], "alphabet": "0123456789"},
    ),
    "paper_scale": Example(
        summary="The paper's 3,880 classes",
        value={"fonts": {"preset": "classic20"}, "alphabet": {"preset": "european"}},
    ),
    "own_defects": Example(
        summary="Your own defects and tree size",
        value={
            "fonts": ["termes-regular"],
            "alphabet": ["f", "i", "fi"],
            "target_error": 0.005,
            "confidence": 0.99,
            "leaves": 32,
            "defects": {"blur": {"normal": [0.7, 0.3]}, "size": {"uniform": [7.5, 12.5]}},
            "seed": 1,
        },
    ),
}


class JobPage(Page):
    jobs: Sequence[Job]


@router.post("", status_code=status.HTTP_202_ACCEPTED)
async def create_job(
    body: Annotated[JobRequest, Body(openapi_examples=EXAMPLES)],
    store: TheStore,
    request: Request,
    response: Response,
    idempotency_key: Annotated[
        str | None,
        Header(
            min_length=1,
            max_length=MAX_KEY_LENGTH,
            description="Repeating a request with the same key returns the first job.",
        ),
    ] = None,
) -> Job:
    """Check the request in full, then queue a job that builds a tree. Poll its `Location`."""
    job = await aside(submit)(store, body, idempotency_key=idempotency_key)
    response.headers["Location"] = request.url_for("get_job", job_id=job.id).path
    return job


@router.post("/estimate")
@aside
def estimate_job(
    body: Annotated[JobRequest, Body(openapi_examples=EXAMPLES)], store: TheStore
) -> Estimate:
    """The samples, time and memory that this request would take. Nothing is queued."""
    return estimate(store, body)


@router.get("")
def list_jobs(store: TheStore, window: Paging) -> JobPage:
    """Jobs, newest first."""
    return JobPage(jobs=store.jobs.list(window.offset, window.limit), total=store.jobs.count())


@router.get("/{job_id}")
def get_job(job_id: str, store: TheStore) -> Job:
    """A job's status and live progress, and at the end its `tree_id`."""
    return store.jobs.get(job_id)


@router.post("/{job_id}/cancel")
def cancel_job(job_id: str, store: TheStore) -> Job:
    """Stop a job and free its workers. One that has ended is returned as it is."""
    return cancel(store, job_id)


@router.delete("/{job_id}", status_code=status.HTTP_204_NO_CONTENT)
def delete_job(job_id: str, store: TheStore) -> None:
    """Forget a job that has ended. Its tree stays."""
    store.jobs.delete(job_id)
