"""How much of the machine this process may use."""

import os
import sys


def core_count() -> int:
    """The cores that this process may run on, which in a container can be fewer than all."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
