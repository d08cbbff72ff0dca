"""Kill, pause and starve a real service in the middle of jobs, and check every tree it publishes.

    python -m benchmarks.soak [--kills 200] [--pauses 12] [--full-disks 8] [--disk FOLDER]

The exit status is 1 if a job is lost, a tree differs, work is slow to resume or anything is left.
"""

import argparse
import contextlib
import errno
import itertools
import json
import os
import random
import shutil
import signal
import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import httpx

from benchmarks.served import Served, children, descendants, limited_file_size, live_processes
from workers import UNAVAILABLE
from workers.store import keys
from workers.store.pace import beats, lease_seconds

DIGITS = {"fonts": ["termes-regular"], "alphabet": "0123456789", "leaves": 16}
# About a second of work each, in two or three shards. Every other job is gated.
TARGETS = {"gated": 0.003, "baird-mallows": 0.004, "martingale": 0.005, "ranked": 0.02}
RULES = ("gated", "baird-mallows", "gated", "martingale", "gated", "ranked")
# The share of the kills that each gets.
KILLS = {"child": 6, "worker": 3, "both": 3, "redis": 7, "serve": 1}
PAUSES = ("paused worker", "paused redis", "paused everything")
FULL_DISK = "full disk"
STAGES = ("grow", "populate", "merge")
RESUME_SECONDS = 30
GIVE_UP_SECONDS = 300
POLL_SECONDS = 0.01
# A report that was already on its way when its sender died proves nothing.
IN_FLIGHT_SECONDS = 0.1
LARGEST_DISK_BYTES = 2**30
GLYPH = b"P1 3 3 1 1 1 1 0 1 1 1 1"


class Strike(NamedTuple):
    fault: str
    stage: str
    rule: str
    resumed_after: float  # from the kill, or from the end of the pause or of the full disk


