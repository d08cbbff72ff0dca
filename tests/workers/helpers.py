"""Waiting on other processes, and looking at what they leave behind."""

import subprocess
import time

# Generous, because the first worker on a fresh clone compiles every kernel.
TIMEOUT_SECONDS = 240


def wait_until(condition, timeout=TIMEOUT_SECONDS):
    """Poll until `condition()` is true, and return its value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still not so after {timeout} s"
        time.sleep(0.05)
    return value


def wait_for_job(store, job_id, timeout=TIMEOUT_SECONDS):
    wait_until(lambda: store.jobs.get(job_id).finished, timeout)
    return store.jobs.get(job_id)


def is_running(pid):
    """Whether a process exists and is not a zombie that waits to be reaped."""
    ps = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return ps.returncode == 0 and not ps.stdout.strip().startswith("Z")


def keys_of(store, job_id):
    """The kinds of our keys that name this job."""
    return {key.decode().split(":")[1] for key in store.redis.scan_iter(f"glyphsieve:*{job_id}*")}
