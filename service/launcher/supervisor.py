"""Keeping one child process running."""

import logging
import subprocess
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import IO

from workers.lifeline import tied_command

log = logging.getLogger("glyphsieve.launcher")

_FIRST_RESTART_SECONDS = 0.25
_LONGEST_RESTART_SECONDS = 8.0
# A child that lived this long did not fail at start-up, so it is restarted without delay.
_SETTLED_SECONDS = 5.0
_STOP_SECONDS = 5.0


class Supervised:
    """A child that is started again whenever it dies, and that dies with this process.

    `command` may be a function of the status with which the child last ended, at first None.
    """

    def __init__(
        self,
        name: str,
        command: list[str] | Callable[[int | None], list[str]],
        *,
        environment: Mapping[str, str] | None = None,
        pass_fds: Sequence[int] = (),
        output: IO[bytes] | None = None,
    ) -> None:
        self.name = name
        self.deaths = 0
        self._command = command if callable(command) else lambda _: command
        self._environment = environment
        self._pass_fds = pass_fds
        self._output = output
        self._process: subprocess.Popen[bytes] | None = None
        self._stopping = threading.Event()
        self._lock = threading.Lock()  # so that no child is started after the stop signal
        # The child is tied to the thread that starts it, so that thread does nothing else.
        self._thread = threading.Thread(target=self._keep_running, name=name, daemon=True)
        self._thread.start()

    @property
    def pid(self) -> int | None:
        return None if self._process is None else self._process.pid

    def ask_to_stop(self) -> None:
        with self._lock:
            self._stopping.set()
            if self._process is not None:
                self._process.terminate()

    def wait_or_kill(self, deadline: float) -> None:
        self._thread.join(max(0, deadline - time.monotonic()))
        if self._thread.is_alive() and self._process is not None:
            log.warning("%s did not stop when asked, and is being killed", self.name)
            self._process.kill()
            self._thread.join()

    def _keep_running(self) -> None:
        delay = _FIRST_RESTART_SECONDS
        while True:
            started = time.monotonic()
            ending = self._run_once()
            if self._stopping.is_set():
                return
            self.deaths += 1
            if time.monotonic() - started > _SETTLED_SECONDS:
                delay = _FIRST_RESTART_SECONDS
            log.warning("%s %s; starting it again in %.2g s", self.name, ending, delay)
            if self._stopping.wait(delay):
                return
            delay = min(2 * delay, _LONGEST_RESTART_SECONDS)

    def _run_once(self) -> str:
        with self._lock:
            if self._stopping.is_set():
                return "was not started"
            try:
                command = self._command(self._process.returncode if self._process else None)
                # In its own session, so that Ctrl-C reaches only the launcher, which stops
                # the workers before the Redis that they need.
                self._process = process = subprocess.Popen(
                    tied_command(command),
                    env=self._environment,
                    pass_fds=self._pass_fds,
                    stdin=subprocess.DEVNULL,
                    stdout=self._output,
                    stderr=self._output,
                    start_new_session=True,
                )
            except OSError as error:
                return f"could not be started ({error})"
        return f"ended with status {process.wait()}"


def stop_all(children: Iterable[Supervised]) -> None:
    """Ask them all to stop, and kill any that is still there after a few seconds."""
    children = list(children)
    for child in children:
        child.ask_to_stop()
    deadline = time.monotonic() + _STOP_SECONDS
    for child in children:
        child.wait_or_kill(deadline)
