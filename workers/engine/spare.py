"""A second process that a worker runs beside a long task, so that small jobs need not wait."""

import logging
import os
import signal
from collections.abc import Callable

from workers.lifeline import die_with

log = logging.getLogger("glyphsieve.worker")

_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}


class Spare:
    """At most one forked process, which runs `serve` and then ends."""

    def __init__(self, serve: Callable[[], object]) -> None:
        self._serve = serve
        self._pid = 0

    @property
    def running(self) -> bool:
        if self._pid and os.waitpid(self._pid, os.WNOHANG)[0]:
            self._pid = 0
        return bool(self._pid)

    def start(self) -> None:
        parent = os.getpid()
        # Or the child could run its parent's handler, which kills the parent's own task.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
        self._pid = os.fork()
        if self._pid:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            return
        try:
            for number in _STOP_SIGNALS:
                signal.signal(number, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            die_with(parent)
            self._serve()
        except Exception:
            log.exception("a spare worker failed")
        finally:
            os._exit(0)

    def dismiss(self) -> None:
        """Have it hand back its task, and wait for its end."""
        if self.running:
            os.kill(self._pid, signal.SIGTERM)
            os.waitpid(self._pid, 0)
            self._pid = 0
