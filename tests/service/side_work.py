"""Functions for a side process to run, which misbehave as a damaged font might make it."""

import os
import signal
import time
from pathlib import Path


def own_pid():
    return os.getpid()


def crash():
    os.kill(os.getpid(), signal.SIGSEGV)


def spin():
    all(iter(object, None))  # in C, where no handler of Python's would run


def allocate(size):
    return len(bytearray(size))


def hang(folder):
    Path(folder, str(os.getpid())).touch()
    time.sleep(600)


class Bug(Exception):
    def __init__(self, *, cause):
        super().__init__(cause)


def fail():
    raise Bug(cause="a bug")
