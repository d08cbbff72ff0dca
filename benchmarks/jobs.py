"""Whole jobs through the real service on two workers, from POST to the published tree.

    python -m benchmarks.jobs latin|hanzi|scale --out DIR [--only NAME...]

`latin` is paper scale under each rule, `broad`, and some small jobs that test the estimate. `hanzi`
and `scale` need the fonts of Debian's fonts-noto-cjk, fonts-arphic-gkai00mp and
fonts-arphic-gbsn00lp. Each tree is saved. Memory is read from /proc, so this needs Linux.
"""

import argparse
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from benchmarks.served import Served, descendants
from benchmarks.tables import print_headings, print_row
from glyphsieve.jobs import Job
from preclassifier import Tree
from preclassifier.population.rules import RULES
from service.cli.remote import Uploads

TWO_FACES = {"fonts": ["termes-regular", "heros-italic"], "alphabet": {"preset": "ascii"}}
LATIN_JOBS = {
    **{rule: {"rule": rule} for rule in RULES},
    "broad": {"fonts": {"preset": "broad"}},
    "strict": {**TWO_FACES, "target_error": 0.001},
    "simultaneous": {**TWO_FACES, "simultaneous": True},
}
NOTO = ("Noto Sans CJK SC", "Noto Serif CJK SC")
HANZI_FONTS = (*NOTO, "AR PL KaitiM GB", "AR PL SungtiL GB")
SCALE_FONTS = (*NOTO, *(f"{family} Bold" for family in NOTO))
IDEOGRAPHS = range(0x4E00, 0x9FA6)
SCALE_CLASSES = (3750, 60_000)
# A loose target keeps population short, so that any cost that outgrows the samples would show.
SCALE_TARGET = 0.05
MEMORY_POLL_SECONDS = 1.0
HEADINGS = (
    "Job",
    "Classes",
    "Leaves",
    "Seconds (estimate)",
    "Peak MB (estimate)",
    "Samples a class (estimate)",
    "Pruning",
    "Symbols",
    "Trial error",
)


def peak_bytes(pid: int) -> int:
    """The most memory that a live process has held."""
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
            return 1024 * int(found[1])
    return 0


def run(served: Served, name: str, request: Mapping[str, Any]) -> tuple[Tree, list[str]]:
    """A certified tree, and its cells under `HEADINGS`."""
    estimate, peak, polled = served.client.estimate(request), 0, 0.0

    def watch(_: Job) -> None:
        nonlocal peak, polled
        if time.monotonic() - polled > MEMORY_POLL_SECONDS:
            pids = [served.process.pid, *descendants(served.process.pid)]
            peak, polled = max(peak, *map(peak_bytes, pids)), time.monotonic()

    started = time.monotonic()
    job = served.client.wait(served.client.submit(request).id, watch)
    seconds = time.monotonic() - started
    if job.status != "succeeded" or job.tree_id is None:
        raise SystemExit(f"{name}: the job ended {job.status}: {job.error}")
    summary, classes = served.client.tree(job.tree_id), estimate.classes
    return Tree.from_bytes(served.client.tree_file(job.tree_id)), [
        name,
        f"{summary.classes:,}",
        f"{summary.leaves:,}",
        f"{seconds:.0f} ({estimate.seconds:.0f})",
        f"{peak / 1e6:.0f} ({estimate.memory_bytes / 1e6:.0f})",
        f"{summary.certificate.samples // classes:,} ({estimate.samples // classes:,})",
        f"x{summary.pruning_factor:.0f}",
        f"{summary.mean_symbols:.1f}",
        f"{summary.audit.error:.2%}",
    ]


def latin(_: Served) -> dict[str, dict[str, Any]]:
    return LATIN_JOBS


def hanzi(served: Served) -> dict[str, dict[str, Any]]:
    fonts = Uploads(served.client).font_ids(HANZI_FONTS)
    return {"hanzi": {"fonts": fonts, "alphabet": {"preset": "gb2312-level-1"}}}


def scale(served: Served) -> dict[str, dict[str, Any]]:
    job = {
        "fonts": Uploads(served.client).font_ids(SCALE_FONTS),
        "target_error": SCALE_TARGET,
    }
    jobs = {}
    for classes in SCALE_CLASSES:
        count = classes // len(SCALE_FONTS)
        alphabet = [chr(IDEOGRAPHS[index * len(IDEOGRAPHS) // count]) for index in range(count)]
        jobs[str(classes)] = {**job, "alphabet": alphabet}
    return jobs


def main() -> None:
    groups = {group.__name__: group for group in (latin, hanzi, scale)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("group", choices=groups)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    with Served(workers=2) as served:
        jobs = groups[options.group](served)
        print_headings(*HEADINGS)
        for name in options.only or jobs:
            tree, cells = run(served, name, jobs[name])
            tree.save(options.out / f"{name}.npz")
            print_row(*cells)


if __name__ == "__main__":
    main()
