"""A worker process."""

import contextlib
import os
from collections.abc import Callable

from glyphsieve_io import InputError
from workers import training_job, tree_job

_KINDS = {tree_job.KIND: tree_job.TREE_JOB, training_job.KIND: training_job.TRAINING_JOB}


def run_worker(redis_url: str, on_ready: Callable[[], None] = lambda: None) -> None:
    """Run jobs from this Redis until SIGINT or SIGTERM. Call it from the main thread."""
    if not hasattr(os, "fork"):
        raise InputError("A worker needs Linux or macOS. On Windows, use Docker Compose or WSL.")
    from workers.engine.loop import work  # needs modules that Windows lacks

    with contextlib.suppress(KeyboardInterrupt, SystemExit):
        work(redis_url, _KINDS, on_ready)
