"""Setting a process up: its log, and limits on its time and memory."""

import gc
import logging
import signal
import sys
from contextlib import suppress

#: The status with which `restrict` ends a process, as `subprocess` reports it.
OUT_OF_TIME = None if sys.platform == "win32" else -signal.SIGPROF
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def collect_seldom() -> None:
    """Imports make objects that live to the end. Searching them would add a sixth to a start."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def start_logging(level: int | str) -> None:
    """Our own log at `level`; of the libraries', only the warnings."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(name)s: %(message)s")
    logging.getLogger("glyphsieve").setLevel(level)


def restrict(seconds: float, memory_bytes: int) -> None:
    """End this process after this much more processor time, and refuse it memory beyond this.

    Processor time does not depend on how busy the machine is. Windows has neither limit.
    """
    if sys.platform == "win32":
        return
    import resource

    # No handler is set, so the signal also ends a process that is stuck inside a library.
    signal.setitimer(signal.ITIMER_PROF, seconds)
    # Linux counts only writable memory as data, not the address space that libraries reserve.
    for kind, cap in ((resource.RLIMIT_DATA, memory_bytes), (resource.RLIMIT_CORE, 0)):
        with suppress(ValueError, OSError):  # A lower limit is in force, or the system has none.
            resource.setrlimit(kind, (cap, resource.getrlimit(kind)[1]))
