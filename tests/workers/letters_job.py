"""A second kind of job, which spells out a word one letter a task and can misbehave on demand.

Run as a module, it is a real worker for that kind.
"""

import os
import signal
import sys
import time

from defect_model.fonts import Face
from glyphsieve_io import InputError
from workers.engine import worker
from workers.engine.kind import JobKind
from workers.engine.loop import work
from workers.store.jobs import JobDraft
from workers.store.tasks import Continue, Publish

FAILS, REFUSES, DIES_ONCE, DIES, WAITS = "!", "?", "x", "X", "_"


def draft(word, uses=()):
    return JobDraft("letters", "plan", {"word": word}, {"word": word.encode()}, uses, len(word), [])


def runs(store, job_id, index):
    """The process ids that have begun this letter."""
    return [int(pid) for pid in store.redis.lrange(f"test:{job_id}:{index}", 0, -1)]


def let_go(store, job_id):
    store.redis.set(f"test:{job_id}:go", 1)


def spelled(store, job):
    return store.fonts.data(job.id).decode()


def _plan(context):
    return Continue("spell", len(context.read("word")))


def _spell(context):
    task, redis = context.task, context.store.redis
    letter = context.read("word").decode()[task.index]
    run = redis.rpush(f"test:{task.job_id}:{task.index}", os.getpid())
    if letter == FAILS:
        raise ZeroDivisionError("the letter is cursed")
    if letter == REFUSES:
        raise InputError("That is no letter.")
    if letter == DIES or (letter == DIES_ONCE and run == 1):
        os.kill(os.getpid(), signal.SIGKILL)
    while letter == WAITS and not redis.exists(f"test:{task.job_id}:go"):
        time.sleep(0.05)  # without reporting, like a kernel that never calls back
    context.advance(1, classes_done=1)
    return Continue("join", outputs={str(task.index): letter.encode()})


def _join(context):
    word = b"".join(context.read(str(index)) for index in range(len(context.read("word"))))
    item = context.store.fonts.item(Face(context.task.job_id, "Letters", "Regular", word))
    return Publish(item, "succeeded", {})


if __name__ == "__main__":
    worker._SPARE_TASK_SECONDS = 4  # or the test of that limit would take half a minute
    stages = {"plan": _plan, "spell": _spell, "join": _join}
    work(sys.argv[1], {"letters": JobKind(stages, lambda: None, lambda context: None)})
