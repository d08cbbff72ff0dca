"""Refusals that depend on what the store holds, and not on the request alone."""

from glyphsieve_io import InputError, LimitError


class NotFound(InputError):
    """No job, tree or font has this id."""


class Conflict(InputError):
    """The request is sound, but the present state forbids it."""


class QueueFull(LimitError):
    """Too many jobs are unfinished. The same request will be accepted later."""
