"""The job that builds a tree: grow, populate in shards, then merge and publish."""

import contextlib
import math
import time
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from glyphsieve_io.cores import core_count
from preclassifier.building import stages
from preclassifier.building.classes import sources_of
from preclassifier.building.request import JobRequest
from preclassifier.growth.growing import grow
from preclassifier.population.populating import populate
from preclassifier.population.records import ClassPopulation
from preclassifier.structure.structure import Structure
from preclassifier.tree.certificate import blank_warnings
from preclassifier.tree.file import pack_populations, unpack_populations
from workers.engine.kind import Context, JobKind
from workers.store.tasks import Continue, Publish

KIND = "tree"
FIRST_STAGE = "grow"
SPEC = "spec"
_STRUCTURE = "structure"
_SHARD_COUNT = "shard-count"
# A stored job that names no rule was queued by a release that had this default.
_UNSTATED_RULE = "baird-mallows"

# Long enough to hide the cost of a fork; short enough that a crash loses little, and that a
# small job soon has its turn.
_SHARD_SECONDS = 2.0
# A short job is still spread over several workers, in shards no shorter than this.
_MIN_SHARD_SECONDS = 0.4
_MIN_SHARDS = 8
_PROBE_SECONDS = 0.1
_PRELOADED_JOBS = 4


class TreeSpec(BaseModel):
    """All that the tasks need to know. Fonts and datasets go by id; samples are regenerated."""

    request: JobRequest
    classes: list[tuple[str, str]]  # (font id, symbol)
    warnings: list[str] = []

    def to_bytes(self) -> bytes:
        """The rule is always written, so that a job outlives a change of the default."""
        request = self.request.model_copy(update={"rule": self.request.rule})
        stated = self.model_copy(update={"request": request})
        return stated.model_dump_json(exclude_unset=True).encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> "TreeSpec":
        spec = cls.model_validate_json(data)
        if "rule" not in spec.request.model_fields_set:
            spec.request = spec.request.model_copy(update={"rule": _UNSTATED_RULE})
        return spec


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
    spec = TreeSpec.from_bytes(context.read(SPEC))
    request = spec.request
    if request.base_tree is None:
        sources = sources_of(request, context.store.library, spec.classes)
        structure = grow(sources, request, threads=core_count(), progress=context.advance)
    else:
        structure = context.store.trees.get(request.base_tree).structure
    shards = _shard_count(len(spec.classes), _seconds_per_class(context, spec, structure))
    outputs = {_STRUCTURE: structure.to_bytes(), _SHARD_COUNT: str(shards).encode()}
    return Continue("populate", shards, outputs)


def _populate(context: Context) -> Continue:
    job = _load_grown(context)
    request = job.spec.request
    sources = sources_of(request, context.store.library, job.classes_of(context.task.index))
    populations = stages.populate_shard(
        job.structure,
        sources,
        request,
        class_count=len(job.spec.classes),
        symbol_count=len({symbol for _, symbol in job.spec.classes}),
        advance=context.advance,
    )
    output = pack_populations(populations)
    return Continue("merge", outputs={_shard_name(context.task.index): output})


def _merge(context: Context) -> Publish:
    job = _load_grown(context)
    request, trees = job.spec.request, context.store.trees
    populations: list[ClassPopulation] = []
    for shard in range(job.shard_count):
        populations += unpack_populations(context.read(_shard_name(shard)))
        context.advance(0)  # shows that the task is alive; the work is still to come
    base = None if request.base_tree is None else trees.get(request.base_tree)
    tree = stages.assemble(job.structure, populations, base=base, warnings=job.spec.warnings)
    uncertified = [
        {"font": report.font, "symbol": report.symbol}
        for report in tree.class_reports()
        if not report.certified
    ]
    result: dict[str, Any] = {"tree_id": tree.id, "uncertified_classes": uncertified}
    if blank := blank_warnings(tree.populations):
        result["warnings"] = [*context.store.jobs.get(context.task.job_id).warnings, *blank]
    item = trees.named_item(tree, request.name)
    return Publish(item, "succeeded" if tree.certified else "uncertified", result)


def _preload(context: Context) -> None:
    if context.task.stage == "populate":
        job = _load_grown(context)
        sources_of(job.spec.request, context.store.library, job.classes_of(context.task.index))
        _expected_samples(job.spec, job.structure)  # which imports what its rule needs


def _load_grown(context: Context) -> _Grown:
    job_id = context.task.job_id
    job = _grown_jobs.pop(job_id, None) or _Grown(
        TreeSpec.from_bytes(context.read(SPEC)),
        Structure.from_bytes(context.read(_STRUCTURE)),
        int(context.read(_SHARD_COUNT)),
    )
    _grown_jobs[job_id] = job
    if len(_grown_jobs) > _PRELOADED_JOBS:
        del _grown_jobs[next(iter(_grown_jobs))]
    return job


def _expected_samples(spec: TreeSpec, structure: Structure) -> int:
    classes = len(spec.classes)
    return stages.expected_samples_per_class(spec.request, structure.leaf_count, classes)


def _shard_name(shard: int) -> str:
    return f"shard:{shard}"


class _ProbeOver(Exception):
    """Enough of a class has been populated to time it."""


def _seconds_per_class(context: Context, spec: TreeSpec, structure: Structure) -> float:
    """Time the start of one class, as a sample's cost varies a hundredfold with its size.

    Only the division into shards depends on this, and never the tree.
    """
    (source,) = sources_of(
        spec.request, context.store.library, [spec.classes[len(spec.classes) // 2]]
    )
    expected = _expected_samples(spec, structure)
    started, drawn = time.thread_time(), 0

    def progress(samples: int, failures: int) -> None:
        nonlocal drawn
        drawn += samples
        if drawn and time.thread_time() - started > _PROBE_SECONDS:
            raise _ProbeOver

    with contextlib.suppress(_ProbeOver):
        populate(structure, source, spec.request, class_count=len(spec.classes), progress=progress)
        return time.thread_time() - started
    return (time.thread_time() - started) * max(1, expected / drawn)


def _shard_count(classes: int, seconds_per_class: float) -> int:
    seconds = classes * seconds_per_class
    shard_seconds = min(_SHARD_SECONDS, max(_MIN_SHARD_SECONDS, seconds / _MIN_SHARDS))
    return max(1, min(classes, math.ceil(seconds / shard_seconds)))


TREE_JOB = JobKind(
    stages={FIRST_STAGE: _grow, "populate": _populate, "merge": _merge},
    warm_up=stages.warm_up,
    preload=_preload,
)
