"""Connecting to Redis, and telling when it is out of service."""

import re
from typing import Any
from urllib.parse import urlsplit

from redis import ConnectionPool, Redis, exceptions
from redis.backoff import ConstantBackoff
from redis.retry import Retry

from glyphsieve_io import InputError


class CannotPersist(exceptions.ResponseError):
    """Redis takes no writes that it could not keep: its disk is full, or its replicas are gone."""


class Busy(exceptions.ResponseError):
    """Redis answers nothing until somebody's long script has ended."""


class Misconfigured(exceptions.ResponseError):
    """The URL, or the rights of its user, are wrong. Only an operator can mend that."""


FULL = (exceptions.OutOfMemoryError, CannotPersist)
WRITE_REFUSED = (*FULL, exceptions.ReadOnlyError)
# Redis is down, loading, full, busy, a replica or closed to us: trying again later may work.
UNAVAILABLE = (
    exceptions.ConnectionError,
    exceptions.TimeoutError,
    exceptions.MasterDownError,
    Busy,
    Misconfigured,
    *WRITE_REFUSED,
)
# After a failover, a new connection to the same name reaches the new primary.
_DEMOTED = (exceptions.ReadOnlyError, exceptions.MasterDownError)

# redis-py has no class for most of these, so they would pass for mistakes of ours.
_REFUSALS: dict[str | None, type[exceptions.RedisError]] = {
    "MISCONF": CannotPersist,
    "NOREPLICAS": CannotPersist,
    "BUSY": Busy,
    "OOM": exceptions.OutOfMemoryError,
    "READONLY": exceptions.ReadOnlyError,
    "UNBLOCKED": exceptions.ReadOnlyError,  # to one who waits on a queue, as Redis is demoted
    "MASTERDOWN": exceptions.MasterDownError,
}
_ABORTED = re.compile(r"Transaction discarded because of: (\w+)")
_MISTAKES = {
    re.compile("DB index is out of range"): "Correct the database number in the Redis URL.",
    re.compile("^NOPERM|ACL failure|The user executing the script"): (
        "Let the user run scripts, and use the keys glyphsieve:* and rq:*."
    ),
    re.compile("^(MOVED|CROSSSLOT|CLUSTERDOWN)|in cluster mode"): "Use one server, not a cluster.",
}

_RETRY_SECONDS = 0.25
_CONNECT_SECONDS = 2
_REPLY_SECONDS = 15  # enough to send a large tree over a slow network


def connect(url: str, patience_seconds: float) -> Redis:
    """A client that keeps trying a refused, broken or demoted connection for about this long."""
    retries = max(1, round(patience_seconds / _RETRY_SECONDS))
    passing = (exceptions.ConnectionError, *_DEMOTED)
    try:
        redis = Redis.from_url(
            url,
            retry=Retry(ConstantBackoff(_RETRY_SECONDS), retries, passing),
            socket_connect_timeout=_CONNECT_SECONDS,
            socket_timeout=_REPLY_SECONDS,
        )
        _check_options(url, redis.connection_pool)
    except InputError:
        raise
    except (ValueError, TypeError, exceptions.RedisError) as error:
        # The URL is not repeated, as it may hold a password.
        option = re.search(r"(?:keyword argument|value for) ('\w+')", str(error))
        raise InputError(
            f"The option {option[1]} of the Redis URL is unknown or wrong. Correct or remove it."
            if option
            else "The Redis URL cannot be read. Write it as redis://HOST:PORT/DB, "
            "rediss://HOST:PORT/DB or unix:///PATH."
        ) from error
    redis.connection_pool.connection_class = _naming_refusals(redis.connection_pool)
    return redis


def _check_options(url: str, pool: ConnectionPool) -> None:
    """redis-py would fail on these only at the first command, or never."""
    pool.connection_class(**pool.connection_kwargs)
    if "decode_responses" in pool.connection_kwargs:
        raise InputError("Trees are binary. Remove 'decode_responses' from the Redis URL.")
    parts = urlsplit(url)
    if parts.scheme != "unix" and not re.fullmatch(r"/?\d*/?", parts.path):
        raise InputError("The database in the Redis URL is no number. Write redis://HOST:PORT/0.")


def _naming_refusals(pool: ConnectionPool) -> type[Any]:
    base: type[Any] = pool.connection_class

    class Connection(base):  # type: ignore[misc]
        def read_response(self, *args: Any, **options: Any) -> Any:
            try:
                return super().read_response(*args, **options)
            except exceptions.ResponseError as error:
                named = _named(error)
                if isinstance(named, _DEMOTED):
                    # Those that only ever read would otherwise stay on the old server.
                    pool.disconnect(inuse_connections=False)
                    pool.update_active_connections_for_reconnect()
                if named is error:
                    raise
                raise named from error

    return Connection


def _named(error: exceptions.ResponseError) -> exceptions.RedisError:
    aborted = _ABORTED.match(str(error))
    code = aborted[1] if aborted else error.status_code
    if kind := _REFUSALS.get(code):
        return error if isinstance(error, kind) else kind(str(error), status_code=code)
    for pattern, cure in _MISTAKES.items():
        if pattern.search(f"{code} {error}"):
            return Misconfigured(f"Redis answers: {str(error).rstrip('.')}. {cure}")
    return error
