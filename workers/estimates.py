"""What a job would take, told before it is queued."""

from pydantic import BaseModel, Field

from preclassifier.building import expected_leaves
from preclassifier.forecast import forecast
from workers.cores import core_count
from workers.request import JobRequest
from workers.store import Store
from workers.submission import sources_to_populate

# Queueing, forking and publishing, whatever the job's size.
_FIXED_SECONDS = 1.0


class Estimate(BaseModel):
    """Usually within a factor of two, and on the high side. Harsh defects cost more."""

    classes: int
    leaves: int = Field(description="At most. Growth ends sooner if every leaf holds one class.")
    samples: int = Field(description="To be drawn in population.")
    cpu_seconds: float = Field(description="On cores like those of the API's machine.")
    seconds: float = Field(description="From start to end, if no other job shares the workers.")
    workers: int = Field(description="The workers that `seconds` counts on: at least one.")
    memory_bytes: int = Field(description="The peak of the largest process.")
    warnings: list[str] = Field(description="As the job would give them.")


def estimate(store: Store, request: JobRequest) -> Estimate:
    """Check a request as `submit` does, and time a few of its samples. Nothing is queued."""
    resolved = sources_to_populate(store, request)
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
        warnings=resolved.warnings,
    )
