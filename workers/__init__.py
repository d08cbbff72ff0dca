"""Jobs on RQ, and their state in Redis. Internal: programs use the HTTP API or its client."""

from workers.errors import Conflict, NotFound, QueueFull
from workers.estimates import estimate
from workers.process import run_worker
from workers.store import UNAVAILABLE, Store
from workers.submission import cancel, submit
from workers.training_job import submit_training
from workers.training_request import TrainingRequest

__all__ = [
    "UNAVAILABLE",
    "Conflict",
    "NotFound",
    "QueueFull",
    "Store",
    "TrainingRequest",
    "cancel",
    "estimate",
    "run_worker",
    "submit",
    "submit_training",
]
