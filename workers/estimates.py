"""What a job would take, told before it is queued."""

from glyphsieve.jobs import Estimate
from glyphsieve_io.cores import core_count
from preclassifier.building.forecast import forecast
from preclassifier.building.inheriting import resolve
from preclassifier.building.request import JobRequest
from preclassifier.building.stages import expected_leaves
from workers.store import Store

# Queueing, forking and publishing, whatever the job's size.
_FIXED_SECONDS = 1.0


def estimate(store: Store, request: JobRequest) -> Estimate:
    """Check a request as `submit` does, and time a few of its samples. Nothing is queued."""
    request, resolved = resolve(store.library.with_full_ids(request), store.library)
    classes = len(resolved.sources)
    if request.base_tree is None:
        leaves = expected_leaves(request, classes)
    else:
        leaves = store.trees.get(request.base_tree).structure.leaf_count
    cost = forecast(resolved.sources, request, leaves, grows=request.base_tree is None)
    workers = max(1, store.health.count_workers())
    seconds = cost.growth_seconds / core_count() + cost.population_seconds / min(workers, classes)
    return Estimate(
        classes=classes,
        leaves=leaves,
        samples=cost.samples,
        cpu_seconds=round(cost.growth_seconds + cost.population_seconds, 1),
        seconds=round(_FIXED_SECONDS + seconds, 1),
        workers=workers,
        memory_bytes=cost.memory_bytes,
        symbols=resolved.symbols,
        warnings=resolved.warnings,
    )