class Soak:
    def __init__(self, served: Served, rng: random.Random, disk: Path | None) -> None:
        self.served, self.redis, self.rng, self.disk = served, served.store.redis, rng, disk
        self.http = httpx.Client(base_url=served.url, timeout=60, trust_env=False)
        self.strikes: list[Strike] = []
        self.failures: list[str] = []
        self.pids: set[int] = set()
        self.job_ids: list[str] = []
        self.expected = {rule: self._take(served.run(_request(rule)).tree_id) for rule in TARGETS}
        self.kept_id = served.run({**DIGITS, "target_error": 0.1}).tree_id
        self.kept = self._read_kept()

    def run_job(self, rule: str, faults: list[str]) -> None:
        """Meet one job with the next faults, at most one a stage. One that hits no task stays."""
        self._until(lambda: self.served.store.health.count_workers() >= 2, "two workers count")
        self.job_ids.append(job_id := self.served.client.submit(_request(rule)).id)
        for stage in STAGES:
            if faults and (seconds := self._strike(job_id, faults[-1], stage)) is not None:
                self.strikes.append(Strike(faults.pop(), stage, rule, round(seconds, 2)))
                print(len(self.strikes), self.strikes[-1], file=sys.stderr)
        job = self.served.client.wait(job_id, timeout_seconds=GIVE_UP_SECONDS)
        if job.status != "succeeded":
            self.failures.append(f"job {job_id} {job.status}: {job.error}")
        elif self._take(job.tree_id) != self.expected[rule]:
            self.failures.append(f"job {job_id} made another tree")
        if self.redis.exists(keys.tasks(job_id), keys.scratch(job_id), keys.uses(job_id)):
            self.failures.append(f"job {job_id} left scratch keys")
        self.check_for_strays(descendants(self.served.process.pid))

    def check_for_strays(self, expected: list[int]) -> None:
        """Done often, as the system gives the ids of ended processes to others."""
        strays = (self.pids - set(expected)) & live_processes().keys()
        self.failures += [f"stray process {pid}" for pid in strays]
        self.pids = set(expected)

    def check_nothing_is_lost(self) -> None:
        succeeded = {job.id for job in self.served.store.jobs.list() if job.status == "succeeded"}
        self.failures += [f"job {each} is lost" for each in set(self.job_ids) - succeeded]
        if self._read_kept() != self.kept:
            self.failures.append("the tree from before the faults is lost")

    def _take(self, tree_id: str | None) -> bytes:
        """Deleted, so that the next job has to publish it anew."""
        assert tree_id is not None
        data = self.served.client.tree_file(tree_id)
        self.served.store.trees.delete(tree_id)
        return data

    def _read_kept(self) -> tuple[bytes, bytes]:
        route = f"/v1/trees/{self.kept_id}"
        shortlist = self.http.post(f"{route}/lookup", files={"images": GLYPH})
        return self.http.get(f"{route}/file").content, shortlist.content

    def _strike(self, job_id: str, fault: str, stage: str) -> float | None:
        """The seconds until the stricken task ran again. None if the stage was over too soon."""
        self.pids.update(descendants(self.served.process.pid))
        while not (running := [each for each in self._tasks(job_id, stage) if "holder" in each]):
            now = self.redis.hget(keys.job(job_id), "stage").decode()
            if now not in STAGES[: STAGES.index(stage) + 1]:
                return None
            time.sleep(POLL_SECONDS)
        if stage == "populate":  # the other stages are too short to wait in
            time.sleep(self.rng.uniform(0, 0.2))
        task = self.rng.choice(running)
        worker = int(self.redis.hget(f"rq:worker:{task['holder']}", "pid") or 0)
        # The task's process stands still until the fault is in place, so it cannot get away.
        child = children(worker) if worker in children(self.served.process.pid) else []
        _send(signal.SIGSTOP, child)
        if not child or task["ticket"] not in [t["ticket"] for t in self._tasks(job_id, stage)]:
            _send(signal.SIGCONT, child)
            return None
        since = self._inflict(fault, worker, child)
        _send(signal.SIGCONT, [pid for pid in child if pid in children(worker)])

        def has_resumed() -> bool:
            tasks = [each for each in self._tasks(job_id, stage) if each["index"] == task["index"]]
            return all(each["reported_at"] > since + IN_FLIGHT_SECONDS for each in tasks)

        self._until(has_resumed, f"job {job_id} resumes after: {fault}")
        if fault in PAUSES:
            self._until(lambda: len(self.served.worker_pids()) == 2, "a paused worker is listed")
        return time.time() - since

    def _inflict(self, fault: str, worker: int, child: list[int]) -> float:
        """Returns the time from which the service is to recover."""
        redis, serve, started = self.served.redis_pid(), self.served.process.pid, time.time()
        match fault:
            case "child" | "worker" | "both" | "redis":
                victims = {"child": child, "worker": [worker], "redis": [redis]}
                _send(signal.SIGKILL, victims.get(fault, [worker, *child]))
                return started
            case "serve":
                self.pids.update(self.served.kill())
                self.served.start()
                return started
            case "paused worker":
                self._pause([worker])
            case "paused redis":
                self._pause([redis])
            case "paused everything":
                self._pause([serve, *descendants(serve)])
            case _:
                self._fill_disk(child)
        return time.time()

    def _pause(self, pids: list[int]) -> None:
        """For longer than a worker's record lasts."""
        _send(signal.SIGSTOP, pids)
        try:
            time.sleep(lease_seconds() + beats(self.rng.randrange(9, 25)))
        finally:
            _send(signal.SIGCONT, pids)

    def _fill_disk(self, child: list[int]) -> None:
        def is_refused() -> bool:
            if self._read_kept() != self.kept:
                self.failures.append("a tree was not served from a full disk")
            try:
                self.redis.set("soak", os.urandom(2**14))
            except UNAVAILABLE:
                return True
            return False

        with _filled(self.disk) if self.disk else limited_file_size(self.served, room=0):
            _send(signal.SIGCONT, child)
            self._until(is_refused, "writes are refused")
            answer = self.http.post("/v1/jobs", json=DIGITS)
            if answer.status_code != httpx.codes.SERVICE_UNAVAILABLE or "disk" not in answer.text:
                self.failures.append(f"a write to a full disk got: {answer.text}")
            for _ in range(self.rng.randrange(3, 12)):
                time.sleep(1)
                is_refused()
        self._until(lambda: not is_refused(), "writes resume")

    def _tasks(self, job_id: str, stage: str) -> list[dict[str, Any]]:
        pipeline = self.redis.pipeline(transaction=False)
        records, current = (
            pipeline.hvals(keys.tasks(job_id)).hget(keys.job(job_id), "stage").execute()
        )
        return list(map(json.loads, records)) if current == stage.encode() else []

    def _until(self, condition: Callable[[], object], what: str) -> None:
        deadline = time.monotonic() + GIVE_UP_SECONDS
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError(f"waited in vain until {what}")
            time.sleep(10 * POLL_SECONDS)


