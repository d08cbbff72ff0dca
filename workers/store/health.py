"""Whether Redis and the workers are fit to run jobs, and what they have done so far."""

from dataclasses import dataclass
from typing import cast

from redis import Redis
from redis.exceptions import ResponseError
from rq import Queue, worker_registration

from workers.store import keys
from workers.store.connection import WRITE_REFUSED

# A spare is a worker's short-lived second hand, and is not counted as a worker.
SPARE_SUFFIX = "-spare"


@dataclass(frozen=True)
class Totals:
    """Counts since the store was made. Deleting a job does not lower them."""

    ended_jobs: dict[str, int]  # by status
    setbacks: dict[str, int]  # by kind
    tasks: int
    samples: int


class Health:
    def __init__(self, redis: Redis, queue: Queue) -> None:
        self._redis = redis
        self._queue = queue

    def count_workers(self) -> int:
        """Workers that have lately been heard from."""
        # Not rq.Worker.all, which would raise this client's socket timeout to seven minutes.
        registered = worker_registration.get_keys(queue=self._queue)
        workers = [key for key in registered if not key.endswith(SPARE_SUFFIX)]
        return self._redis.exists(*workers) if workers else 0

    def check_writable(self) -> None:
        """Raise one of `UNAVAILABLE` unless Redis takes writes. A store in use is not changed."""
        self._redis.set(keys.SCHEMA, keys.SCHEMA_VERSION, nx=True)

    def obstacle(self) -> str | None:
        """What keeps every unfinished job from advancing, if anything does."""
        try:
            self.check_writable()
        except WRITE_REFUSED:
            return (
                "Redis is full or takes no writes. The job goes on once it does: delete trees, "
                "datasets or jobs, or give Redis more memory or disk."
            )
        if not self.count_workers():
            return (
                "No worker is ready. A new one takes up to a few minutes to compile its kernels; "
                "if none is starting, run `glyphsieve worker`."
            )
        return None

    def risks(self) -> list[str]:
        """The settings of this Redis that can lose a job or a tree."""
        try:
            info = self._redis.info()
        except ResponseError:  # a hosted Redis may withhold INFO
            return []
        risks = []
        if info.get("aof_enabled") == 0:
            risks.append("A crash of this Redis will lose recent work. Set `appendonly yes`.")
        if info.get("maxmemory") and info.get("maxmemory_policy") != "noeviction":
            risks.append("This Redis may evict trees and jobs. Set `maxmemory-policy noeviction`.")
        return risks

    def totals(self) -> Totals:
        record = cast("dict[bytes, bytes]", self._redis.hgetall(keys.TOTALS))
        counts = {name.decode(): int(count) for name, count in record.items()}

        def group(prefix: str) -> dict[str, int]:
            return {k.removeprefix(prefix): n for k, n in counts.items() if k.startswith(prefix)}

        return Totals(
            ended_jobs=group("ended:"),
            setbacks=group("setback:"),
            tasks=counts.get("tasks", 0),
            samples=counts.get("samples", 0),
        )
