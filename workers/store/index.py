"""Indexes of ids, ordered by time of creation."""

from typing import cast

from redis import Redis

from workers.store import keys
from workers.store.scripts import lua_source

# Redis refuses a rank beyond 64 bits; no index is nearly this long.
_LAST_RANK = 2**62


def newest_ids(redis: Redis, index: str, offset: int, limit: int | None) -> list[str]:
    """Up to `limit` ids (all, with None) after the `offset` newest."""
    if limit == 0:
        return []
    last = _LAST_RANK if limit is None else min(offset + limit - 1, _LAST_RANK)
    members = cast("list[bytes]", redis.zrevrange(index, min(offset, _LAST_RANK), last))
    return [member.decode() for member in members]


def remove(redis: Redis, index: str, member: str, key: str) -> str | None:
    """Delete a key and its place in the index, or else name the unfinished job that needs it."""
    job_id = redis.register_script(lua_source("remove"))(
        keys=[key, index, keys.ACTIVE_JOBS], args=[member, keys.uses("")]
    )
    return None if job_id is None else str(job_id.decode())
