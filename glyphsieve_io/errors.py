"""The exceptions that blame the input and not the program."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_noted: ContextVar[list[str] | None] = ContextVar("noted", default=None)


class InputError(ValueError):
    """Something that the user supplied cannot be used. The message names the cause and the cure."""


class LimitError(InputError):
    """The input is well formed but larger than a configured limit."""


class InputWarning(UserWarning):
    """The input could mean two things. The message says which was taken, and how to choose."""


def assume(message: str) -> None:
    """Tell the user how an input was taken: as an InputWarning, unless someone is noting it."""
    noted = _noted.get()
    if noted is None:
        warnings.warn(message, InputWarning, stacklevel=3)
    elif message not in noted:
        noted.append(message)


@contextmanager
def noting_assumptions() -> Iterator[list[str]]:
    """What is assumed in the block. Unlike `catch_warnings`, it is safe among threads."""
    noted: list[str] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


@contextmanager
def blaming_input(problem: str, cure: str) -> Iterator[None]:
    """Turn whatever a library's parser raises in the block into an InputError.

    Pillow, fontTools and zipfile report damaged files with almost every built-in exception, so
    no list of types is complete. Keep the block to the parsing.
    """
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{problem} ({str(error) or type(error).__name__}). {cure}") from error
