"""A real worker for tree jobs, which holds one task of each stage still for a test to kill.

The task has then done all its work and reported its progress, and has not yet stored its result.
"""

import json
import os
import sys
import time
from dataclasses import replace

from workers import tree_job
from workers.engine.loop import work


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


if __name__ == "__main__":
    kind = tree_job.TREE_JOB
    stages = {name: _holding(stage) for name, stage in kind.stages.items()}
    work(sys.argv[1], {tree_job.KIND: replace(kind, stages=stages)})
