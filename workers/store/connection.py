"""Connecting to Redis, and telling when it is out of service."""

from redis import Redis, exceptions
from redis.backoff import ConstantBackoff
from redis.retry import Retry

from glyphsieve_io import InputError

# Redis is down, still loading, full, or a replica: trying again later may work.
UNAVAILABLE = (
    exceptions.ConnectionError,
    exceptions.TimeoutError,
    exceptions.OutOfMemoryError,
    exceptions.ReadOnlyError,
)

_RETRY_SECONDS = 0.25
_CONNECT_SECONDS = 2
_REPLY_SECONDS = 15  # enough to send a large tree over a slow network


def connect(url: str, patience_seconds: float) -> Redis:
    """A client that keeps trying a refused or broken connection for about this long."""
    retries = max(1, round(patience_seconds / _RETRY_SECONDS))
    try:
        return Redis.from_url(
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
