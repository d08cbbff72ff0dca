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

# A class's trial has enough samples to expect this many misses at the target.
TRIAL_MISSES = 10
# A stream's name seeds its samples, so this one stays as released trees have it.
_TRIAL_STREAM = "audit"


def populate(
    structure: Structure,
    source: Source,
    plan: Plan,
    *,
    class_count: int,
    progress: Progress | None = None,
) -> ClassPopulation:
    """Populate one class of `class_count`, then route its trial samples."""
    sampler, alpha = source.open(), plan.alpha(class_count)
    stream = LeafStream(structure, sampler, "populate", plan.budget, progress)
    leaves, hits, certified = RULES[plan.rule](plan.target_error, alpha).populate(stream)

    trial_hits, trial_size = np.zeros_like(hits), trial_samples(plan)
    still_alive = progress and (lambda *_: progress(0, 0))
    LeafStream(structure, sampler, _TRIAL_STREAM, trial_size, still_alive).tally(
        trial_size, trial_hits
    )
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
        _sparse(trial_hits, np.flatnonzero(trial_hits)),
        _route_held_out(structure, source),
    )


def trial_samples(plan: Plan) -> int:
    return min(plan.budget, math.ceil(TRIAL_MISSES / plan.target_error))


def _route_held_out(structure: Structure, source: Source) -> LeafCounts:
    if not isinstance(source, GlyphSource):
        return NO_SAMPLES
    leaves = structure.route(source.held_out())
    hits = np.bincount(leaves[leaves >= 0])
    return _sparse(hits, np.flatnonzero(hits))


def _sparse(hits: NDArray[np.int64], leaves: NDArray[np.intp]) -> LeafCounts:
    return LeafCounts(leaves.astype(np.int32), hits[leaves])
