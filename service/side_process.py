"""A process beside the API that runs one call at a time, and can be killed in the middle of it."""

import logging
import os
import pkgutil
import signal
import subprocess
import sys
import traceback
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from glyphsieve_io import InputError, LimitError
from glyphsieve_io.limits import Limits, adopt_limits, limits
from glyphsieve_io.processes import OUT_OF_TIME, collect_seldom, restrict, start_logging
from service.parcels import pack, unpack

# Of a contested core, this gets a tenth against a lookup and a quarter against a worker's task.
# Much less, and a preview would starve whenever the workers are busy.
_NICENESS = 10
# The child gets our import path, so it runs this same code, however that was installed.
_CHILD = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _serve; _serve()"


class SideProcess:
    """It keeps its kernels and its caches from call to call, and dies with this process."""

    def __init__(self) -> None:
        # The child is tied to the thread that starts it, so that thread lasts as long as it does.
        self._thread = ThreadPoolExecutor(1, "side-process")
        self._started = self._thread.submit(_start)

    @property
    def alive(self) -> bool:
        started = self._started
        return started.done() and not started.exception() and started.result().poll() is None

    def call(
        self, function: str, arguments: Sequence[Any], keywords: Mapping[str, Any]
    ) -> Future[Any]:
        """What the function `module:name` returns or raises there, under this process's limits."""
        level = logging.getLogger("glyphsieve").getEffectiveLevel()
        setting = function, vars(limits()), level
        return self._thread.submit(self._exchange, setting, (arguments, keywords))

    def kill(self) -> None:
        """End it, with any process that it has started. This does not wait."""
        self._started.add_done_callback(_kill)
        self._thread.submit(self._reap)
        self._thread.shutdown(wait=False)

    def _exchange(self, setting: object, values: object) -> Any:
        pieces = [*pack(setting), *pack(values)]
        child = self._started.result()
        assert child.stdin is not None and child.stdout is not None
        try:
            child.stdin.writelines(pieces)
            child.stdin.flush()
            result, error = unpack(child.stdout)
        except (OSError, EOFError):
            raise _cause_of_death(child.wait()) from None
        if error is not None:
            raise error
        return result

    def _reap(self) -> None:
        with suppress(OSError), self._started.result():  # which closes the pipes, and waits
            pass


def _start() -> subprocess.Popen[bytes]:
    from workers.lifeline import tied_command  # The child imports only what its calls need.

    command = [sys.executable, "-P", "-c", _CHILD, *sys.path]
    return subprocess.Popen(
        command if sys.platform == "win32" else tied_command(command),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},  # one request, one core
        # Out of the reach of Ctrl-C. In a session of its own, Linux would ignore its niceness.
        process_group=0,
    )


def _kill(started: Future[subprocess.Popen[bytes]]) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            started.result().kill()
        elif started.result().poll() is None:
            os.killpg(started.result().pid, signal.SIGKILL)


def _cause_of_death(status: int) -> Exception:
    if status == OUT_OF_TIME:
        return LimitError(
            f"The request took more than {limits().max_work_seconds} s of processor time. "
            "Ask for less, or raise GLYPHSIEVE_MAX_WORK_SECONDS."
        )
    if status < 0:
        return InputError(
            f"The process that worked on this request crashed ({signal.strsignal(-status)}). "
            "A font or an image may be damaged, or the machine may be out of memory."
        )
    return RuntimeError(f"a side process ended with status {status}")


def _serve() -> None:
    """The child: calls on standard input, outcomes on standard output, until the input ends."""
    outcomes = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that a library that prints cannot spoil an outcome
    # A service manager signals every process at once. The API gives its requests time to end.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(_NICENESS)
    collect_seldom()
    with suppress(EOFError, BrokenPipeError):
        while True:
            outcomes.writelines(_answer(*unpack(sys.stdin.buffer)))
            outcomes.flush()
    os._exit(0)  # Unloading Numba would take a second.


def _answer(name: str, given_limits: dict[str, int], log_level: int) -> list[bytes]:
    adopt_limits(Limits(**given_limits))
    start_logging(log_level)
    function = pkgutil.resolve_name(name)  # first, as this loads the classes of its arguments
    function = getattr(function, "in_this_process", function)
    arguments, keywords = unpack(sys.stdin.buffer)
    restrict(limits().max_work_seconds, limits().max_work_bytes)
    try:
        return pack((function(*arguments, **keywords), None))
    except MemoryError:
        refusal = LimitError(
            f"The request needs more than {limits().max_work_bytes:,} bytes of memory. "
            "Ask for less, or raise GLYPHSIEVE_MAX_WORK_BYTES."
        )
        return pack((None, refusal))
    except Exception as error:  # noqa: BLE001 (it is raised again in the API)
        error.add_note(f"In a side process:\n{traceback.format_exc()}")
        return pack((None, error))
