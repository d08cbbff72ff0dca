"""Population: which leaves hold one class, and what that was found from."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

from defect_model import Source
from defect_model.datasets.source import GlyphSource
from preclassifier.plan import Plan, RuleName
from preclassifier.rules import RULES
from preclassifier.stream import LeafStream, Progress
from preclassifier.structure import Structure

# A class is audited on enough samples to expect this many misses at the target.
AUDIT_MISSES = 10

Share = Annotated[float, Field(gt=0, le=1)]


class Terms(BaseModel):
    """What was asked of a class, and on which distribution. The classes of a job share these."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    rule: RuleName
    target_error: Share
    confidence: Share
    simultaneous: bool
    alpha: Share
    seed: int
    source: dict[str, Any]


class LeafCounts(NamedTuple):
    """Samples by leaf, for some leaves in rising order."""

    leaves: NDArray[np.int32]
    counts: NDArray[np.int64]


_NO_SAMPLES = LeafCounts(np.empty(0, np.int32), np.empty(0, np.int64))


@dataclass(frozen=True, eq=False)
class ClassPopulation:
    font: str
    symbol: str
    terms: Terms
    certified: bool
    samples: int  # with the unreadable ones
    unreadable: int
    failures: int
    kept: LeafCounts
    audited: LeafCounts  # fresh samples that played no part in the above
    held_out: LeafCounts = _NO_SAMPLES  # untouched real glyphs that played none either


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
        return _NO_SAMPLES
    leaves = structure.route(source.held_out())
    hits = np.bincount(leaves[leaves >= 0])
    return _sparse(hits, np.flatnonzero(hits))


def _sparse(hits: NDArray[np.int64], leaves: NDArray[np.intp]) -> LeafCounts:
    return LeafCounts(leaves.astype(np.int32), hits[leaves])
