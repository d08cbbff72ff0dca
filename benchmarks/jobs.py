"""Whole jobs through the real service on two workers, from POST to the published tree.

    python -m benchmarks.jobs latin DATA_DIR --out DIR [--only NAME...]
    python -m benchmarks.jobs kanji FONT FONT [--only NAME...]

`latin` is paper scale under each rule, and ASCII alone; it saves each tree. `kanji` uploads the
fonts, and builds JIS level 1 and then trees of 2,000 and 20,000 classes. Memory is read from
/proc, so this needs Linux.
"""

import argparse
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from benchmarks.scans import SCAN_HEADINGS, reported_scans, scan_errors
from benchmarks.served import Served, descendants
from benchmarks.tables import print_headings, print_row
from defect_model.fonts import read_faces
from glyphsieve.jobs import Job
from preclassifier import Tree
from preclassifier.population.rules import RULES

LATIN_JOBS = {
    **{rule: {"rule": rule} for rule in RULES},
    "ascii": {"alphabet": {"preset": "ascii"}},
}
IDEOGRAPHS = range(0x4E00, 0xA000), range(0x3400, 0x4DC0), range(0x20000, 0x2A6E0)
SCALING_CLASSES = (2000, 20_000)
# A loose target keeps population short, so that any cost that outgrows the samples would show.
SCALING_TARGET = 0.05
MEMORY_POLL_SECONDS = 1.0
HEADINGS = (
    "Job",
    "Classes",
    "Leaves",
    "Seconds (estimate)",
    "Peak MB (estimate)",
    "Samples in millions (estimate)",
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
    summary = served.client.tree(job.tree_id)
    return Tree.from_bytes(served.client.tree_file(job.tree_id)), [
        name,
        f"{summary.classes:,}",
        f"{summary.leaves:,}",
        f"{seconds:.0f} ({estimate.seconds:.0f})",
        f"{peak / 1e6:.0f} ({estimate.memory_bytes / 1e6:.0f})",
        f"{summary.certificate.samples / 1e6:.1f} ({estimate.samples / 1e6:.1f})",
        f"x{summary.pruning_factor:.0f}",
        f"{summary.mean_symbols:.1f}",
        f"{summary.audit.error:.2%}",
    ]


def latin(served: Served, options: argparse.Namespace) -> None:
    scans = reported_scans(options.data)
    options.out.mkdir(parents=True, exist_ok=True)
    print_headings(*HEADINGS, *SCAN_HEADINGS)
    for name in options.only or LATIN_JOBS:
        tree, cells = run(served, name, LATIN_JOBS[name])
        (options.out / f"{name}.npz").write_bytes(tree.to_bytes())
        print_row(*cells, *scan_errors(tree, scans))


def kanji(served: Served, options: argparse.Namespace) -> None:
    fonts = [served.client.upload_font(path)[0].id for path in options.fonts]
    cmaps = [read_faces(path.read_bytes())[0].font.face.unicodes for path in options.fonts]
    shared = [chr(c) for block in IDEOGRAPHS for c in block if all(c in each for each in cmaps)]
    jobs: dict[str, dict[str, Any]] = {"jis-level-1": {"alphabet": {"preset": "jis-level-1"}}}
    for classes in SCALING_CLASSES:
        count = min(classes // len(fonts), len(shared))
        alphabet = [shared[index * len(shared) // count] for index in range(count)]
        jobs[str(classes)] = {"alphabet": alphabet, "target_error": SCALING_TARGET}
    print_headings(*HEADINGS)
    for name in options.only or jobs:
        print_row(*run(served, name, {"fonts": fonts, **jobs[name]})[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    groups = parser.add_subparsers(required=True)
    for group in (latin, kanji):
        own = groups.add_parser(group.__name__)
        own.set_defaults(group=group)
        own.add_argument("--only", nargs="+", metavar="NAME")
    groups.choices["latin"].add_argument("data", type=Path)
    groups.choices["latin"].add_argument("--out", type=Path, required=True)
    groups.choices["kanji"].add_argument("fonts", type=Path, nargs="+")
    options = parser.parse_args()
    with Served(workers=2) as served:
        options.group(served, options)


if __name__ == "__main__":
    main()
