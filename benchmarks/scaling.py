"""Population with two workers against one, and what each shard costs the durable embedded Redis.

python -m benchmarks.scaling [--fonts 8]
"""

import argparse
import time
from collections import Counter
from dataclasses import dataclass

from benchmarks.served import Served
from defect_model.fonts import FONT_PRESETS
from workers.store import keys

LEAVES = 1024
POLL_SECONDS = 0.1
# The share of its one thread that Redis is allowed to be busy for, so that replies stay prompt.
HEADROOM = 0.5
GIGABIT_BYTES = 125e6


@dataclass(frozen=True)
class Population:
    """The population stage of one job. `cost` is how far the counters of Redis rose in it."""

    tree_id: str | None
    seconds: float
    samples: int
    shards: int
    cost: Counter[str]


def counters(served: Served) -> Counter[str]:
    info = served.store.redis.info()
    return Counter(
        commands=info["total_commands_processed"],
        round_trips=info["total_reads_processed"],
        bytes=info["total_net_input_bytes"] + info["total_net_output_bytes"],
        cpu_microseconds=round(1e6 * (info["used_cpu_user"] + info["used_cpu_sys"])),
        # This includes waiting for the disk. Redis counts it from version 7.2.
        busy_microseconds=info.get("eventloop_duration_sum", 0),
    )


def wait_past(served: Served, job_id: str, stage: str) -> int:
    """Returns the number of commands that waiting took."""
    polls = 1
    while served.store.redis.hmget(keys.job(job_id), "stage", "finished_at") == [
        stage.encode(),
        None,
    ]:
        time.sleep(POLL_SECONDS)
        polls += 1
    return polls


def populate(workers: int, fonts: int) -> Population:
    request = {
        "fonts": list(FONT_PRESETS["classic20"])[:fonts],
        "alphabet": {"preset": "ascii"},
        "leaves": LEAVES,
    }
    with Served(workers) as served:
        job_id = served.client.submit(request).id
        wait_past(served, job_id, "grow")
        started, before = time.perf_counter(), counters(served)
        shards = int(served.store.redis.hget(keys.job(job_id), "tasks"))
        polls = wait_past(served, job_id, "populate")
        seconds = time.perf_counter() - started
        cost = counters(served) - before - Counter(commands=polls, round_trips=polls)
        job = served.client.wait(job_id)
    if job.status != "succeeded":
        raise SystemExit(f"The job ended as {job.status}: {job.error}")
    return Population(job.tree_id, seconds, job.progress.samples, shards, cost)


def print_capacity(run: Population, workers: int) -> None:
    shard = {name: total / run.shards for name, total in run.cost.items()}
    seconds = workers * run.seconds / run.shards
    print(
        f"A shard of {seconds:.2f} s costs Redis {shard['round_trips']:.0f} round trips, "
        f"{shard['commands']:.0f} commands (counting those inside scripts), "
        f"{shard['bytes'] / 1e3:.1f} kB and {shard['cpu_microseconds'] / 1e3:.1f} ms of CPU.\n"
        f"At {HEADROOM:.0%} busy, one Redis feeds "
        f"{HEADROOM * seconds * 1e6 / shard['cpu_microseconds']:.0f} workers by CPU, and "
        f"{HEADROOM * GIGABIT_BYTES * seconds / shard['bytes']:.0f} by a gigabit link."
    )
    if not run.cost["busy_microseconds"]:
        print("Its waits for the disk are left out: they need Redis 7.2 or Valkey.")
        return
    busy = max(shard["busy_microseconds"], shard["cpu_microseconds"]) / 1e6
    print(
        f"With its waits for the disk it costs {busy * 1e3:.1f} ms, which allows "
        f"{HEADROOM * seconds / busy:.0f} workers, or more as their writes share a flush."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--fonts", type=int, default=8, help="faces, of 94 classes each")
    fonts = parser.parse_args().fonts
    runs = {workers: populate(workers, fonts) for workers in (1, 2)}
    if runs[1].tree_id != runs[2].tree_id:
        raise SystemExit("One worker and two made different trees.")
    for workers, run in runs.items():
        print(
            f"{workers} worker(s): {run.samples:,} samples in {run.shards} shards, "
            f"{run.seconds:.1f} s, {run.samples / run.seconds:,.0f} a second"
        )
    print(f"Two workers are {runs[1].seconds / runs[2].seconds:.2f} times as fast as one.")
    print_capacity(runs[2], workers=2)


if __name__ == "__main__":
    main()
