"""Exit codes, and errors as one line in place of a traceback."""

import sys
import warnings
from collections.abc import Callable
from enum import IntEnum
from functools import wraps
from http import HTTPStatus
from typing import NoReturn, ParamSpec

import typer

Parameters = ParamSpec("Parameters")


class ExitCode(IntEnum):
    FAILED = 1
    BAD_INPUT = 2
    FELL_SHORT = 3


EXIT_CODES_HELP = (
    "Exit codes: 0 done; 1 the job, the service or the disk failed; 2 bad input; 3 done, but the "
    "tree is uncertified, an audit does not hold or an image has no answer; 130 interrupted."
)


def fail(message: str, code: ExitCode) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    raise typer.Exit(code)


def reporting_errors(command: Callable[Parameters, None]) -> Callable[Parameters, None]:
    """Wrap a command. Only a bug is left to show its traceback."""

    @wraps(command)
    def run(*args: Parameters.args, **kwargs: Parameters.kwargs) -> None:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = _show_warning
                command(*args, **kwargs)
        except (typer.Exit, BrokenPipeError):
            raise
        except Exception as error:
            _report_if_expected(error)
            raise

    return run


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def _report_if_expected(error: Exception) -> None:
    from glyphsieve_io import InputError

    if isinstance(error, InputError):
        fail(str(error), ExitCode.BAD_INPUT)
    if isinstance(error, OSError):
        fail(str(error), ExitCode.FAILED)

    from glyphsieve.client import ServiceError
    from workers import UNAVAILABLE

    if isinstance(error, ServiceError):
        status = error.status or HTTPStatus.SERVICE_UNAVAILABLE
        try_later = status >= HTTPStatus.TOO_MANY_REQUESTS
        fail(str(error), ExitCode.FAILED if try_later else ExitCode.BAD_INPUT)
    if isinstance(error, UNAVAILABLE):
        fail(f"Cannot use Redis: {error} Check --redis-url and the server.", ExitCode.FAILED)
