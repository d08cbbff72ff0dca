"""Jobs on RQ, and their state in Redis. Internal: programs use the HTTP API or its client."""

from workers.cores import core_count
from workers.errors import Conflict, NotFound, QueueFull
from workers.estimates import Estimate, estimate
from workers.job import Job
from workers.process import run_worker
from workers.request import JobRequest, SourceRequest
from workers.sources import resolve_sources
from workers.store import UNAVAILABLE, FontSummary, Store
from workers.submission import cancel, submit
from workers.training_job import submit_training
from workers.training_request import TrainingRequest

__all__ = [
    "UNAVAILABLE",
    "Conflict",
    "Estimate",
    "FontSummary",
    "Job",
    "JobRequest",
    "NotFound",
    "QueueFull",
    "SourceRequest",
    "Store",
    "TrainingRequest",
    "cancel",
    "core_count",
    "estimate",
    "resolve_sources",
    "run_worker",
    "submit",
    "submit_training",
]
