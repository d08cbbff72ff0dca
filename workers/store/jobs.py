"""Jobs: making, reading, cancelling and deleting them."""

import hashlib
import json
import logging
import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from redis import Redis

from glyphsieve.jobs import Job
from glyphsieve_io.limits import limits
from workers.errors import Conflict, NotFound, QueueFull
from workers.store import keys
from workers.store.health import Health
from workers.store.index import full_id, newest_ids, remove
from workers.store.job_record import read_job
from workers.store.scripts import Scripts

log = logging.getLogger("glyphsieve.jobs")

_IDEMPOTENCY_SECONDS = 24 * 60 * 60
_ID_BYTES = 8


@dataclass(frozen=True)
class JobDraft:
    """A checked request, ready to be queued."""

    kind: str
    first_stage: str
    request: Mapping[str, Any]
    inputs: Mapping[str, bytes]  # what its tasks read from the scratch space
    uses: Sequence[str]  # `Shelf.reference`s, which cannot be deleted until the job ends
    classes_total: int
    warnings: Sequence[str]
    symbols: Sequence[str] = ()


class Jobs:
    """Every job, from its creation until it is deleted."""

    def __init__(self, redis: Redis, scripts: Scripts, health: Health) -> None:
        self._redis = redis
        self._scripts = scripts
        self._health = health

    def create(self, draft: JobDraft, idempotency_key: str | None = None) -> Job:
        """Queue a job, or return the one that this key has already made."""
        job_id = secrets.token_hex(_ID_BYTES)
        verdict = self._scripts.run(
            "create",
            job_id,
            more_keys=[keys.JOBS, keys.idempotency(idempotency_key or ""), *draft.uses],
            blobs=draft.inputs,
            fields={
                "kind": draft.kind,
                "request": json.dumps(draft.request),
                "symbols": json.dumps(draft.symbols, ensure_ascii=False),
                "warnings": json.dumps(draft.warnings),
                "count:classes_total": draft.classes_total,
            },
            stage=draft.first_stage,
            max_active=limits().max_queued_jobs,
            fingerprint=_fingerprint(draft.request),
            remember_seconds=_IDEMPOTENCY_SECONDS if idempotency_key else 0,
        )
        if verdict == "repeated":
            return self.made_by(idempotency_key, draft.request) or self.create(
                draft, idempotency_key
            )
        if verdict == "full":
            raise QueueFull(
                f"{limits().max_queued_jobs} jobs are already queued or running. Wait for one to "
                "end, cancel one, or raise GLYPHSIEVE_MAX_QUEUED_JOBS."
            )
        if verdict == "missing":
            raise Conflict("Something that the job needs has just been deleted. Add it again.")
        log.info("job=%s queued: kind=%s classes=%d", job_id, draft.kind, draft.classes_total)
        return self.get(job_id)

    def made_by(self, idempotency_key: str | None, request: Mapping[str, Any]) -> Job | None:
        """The job that an earlier request with this key made, if it still exists."""
        if not idempotency_key:
            return None
        job_id, fingerprint = cast(
            "list[bytes | None]",
            self._redis.hmget(keys.idempotency(idempotency_key), ["job", "fingerprint"]),
        )
        found = self._read([job_id.decode()]) if job_id else []
        if found and fingerprint != _fingerprint(request).encode():
            raise Conflict(
                f"This idempotency key made job {found[0].id} from a different request. "
                "Use a new key for each new request."
            )
        return found[0] if found else None

    def get(self, job_id: str) -> Job:
        found = self._read([full_id(self._redis, keys.JOBS, job_id, 2 * _ID_BYTES)])
        if not found:
            raise NotFound(f"There is no job {job_id!r}. List the jobs to see their ids.")
        return found[0]

    def count(self) -> int:
        return self._redis.zcard(keys.JOBS)

    def count_unfinished(self) -> int:
        return self._redis.scard(keys.ACTIVE_JOBS)

    def cancel(self, job_id: str) -> Job:
        """Stop a job. One that has already ended is returned as it is."""
        if not (job := self.get(job_id)).finished:
            self._scripts.run("cancel", job.id)
            log.info("job=%s cancelled", job.id)
        return self.get(job.id)

    def delete(self, job_id: str) -> None:
        """Forget a job that has ended. What it published stays."""
        if not (job := self.get(job_id)).finished:
            raise Conflict(f"Job {job.id} has not ended. Cancel it first.")
        remove(self._redis, keys.JOBS, job.id, keys.job(job.id))
        log.info("job=%s deleted", job.id)

    def _read(self, job_ids: Sequence[str]) -> list[Job]:
        pipeline = self._redis.pipeline(transaction=False)
        pipeline.time()
        for job_id in job_ids:
            pipeline.hgetall(keys.job(job_id))
        (seconds, microseconds), *records = pipeline.execute()
        jobs = [read_job(record, seconds + microseconds / 1e6) for record in records if record]
        if unfinished := [job for job in jobs if not job.finished]:
            obstacle = self._health.obstacle()
            for job in unfinished:
                job.waiting = obstacle
        return jobs

    def list(self, offset: int = 0, limit: int | None = None) -> Sequence[Job]:
        """Jobs, newest first."""
        return self._read(newest_ids(self._redis, keys.JOBS, offset, limit))


def _fingerprint(request: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(request, sort_keys=True).encode()).hexdigest()
