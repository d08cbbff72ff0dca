"""Whether Redis and the workers are fit to run jobs, and what they have done so far."""

from contextlib import suppress
from dataclasses import dataclass
from typing import cast

from redis import Redis
from redis.exceptions import (
    AuthenticationError,
    MasterDownError,
    OutOfMemoryError,
    ReadOnlyError,
    RedisError,
    ResponseError,
)
from rq import Queue, worker_registration

from workers.store import keys
from workers.store.connection import WRITE_REFUSED, Busy, CannotPersist, Misconfigured

# A spare is a worker's short-lived second hand, and is not counted as a worker.
SPARE_SUFFIX = "-spare"
# Redis has no switch to refuse writes. The launcher asks for this many replicas while the disk is
# full, a number that nobody else would.
REPLICAS_WHILE_DISK_IS_FULL = 28_028

_CAUSES: dict[type[Exception], str] = {
    OutOfMemoryError: "Redis is full, and takes no writes. Delete trees, datasets or jobs, or "
    "give it more memory.",
    ReadOnlyError: "Redis is a replica, and takes no writes. Wait for the failover to end, or "
    "name the primary in the Redis URL.",
    MasterDownError: "Redis is a replica that has lost its primary. Wait for the failover to end.",
    Busy: "Redis is busy with a long script. Try again shortly, or stop that with SCRIPT KILL.",
    AuthenticationError: "Redis refuses the password. Correct the Redis URL.",
}
_DISK_FULL = (
    "The disk of Redis is full or cannot be written, so it takes no writes. Make room, and they "
    "resume by themselves."
)
_NO_REPLICAS = "Redis lacks the replicas that it is set to need, and takes no writes. Start them."
_DOWN = "Redis is down or starting. Try again shortly; if this lasts, check Redis."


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

    def check_rights(self) -> None:
        """Raise `Misconfigured` unless this user may run scripts on our keys and on RQ's."""
        self._redis.eval("return redis.call('EXISTS', unpack(KEYS))", 2, keys.JOBS, self._queue.key)

    def explain(self, error: Exception) -> str:
        """The cause and the cure of one of `UNAVAILABLE`, without the address of Redis."""
        if isinstance(error, Misconfigured):
            return str(error)
        if isinstance(error, CannotPersist):
            is_disk = error.status_code == "MISCONF" or self._is_closed_for_lack_of_room()
            return _DISK_FULL if is_disk else _NO_REPLICAS
        return _CAUSES.get(type(error), _DOWN)

    def _is_closed_for_lack_of_room(self) -> bool:
        with suppress(RedisError):  # a hosted Redis may withhold CONFIG
            replicas = self._redis.config_get("min-replicas-to-write").values()
            return str(REPLICAS_WHILE_DISK_IS_FULL) in replicas
        return False

    def obstacle(self) -> str | None:
        """What keeps every unfinished job from advancing, if anything does."""
        try:
            self.check_writable()
        except WRITE_REFUSED as error:
            return f"{self.explain(error)} The job then goes on."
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
