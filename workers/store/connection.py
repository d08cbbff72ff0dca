"""Connecting to Redis, and telling when it is out of service."""

from typing import Any

from redis import Redis, exceptions
from redis.backoff import ConstantBackoff
from redis.retry import Retry

from glyphsieve_io import InputError


class CannotPersist(exceptions.ResponseError):
    """Redis takes no writes that it could not keep: its disk is full, or its replicas are gone."""


WRITE_REFUSED = (exceptions.OutOfMemoryError, exceptions.ReadOnlyError, CannotPersist)
# Redis is down, still loading, full, or a replica: trying again later may work.
UNAVAILABLE = (exceptions.ConnectionError, exceptions.TimeoutError, *WRITE_REFUSED)

_RETRY_SECONDS = 0.25
_CONNECT_SECONDS = 2
_REPLY_SECONDS = 15  # enough to send a large tree over a slow network


def connect(url: str, patience_seconds: float) -> Redis:
    """A client that keeps trying a refused or broken connection for about this long."""
    retries = max(1, round(patience_seconds / _RETRY_SECONDS))
    try:
        redis = Redis.from_url(
            url,
            retry=Retry(ConstantBackoff(_RETRY_SECONDS), retries, (exceptions.ConnectionError,)),
            socket_connect_timeout=_CONNECT_SECONDS,
            socket_timeout=_REPLY_SECONDS,
        )
    except ValueError as error:
        # The URL is not repeated, as it may hold a password.
        raise InputError(
            "The Redis URL cannot be read. Write it as redis://HOST:PORT/DB, "
            "rediss://HOST:PORT/DB or unix:///PATH."
        ) from error
    pool = redis.connection_pool
    pool.connection_class = _naming_refusals(pool.connection_class)
    return redis


def _naming_refusals(base: type[Any]) -> type[Any]:
    """redis-py has no class for these refusals, so they would pass for mistakes of ours."""

    class Connection(base):  # type: ignore[misc]
        def read_response(self, *args: Any, **options: Any) -> Any:
            try:
                return super().read_response(*args, **options)
            except exceptions.ResponseError as error:
                if error.status_code in ("MISCONF", "NOREPLICAS"):
                    raise CannotPersist(str(error)) from error
                raise

    return Connection
