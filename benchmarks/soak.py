"""Kill random parts of a real service in the middle of jobs, and check every tree it publishes.

    python -m benchmarks.soak [--kills 50] [--seed 0]

The exit status is 1 if a job is lost, a tree differs, work is slow to resume or anything is left.
"""

import argparse
import contextlib
import json
import os
import random
import signal
import statistics
import sys
import tempfile
import time
from collections import Counter, defaultdict
from typing import Any, NamedTuple

from benchmarks.served import Served, children, descendants, live_processes
from workers.store import keys

REQUEST = {
    "fonts": ["termes-regular", "heros-regular"],
    "alphabet": "0123456789",
    "leaves": 64,
    "target_error": 0.003,
}
VICTIMS = ("child", "worker", "both", "redis", "serve")
STAGES = ("grow", "populate", "merge")
RESUME_SECONDS = 30
GIVE_UP_SECONDS = 600
POLL_SECONDS = 0.005
# A report that was already on its way when its sender died proves nothing.
IN_FLIGHT_SECONDS = 0.1


class Kill(NamedTuple):
    victim: str
    stage: str
    resumed_after: float


class Soak:
    def __init__(self, served: Served, rng: random.Random) -> None:
        self.served, self.redis, self.rng = served, served.store.redis, rng
        self.faults: list[str] = []
        self.pids: set[int] = set()
        self.jobs = 0
        self.expected = self._take_tree(served.run(REQUEST).tree_id)

    def run_job(self, victim: str) -> Kill | None:
        """One job with one kill, in a random stage. None if that came too late to hit a task."""
        job_id = self.served.client.submit(REQUEST).id
        kill = self._strike(job_id, victim, self.rng.choice(STAGES))
        job = self.served.client.wait(job_id, timeout_seconds=GIVE_UP_SECONDS)
        self.jobs += 1
        if job.status != "succeeded":
            self.faults.append(f"job {job_id} {job.status} after {kill}: {job.error}")
        elif self._take_tree(job.tree_id) != self.expected:
            self.faults.append(f"job {job_id} made another tree after {kill}")
        if self.redis.exists(keys.tasks(job_id), keys.scratch(job_id), keys.uses(job_id)):
            self.faults.append(f"job {job_id} left scratch keys")
        return kill

    def _take_tree(self, tree_id: str | None) -> bytes:
        """Deleted, so that the next job has to publish it anew."""
        assert tree_id is not None
        data = self.served.client.tree_file(tree_id)
        self.served.store.trees.delete(tree_id)
        return data

    def _strike(self, job_id: str, victim: str, stage: str) -> Kill | None:
        self.pids.update(descendants(self.served.process.pid))
        while not (running := self._running_tasks(job_id, stage)):
            if not self.redis.sismember(keys.ACTIVE_JOBS, job_id):
                return None
            time.sleep(POLL_SECONDS)
        if stage == "populate":  # the other stages are too short to wait in
            time.sleep(self.rng.uniform(0, 0.5))
            running = self._running_tasks(job_id, stage)
        if not running:
            return None
        task, killed_at = self.rng.choice(running), time.time()
        if not self._kill(victim, task["holder"]):
            return None
        not_before = (killed_at if victim == "serve" else time.time()) + IN_FLIGHT_SECONDS
        # A task that ended first was not hit. But one that outlives Redis may be done by now.
        still_open = (each["index"] for each in self._open_tasks(job_id, stage))
        if victim != "redis" and task["index"] not in still_open:
            return None
        while self._is_stalled(job_id, stage, task["index"], not_before):
            if time.time() > killed_at + GIVE_UP_SECONDS:
                raise TimeoutError(f"job {job_id} never resumed after the {victim} was killed")
            time.sleep(10 * POLL_SECONDS)
        return Kill(victim, stage, time.time() - killed_at)

    def _kill(self, victim: str, holder: str) -> bool:
        if victim == "serve":
            self.pids.update(self.served.kill())
            self.served.start()
            return True
        if victim == "redis":
            os.kill(self.served.redis_pid(), signal.SIGKILL)
            return True
        worker = int(self.redis.hget(f"rq:worker:{holder}", "pid"))
        if not (child := children(worker)):
            return False
        for pid in {"child": child, "worker": [worker], "both": [worker, *child]}[victim]:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        return True

    def _open_tasks(self, job_id: str, stage: str) -> list[dict[str, Any]]:
        pipeline = self.redis.pipeline(transaction=False)
        records, current = (
            pipeline.hvals(keys.tasks(job_id)).hget(keys.job(job_id), "stage").execute()
        )
        return list(map(json.loads, records)) if current == stage.encode() else []

    def _running_tasks(self, job_id: str, stage: str) -> list[dict[str, Any]]:
        return [task for task in self._open_tasks(job_id, stage) if "holder" in task]

    def _is_stalled(self, job_id: str, stage: str, index: int, since: float) -> bool:
        """Whether the task is unfinished, and has been neither claimed nor reported on since."""
        tasks = self._open_tasks(job_id, stage)
        return any(task["index"] == index and task["reported_at"] < since for task in tasks)


def report(kills: list[Kill]) -> None:
    by_victim = defaultdict(list)
    for kill in kills:
        by_victim[kill.victim].append(kill)
    print("| Killed | In grow / populate / merge | Resumed after: median | Longest |")
    print("|---|---|---|---|")
    for victim in filter(by_victim.__contains__, VICTIMS):
        stages = Counter(kill.stage for kill in by_victim[victim])
        delays = [kill.resumed_after for kill in by_victim[victim]]
        print(
            f"| {victim} | {' / '.join(str(stages[stage]) for stage in STAGES)} "
            f"| {statistics.median(delays):.1f} s | {max(delays):.1f} s |"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    rng, kills = random.Random(options.seed), []
    with (
        tempfile.NamedTemporaryFile(prefix="soak-", suffix=".log", delete=False) as log,
        Served(workers=2, log=log) as served,
    ):
        print(f"The service's log is {log.name}", file=sys.stderr)
        soak = Soak(served, rng)
        while len(kills) < options.kills:
            if kill := soak.run_job(rng.choice(VICTIMS)):
                kills.append(kill)
                print(len(kills), kill, file=sys.stderr)
        setbacks = served.store.health.totals().setbacks
        soak.pids.update(descendants(served.process.pid))
    faults = soak.faults + [
        f"slow: {kill}" for kill in kills if kill.resumed_after > RESUME_SECONDS
    ]
    faults += [f"stray process {pid}" for pid in soak.pids & live_processes().keys()]
    report(kills)
    print(f"\n{len(kills)} kills hit a task, in {soak.jobs} jobs. Setbacks: {setbacks}.")
    print("\n".join(faults) or "Every tree was the undisturbed one, and nothing was left behind.")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
