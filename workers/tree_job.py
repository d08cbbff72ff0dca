"""The job that builds a tree: grow, populate in shards, then merge, audit and publish."""

import contextlib
import math
import time
from dataclasses import dataclass

from pydantic import BaseModel

from preclassifier import building
from preclassifier.building import ClassPopulation, Structure
from workers.cores import core_count
from workers.engine.kind import Context, JobKind
from workers.failure_curve import curve_gains
from workers.job_sources import sources_of
from workers.request import JobRequest
from workers.store.tasks import Continue, Publish

KIND = "tree"
FIRST_STAGE = "grow"
SPEC = "spec"
_STRUCTURE = "structure"
_SHARD_COUNT = "shard-count"

# Long enough to hide the cost of a fork; short enough that a crash loses little, and that a
# small job soon has its turn.
_SHARD_SECONDS = 2.0
# A short job is still spread over several workers, in shards no shorter than this.
_MIN_SHARD_SECONDS = 0.4
_MIN_SHARDS = 8
_PROBE_SECONDS = 0.1
# A class may need more samples than expected, so only its end counts it as wholly done.
_MAX_OPEN_CLASS_FRACTION = 0.9
_PRELOADED_JOBS = 4


class TreeSpec(BaseModel):
    """All that the tasks need to know. Fonts and datasets go by id; samples are regenerated."""

    request: JobRequest
    classes: list[tuple[str, str]]  # (font id, symbol)


@dataclass(frozen=True)
class _Grown:
    """What every shard of a job shares."""

    spec: TreeSpec
    structure: Structure
    shard_count: int

    def classes_of(self, shard: int) -> list[tuple[str, str]]:
        """Neighbours in class order, so a shard mostly needs one font."""
        total = len(self.spec.classes)
        return self.spec.classes[
            shard * total // self.shard_count : (shard + 1) * total // self.shard_count
        ]


_grown_jobs: dict[str, _Grown] = {}


def _grow(context: Context) -> Continue:
    spec = TreeSpec.model_validate_json(context.read(SPEC))
    request = spec.request
    if request.base_tree is None:
        sources = sources_of(context.store, request, spec.classes)
        structure = building.grow(sources, request, threads=core_count(), progress=context.advance)
    else:
        structure = context.store.trees.get(request.base_tree).structure
    shards = _shard_count(len(spec.classes), _seconds_per_class(context, spec, structure))
    outputs = {_STRUCTURE: structure.to_bytes(), _SHARD_COUNT: str(shards).encode()}
    return Continue("populate", shards, outputs)


def _populate(context: Context) -> Continue:
    job = _load_grown(context)
    request = job.spec.request
    sources = sources_of(context.store, request, job.classes_of(context.task.index))
    expected = _expected_samples(job.spec, job.structure)
    populations: list[ClassPopulation] = []
    samples_before = 0

    def progress(samples: int, failures: int) -> None:
        drawn = context.counts["samples"] + samples - samples_before
        done = len(populations) + min(drawn / expected, _MAX_OPEN_CLASS_FRACTION)
        curve = curve_gains(drawn, samples, failures)
        context.advance(done / len(sources), samples=samples, failures=failures, **curve)

    for source in sources:
        samples_before = context.counts["samples"]
        populations.append(
            building.populate(
                job.structure, source, request, class_count=len(job.spec.classes), progress=progress
            )
        )
        context.advance(len(populations) / len(sources), classes_done=1)
    output = building.pack_populations(populations)
    return Continue("merge", outputs={_shard_name(context.task.index): output})


def _merge(context: Context) -> Publish:
    job = _load_grown(context)
    request, trees = job.spec.request, context.store.trees
    populations: list[ClassPopulation] = []
    for shard in range(job.shard_count):
        populations += building.unpack_populations(context.read(_shard_name(shard)))
        context.advance(0)  # shows that the task is alive; the work is still to come
    base = None if request.base_tree is None else trees.get(request.base_tree)
    tree = building.assemble(job.structure, populations, base=base)
    uncertified = [
        {"font": report.font, "symbol": report.symbol}
        for report in tree.class_reports()
        if not report.certified
    ]
    return Publish(
        trees.item(tree),
        "succeeded" if tree.certified else "uncertified",
        {"tree_id": tree.id, "uncertified_classes": uncertified},
    )


def _preload(context: Context) -> None:
    if context.task.stage == "populate":
        job = _load_grown(context)
        sources_of(context.store, job.spec.request, job.classes_of(context.task.index))


def _load_grown(context: Context) -> _Grown:
    job_id = context.task.job_id
    job = _grown_jobs.pop(job_id, None) or _Grown(
        TreeSpec.model_validate_json(context.read(SPEC)),
        Structure.from_bytes(context.read(_STRUCTURE)),
        int(context.read(_SHARD_COUNT)),
    )
    _grown_jobs[job_id] = job
    if len(_grown_jobs) > _PRELOADED_JOBS:
        del _grown_jobs[next(iter(_grown_jobs))]
    return job


def _expected_samples(spec: TreeSpec, structure: Structure) -> int:
    classes = len(spec.classes)
    return building.expected_samples_per_class(spec.request, structure.leaf_count, classes)


def _shard_name(shard: int) -> str:
    return f"shard:{shard}"


class _ProbeOver(Exception):
    """Enough of a class has been populated to time it."""


def _seconds_per_class(context: Context, spec: TreeSpec, structure: Structure) -> float:
    """Time the start of one class, as a sample's cost varies a hundredfold with its size.

    Only the division into shards depends on this, and never the tree.
    """
    (source,) = sources_of(context.store, spec.request, [spec.classes[len(spec.classes) // 2]])
    expected = _expected_samples(spec, structure)
    started, drawn = time.thread_time(), 0

    def progress(samples: int, failures: int) -> None:
        nonlocal drawn
        drawn += samples
        if drawn and time.thread_time() - started > _PROBE_SECONDS:
            raise _ProbeOver

    with contextlib.suppress(_ProbeOver):
        building.populate(
            structure, source, spec.request, class_count=len(spec.classes), progress=progress
        )
        return time.thread_time() - started
    return (time.thread_time() - started) * max(1, expected / drawn)


def _shard_count(classes: int, seconds_per_class: float) -> int:
    seconds = classes * seconds_per_class
    shard_seconds = min(_SHARD_SECONDS, max(_MIN_SHARD_SECONDS, seconds / _MIN_SHARDS))
    return max(1, min(classes, math.ceil(seconds / shard_seconds)))


TREE_JOB = JobKind(
    stages={FIRST_STAGE: _grow, "populate": _populate, "merge": _merge},
    warm_up=building.warm_up,
    preload=_preload,
)
