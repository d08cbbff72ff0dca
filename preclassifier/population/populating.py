"""Population: which leaves hold one class, and what that was found from."""

import math

import numpy as np
from numpy.typing import NDArray

from defect_model import Source
from defect_model.datasets.source import GlyphSource
from preclassifier.plan import Plan
from preclassifier.population.records import NO_SAMPLES, ClassPopulation, LeafCounts, Terms
from preclassifier.population.rules import RULES
from preclassifier.population.stream import LeafStream, Progress
from preclassifier.structure.structure import Structure

# A class is audited on enough samples to expect this many misses at the target.
AUDIT_MISSES = 10


def populate(
    structure: Structure,
    source: Source,
    plan: Plan,
    *,
    class_count: int,
    progress: Progress | None = None,
) -> ClassPopulation:
    """Populate one class of `class_count`, then route its audit samples."""
    sampler, alpha = source.open(), plan.alpha(class_count)
    stream = LeafStream(structure, sampler, "populate", plan.budget, progress)
    leaves, hits, certified = RULES[plan.rule](plan.target_error, alpha).populate(stream)

    audit_hits, audit_size = np.zeros_like(hits), audit_samples(plan)
    still_alive = progress and (lambda *_: progress(0, 0))
    LeafStream(structure, sampler, "audit", audit_size, still_alive).tally(audit_size, audit_hits)
    asked = plan.model_dump(include=set(Terms.model_fields))
    return ClassPopulation(
        source.font,
        source.symbol,
        Terms(**asked, alpha=alpha, source=source.description),
        certified,
        stream.samples,
        stream.unreadable,
        stream.failures,
        _sparse(hits, leaves),
        _sparse(audit_hits, np.flatnonzero(audit_hits)),
        _route_held_out(structure, source),
    )


def audit_samples(plan: Plan) -> int:
    return min(plan.budget, math.ceil(AUDIT_MISSES / plan.target_error))


def _route_held_out(structure: Structure, source: Source) -> LeafCounts:
    if not isinstance(source, GlyphSource):
        return NO_SAMPLES
    leaves = structure.route(source.held_out())
    hits = np.bincount(leaves[leaves >= 0])
    return _sparse(hits, np.flatnonzero(hits))


def _sparse(hits: NDArray[np.int64], leaves: NDArray[np.intp]) -> LeafCounts:
    return LeafCounts(leaves.astype(np.int32), hits[leaves])
