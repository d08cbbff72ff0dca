"""Real workers for tree jobs, which hold one task of each stage still for a test to kill.

The task has then done all its work and reported its progress, and has not yet stored its result.
Each scenario has a database of its own. All workers are forked from one process that has loaded the
kernels, so one that is killed is replaced at once.
"""

import json
import os
import sys
import time
from dataclasses import replace

from glyphsieve_io.limits import adopt_limits, limits
from workers import tree_job
from workers.engine.loop import work
from workers.lifeline import die_with

# The lease of each worker, in seconds. Alone, a live worker cannot lose even the shortest.
SCENARIOS = {"none": [1], "child": [1], "worker": [1], "both": [1], "pause": [3, 3]}


def url_of(redis_url, scenario):
    return f"{redis_url}?db={list(SCENARIOS).index(scenario)}"


def spare(store, *stages):
    """Let the tasks of these stages pass."""
    for stage in stages:
        store.redis.set(f"test:held:{stage}", "null")


def held(store, stage):
    """The process ids of the held task and of its worker, once there is one."""
    record = store.redis.get(f"test:held:{stage}")
    return record and json.loads(record)


def runs(store):
    """(stage, index) of every task that was begun, in order."""
    return [tuple(json.loads(entry)) for entry in store.redis.lrange("test:runs", 0, -1)]


def _holding(run_stage):
    def run(context):
        task, redis = context.task, context.store.redis
        redis.rpush("test:runs", json.dumps([task.stage, task.index]))
        outcome = run_stage(context)
        # In population it is the second shard, so that one is finished and could be redone.
        chosen = task.index == (1 if task.stage == "populate" else 0)
        pids = json.dumps([os.getpid(), os.getppid()])
        if chosen and redis.set(f"test:held:{task.stage}", pids, nx=True):
            time.sleep(3600)
        return outcome

    return run


def _fork_worker(url, lease):
    kind, parent = tree_job.TREE_JOB, os.getpid()
    stages = {name: _holding(stage) for name, stage in kind.stages.items()}
    if pid := os.fork():
        return pid
    try:
        die_with(parent)
        adopt_limits(replace(limits(), max_silence_seconds=lease))
        work(url, {tree_job.KIND: replace(kind, stages=stages, warm_up=lambda: None)})
    finally:
        os._exit(0)


if __name__ == "__main__":
    tree_job._shard_count = lambda classes, seconds_per_class: 3  # however small the job
    tree_job.TREE_JOB.warm_up()
    wanted = [(url_of(sys.argv[1], name), each) for name in SCENARIOS for each in SCENARIOS[name]]
    workers = {_fork_worker(*worker): worker for worker in wanted}
    while True:
        worker = workers.pop(os.wait()[0])
        workers[_fork_worker(*worker)] = worker
