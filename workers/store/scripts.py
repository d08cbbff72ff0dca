"""Running the Lua scripts that change a job, and queueing the tasks that they offer."""

import contextlib
import json
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files

from redis import Redis
from rq import Queue
from rq.serializers import JSONSerializer

from workers.store import keys
from workers.store.connection import UNAVAILABLE
from workers.store.pace import lease_seconds

# Named and not imported: the store lies below the engine.
_TASK_FUNCTION = "workers.engine.runner.run_task"
# A task may be long at a tiny error target. Leases and the stall limit watch it instead.
_NO_TIMEOUT = -1
# Causes of failure are kept in the job, so RQ's own record is of brief interest.
_RQ_FAILURE_SECONDS = 60


@cache
def lua_source(*names: str) -> str:
    folder = files("workers.store") / "lua"
    return "".join((folder / f"{name}.lua").read_text("utf-8") for name in names)


class Scripts:
    """The job state machine of lua/prelude.lua, joined to the RQ queue."""

    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self.queue = Queue(keys.QUEUE_NAME, connection=redis, serializer=JSONSerializer)

    def run(
        self,
        name: str,
        job_id: str,
        *,
        more_keys: Sequence[str] = (),
        blobs: Mapping[str, bytes] | None = None,
        **arguments: object,
    ) -> str:
        """Run one script atomically and return its verdict."""
        pairs = [part for key, blob in (blobs or {}).items() for part in (key.encode(), blob)]
        verdict, tickets = self._redis.register_script(lua_source("prelude", name))(
            keys=[*keys.of_job(job_id), *more_keys],
            args=[
                json.dumps({"job": job_id, "lease_seconds": lease_seconds(), **arguments}),
                *pairs,
            ],
        )
        if tickets:
            # The change is made and must be reported as made. The reconciler issues lost tickets.
            with contextlib.suppress(*UNAVAILABLE):
                self._enqueue(job_id, tickets)
        return str(verdict.decode())

    def _enqueue(self, job_id: str, tickets: list[tuple[bytes, bytes, int]]) -> None:
        self.queue.enqueue_many(
            Queue.prepare_data(
                _TASK_FUNCTION,
                args=(job_id, stage.decode(), index),
                job_id=ticket.decode(),
                timeout=_NO_TIMEOUT,
                result_ttl=0,
                failure_ttl=_RQ_FAILURE_SECONDS,
            )
            for ticket, stage, index in tickets
        )
