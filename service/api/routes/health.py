"""Probes and metrics, as Kubernetes and Prometheus expect them."""

from contextlib import suppress
from typing import Literal

from fastapi import APIRouter, HTTPException, status
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel, Field

from service.api.parameters import TheMetrics, TheStore
from service.api.problems import RETRY_AFTER
from workers import Conflict
from workers.store.connection import FULL

router = APIRouter(tags=["health"])


class Alive(BaseModel):
    status: Literal["ok"] = "ok"


class Ready(Alive):
    workers: int = Field(description="Live workers. With none, lookups work and jobs wait.")


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def check_alive() -> Alive:
    """The process answers. Redis is not asked: restarting the API would not cure it."""
    return Alive()


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz")
def check_ready(store: TheStore) -> Ready:
    """Redis answers, is no replica, and holds data that this release can read."""
    try:
        store.check()
    except Conflict as error:
        raise HTTPException(status.HTTP_503_SERVICE_UNAVAILABLE, str(error), RETRY_AFTER) from error
    # While Redis is merely full, requests must still get here: to read, and to delete.
    with suppress(*FULL):
        store.health.check_writable()
    return Ready(workers=store.health.count_workers())


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(metrics: TheMetrics) -> PlainTextResponse:
    """Prometheus metrics. They are served while Redis is down too."""
    return PlainTextResponse(generate_latest(metrics.registry), media_type=CONTENT_TYPE_LATEST)
