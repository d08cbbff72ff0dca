"""Pages of an index that is ordered by time of creation."""

from typing import cast

from redis import Redis

# Redis refuses a rank beyond 64 bits; no index is nearly this long.
_LAST_RANK = 2**62


def newest_ids(redis: Redis, index: str, offset: int, limit: int | None) -> list[str]:
    """Up to `limit` ids (all, with None) after the `offset` newest."""
    if limit == 0:
        return []
    last = _LAST_RANK if limit is None else min(offset + limit - 1, _LAST_RANK)
    members = cast("list[bytes]", redis.zrevrange(index, min(offset, _LAST_RANK), last))
    return [member.decode() for member in members]
