"""Indexes of ids, ordered by time of creation."""

import re
from typing import cast

from redis import Redis

from workers.errors import Conflict
from workers.store import keys
from workers.store.scripts import lua_source

# Redis refuses a rank beyond 64 bits; no index is nearly this long.
_LAST_RANK = 2**62
# As many digits as the console shows, or more.
_SHORT_ID = re.compile(r"[0-9a-f]{8,}")
_SCANNED_AT_ONCE = 10_000


def newest_ids(redis: Redis, index: str, offset: int, limit: int | None) -> list[str]:
    """Up to `limit` ids (all, with None) after the `offset` newest."""
    if limit == 0:
        return []
    last = _LAST_RANK if limit is None else min(offset + limit - 1, _LAST_RANK)
    members = cast("list[bytes]", redis.zrevrange(index, min(offset, _LAST_RANK), last))
    return [member.decode() for member in members]


def full_id(redis: Redis, index: str, given: str, digits: int) -> str:
    """The id of so many `digits` that begins as `given` does. Without one, `given` itself."""
    if len(given) >= digits or not _SHORT_ID.fullmatch(given):
        return given
    matches = redis.zscan_iter(index, f"{given}*", _SCANNED_AT_ONCE)
    found = sorted({cast("bytes", member).decode() for member, _ in matches})
    if len(found) > 1:
        raise Conflict(f"Several ids begin with {given}: {', '.join(found)}. Give one in full.")
    return found[0] if found else given


def remove(redis: Redis, index: str, member: str, key: str) -> str | None:
    """Delete a key and its place in the index, or else name the unfinished job that needs it."""
    job_id = redis.register_script(lua_source("remove"))(
        keys=[key, index, keys.ACTIVE_JOBS], args=[member, keys.uses("")]
    )
    return None if job_id is None else str(job_id.decode())
