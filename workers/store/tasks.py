"""Tasks as workers see them: leases, progress, results and the scratch space."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, cast

from redis import Redis
from rq.job import Job as Ticket

from workers.store import keys
from workers.store.pace import beats
from workers.store.scripts import Scripts, lua_source
from workers.store.shelf import Item

# refused: bad input, never retried. error: an exception. lost: the process died.
# stopped: the worker was asked to stop, which is never held against the task.
# overstayed: too long for a spare worker, so for the rest of its stage the job waits its turn.
Setback = Literal["refused", "error", "lost", "stopped", "overstayed"]

# A task that reports nothing for this long has hung, in a rasteriser perhaps.
STALL_SECONDS = 15 * 60
_RECONCILE_BEATS = 2
# Longer than the time between two sweeps, and shorter than a lease.
_WATCH_BEATS = 6


@dataclass(frozen=True)
class Task:
    """One task of one stage of a job, in the hands of the worker named `holder`."""

    job_id: str
    stage: str
    index: int
    holder: str

    def __str__(self) -> str:
        return f"job={self.job_id} stage={self.stage} task={self.index}"


@dataclass(frozen=True)
class Continue:
    """A task's outputs, and the stage to begin once every task of this one is done."""

    stage: str
    tasks: int = 1
    outputs: Mapping[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class Publish:
    """The end of a job: what it made, and the fields of `Job` that tell of it."""

    item: Item
    status: Literal["succeeded", "uncertified"]
    result: Mapping[str, Any]


class Tasks:
    """Each change is atomic and may be repeated. False means the task is no longer wanted."""

    def __init__(self, redis: Redis, scripts: Scripts) -> None:
        self._redis = redis
        self._scripts = scripts
        self.queue = scripts.queue

    def claim(self, task: Task) -> bool:
        return self._run("claim", task) == "ok"

    def renew(self, task: Task, stall_seconds: float = STALL_SECONDS) -> bool:
        return self._run("renew", task, stall_seconds=stall_seconds) == "ok"

    def report(self, task: Task, counts: Mapping[str, int]) -> bool:
        return self._run("report", task, counts=counts) == "ok"

    def complete(self, task: Task, outcome: Continue | Publish, counts: Mapping[str, int]) -> bool:
        if isinstance(outcome, Continue):
            verdict = self._run(
                "complete",
                task,
                counts=counts,
                blobs=outcome.outputs,
                next_stage=outcome.stage,
                next_tasks=outcome.tasks,
            )
        else:
            item = outcome.item
            verdict = self._run(
                "publish",
                task,
                counts=counts,
                more_keys=[keys.item(item.noun, item.id), keys.shelf(item.noun)],
                blobs=item.fields,
                item=item.id,
                status=outcome.status,
                result=json.dumps(outcome.result),
            )
        return verdict == "ok"

    def release(self, task: Task, setback: Setback, cause: str) -> bool:
        """Hand back an unfinished task to be tried again. False if that has failed its job."""
        # Lua's JSON reader refuses a lone surrogate.
        cause = cause.encode(errors="backslashreplace").decode()
        return self._run("release", task, setback=setback, cause=cause) != "failed"

    def reconcile(self) -> dict[str, str]:
        """Offer lost tasks again. Of all callers, one in every two heartbeats does so.

        Returns the jobs that had lost one, each as "retried" or "failed".
        """
        if not self._redis.set(keys.RECONCILED, 1, nx=True, px=_milliseconds(_RECONCILE_BEATS)):
            return {}
        # After an outage of Redis every lease has lapsed. Live workers get one turn to renew.
        if not self._redis.set(keys.WATCHED, 1, px=_milliseconds(_WATCH_BEATS), get=True):
            return {}
        active = cast("set[bytes]", self._redis.smembers(keys.ACTIVE_JOBS))
        verdicts = {
            job_id: self._scripts.run("reconcile", job_id, more_keys=[self.queue.key])
            for job_id in map(bytes.decode, active)
        }
        return {job_id: verdict for job_id, verdict in verdicts.items() if verdict != "ok"}

    def neglected(self) -> Ticket | None:
        """The first waiting ticket of a job that no worker serves, and that may be a small one."""
        ticket_id = self._redis.register_script(lua_source("neglected"))(
            keys=[self.queue.key, keys.ACTIVE_JOBS], args=[keys.job(""), keys.tasks("")]
        )
        return None if ticket_id is None else self.queue.fetch_job(ticket_id.decode())

    def kind_of(self, job_id: str) -> str | None:
        kind = cast("bytes | None", self._redis.hget(keys.job(job_id), "kind"))
        return None if kind is None else kind.decode()

    def scratch(self, job_id: str, name: str) -> bytes | None:
        """An input of the job or an output of one of its tasks; None once the job has ended."""
        return cast("bytes | None", self._redis.hget(keys.scratch(job_id), name))

    def _run(self, script: str, task: Task, **arguments: Any) -> str:
        return self._scripts.run(
            script, task.job_id, stage=task.stage, index=task.index, holder=task.holder, **arguments
        )


def _milliseconds(beat_count: int) -> int:
    return round(1000 * beats(beat_count))
