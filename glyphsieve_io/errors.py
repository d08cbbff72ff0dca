"""The exceptions that blame the input and not the program."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Something that the user supplied cannot be used. The message names the cause and the cure."""


class LimitError(InputError):
    """The input is well formed but larger than a configured limit."""


class InputWarning(UserWarning):
    """The input could mean two things. The message says which was taken, and how to choose."""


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
