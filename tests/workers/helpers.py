"""Waiting on other processes, and looking at what they leave behind."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager

from service.launcher import launch
from service.launcher.supervisor import Supervised
from workers.store import keys

# Generous, because the first worker on a fresh clone compiles every kernel.
TIMEOUT_SECONDS = 600
# A low target makes enough work for several shards.
SHARDED = {
    "fonts": ["termes-regular", "heros-regular"],
    "alphabet": "0123456789",
    "leaves": 64,
    "target_error": 0.001,
}
# A script, so that no task that a worker has just finished is written back.
LAPSE_LEASES = """
for _, record in ipairs(redis.call('HVALS', KEYS[1])) do
  local task = cjson.decode(record)
  task.deadline = 0
  redis.call('HSET', KEYS[1], task.index, cjson.encode(task))
end
"""


@contextmanager
def stack_of(worker_module):
    """A Redis of its own and one worker, which is this module and is started again if it dies."""
    with launch(workers=0) as stack:
        command = [sys.executable, "-m", worker_module.__name__, stack.redis_url]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
        stack.workers.append(
            Supervised("worker", command, environment=environment, output=sys.stderr)
        )
        yield stack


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


def lapse_leases_and_reconcile(store, job_id, *, after_outage=False):
    store.redis.eval(LAPSE_LEASES, 1, keys.tasks(job_id))
    store.redis.delete(keys.RECONCILED, keys.WATCHED)
    if not after_outage:
        store.redis.set(keys.WATCHED, 1)
    return store.tasks.reconcile()


def keys_of(store, job_id):
    """The kinds of our keys that name this job."""
    return {key.decode().split(":")[1] for key in store.redis.scan_iter(f"glyphsieve:*{job_id}*")}
