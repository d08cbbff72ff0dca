"""Make a process die with its parent, even when the parent is killed outright.

Run by path, this file also ties another program: `lifeline.py PARENT_PID PROGRAM [ARG...]`.
It imports only the standard library so that this costs milliseconds.
"""

import ctypes
import os
import signal
import sys
import time

_PR_SET_PDEATHSIG = 1  # from <linux/prctl.h>
_POLL_SECONDS = 0.25


def die_with(parent: int) -> None:
    """Have this process killed when `parent` ends. The tie survives exec but not fork.

    On Linux the parent is the *thread* that started this process, so that thread must last.
    """
    if sys.platform == "linux":
        if ctypes.CDLL(None, use_errno=True).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL) != 0:
            raise OSError(ctypes.get_errno(), "prctl(PR_SET_PDEATHSIG) failed")
    else:
        _fork_watcher(parent)
    if os.getppid() != parent:  # it ended before the tie was made
        os._exit(1)


def tied_command(command: list[str]) -> list[str]:
    """A command that runs `command` (an absolute program path) tied to this process."""
    return [sys.executable, "-I", "-S", __file__, str(os.getpid()), *command]


def _fork_watcher(parent: int) -> None:
    """Where the kernel offers no such tie, a small process polls for the parent."""
    watched = os.getpid()
    if os.fork() != 0:
        return
    try:
        while os.getppid() == watched:
            os.kill(parent, 0)
            time.sleep(_POLL_SECONDS)
    except ProcessLookupError:
        os.kill(watched, signal.SIGKILL)
    finally:
        os._exit(0)


if __name__ == "__main__":
    die_with(int(sys.argv[1]))
    os.execv(sys.argv[2], sys.argv[2:])
