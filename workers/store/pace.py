"""How often workers show that they are alive, and how soon their silence is noticed."""

from glyphsieve_io.limits import limits

# A lease outlasts this many heartbeats at least, which is enough for a loaded machine.
_BEATS_PER_LEASE = 8
# Also the longest that a cancelled task runs on, if it never reports progress.
_LONGEST_BEAT_SECONDS = 1.0


def lease_seconds() -> int:
    return limits().max_silence_seconds


def beats(count: int) -> float:
    """The seconds of this many heartbeats."""
    return count * min(_LONGEST_BEAT_SECONDS, lease_seconds() / _BEATS_PER_LEASE)