def _request(rule: str) -> dict[str, Any]:
    return {**DIGITS, "rule": rule, "target_error": TARGETS[rule]}


def _send(number: signal.Signals, pids: list[int]) -> None:
    for pid in pids:
        with contextlib.suppress(ProcessLookupError):
            os.kill(pid, number)


@contextlib.contextmanager
def _filled(disk: Path) -> Iterator[None]:
    with tempfile.TemporaryFile(dir=disk, buffering=0) as ballast:
        try:
            for _ in range(LARGEST_DISK_BYTES // 2**16):
                ballast.write(bytes(2**16))
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise
        yield


def report(strikes: list[Strike]) -> None:
    print("| Fault | In grow / populate / merge | Resumed after: median | Longest |")
    print("|---|---|---|---|")
    for fault in (*KILLS, *PAUSES, FULL_DISK):
        if these := [strike for strike in strikes if strike.fault == fault]:
            stages = Counter(strike.stage for strike in these)
            delays = [strike.resumed_after for strike in these]
            print(
                f"| {fault} | {' / '.join(str(stages[stage]) for stage in STAGES)} "
                f"| {statistics.median(delays):.1f} s | {max(delays):.1f} s |"
            )
    print(f"\nBy rule: {dict(Counter(strike.rule for strike in strikes))}")


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--pauses", type=int, default=12)
    parser.add_argument("--full-disks", type=int, default=8)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--disk",
        type=Path,
        help="a small filesystem to fill, such as a tmpfs. Default: a limit on file size",
    )
    options = parser.parse_args()
    if (disk := options.disk) and (
        not disk.is_mount()
        or any(disk.iterdir())
        or shutil.disk_usage(disk)[0] > LARGEST_DISK_BYTES
    ):
        parser.error("--disk must be an empty filesystem of its own, of at most 1 GiB")
    return options


def main() -> None:
    options = _options()
    faults = [
        *itertools.islice(itertools.cycle(Counter(KILLS).elements()), options.kills),
        *itertools.islice(itertools.cycle(PAUSES), options.pauses),
        *[FULL_DISK] * options.full_disks,
    ]
    (rng := random.Random(options.seed)).shuffle(faults)
    with (
        tempfile.NamedTemporaryFile(prefix="soak-", suffix=".log", delete=False) as log,
        Served(workers=2, log=log, disk=options.disk) as served,
    ):
        print(f"The service's log is {log.name}", file=sys.stderr)
        soak, rules = Soak(served, rng, options.disk), itertools.cycle(RULES)
        while faults:
            soak.run_job(next(rules), faults)
        soak.check_nothing_is_lost()
        setbacks = served.store.health.totals().setbacks
    soak.check_for_strays([])
    failures = [
        *soak.failures,
        *(f"slow: {each}" for each in soak.strikes if each.resumed_after > RESUME_SECONDS),
    ]
    report(soak.strikes)
    print(f"{len(soak.strikes)} faults hit a task, in {len(soak.job_ids)} jobs: {setbacks}.")
    print("\n".join(failures) or "Every tree was the undisturbed one, and nothing was left behind.")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
