"""Checking a request in full, and only then queueing it."""

from glyphsieve.jobs import Job
from preclassifier.building.inheriting import resolve
from preclassifier.building.request import JobRequest
from workers import tree_job
from workers.store import Store
from workers.store.jobs import JobDraft


def submit(store: Store, request: JobRequest, *, idempotency_key: str | None = None) -> Job:
    """Queue a job, or return the one that an earlier call with this key made.

    Raises InputError for a request that cannot be run, QueueFull when too many jobs are
    unfinished, and Conflict if the key was used for a different request.
    """
    fields = request.model_dump(mode="json", exclude_unset=True)
    if earlier := store.jobs.made_by(idempotency_key, fields):
        return earlier
    request, resolved = resolve(store.library.with_full_ids(request), store.library)
    classes = resolved.names
    uses = store.library.references(classes)
    if request.base_tree is not None:
        uses.append(store.trees.reference(request.base_tree))
    spec = tree_job.TreeSpec(request=request, classes=classes, warnings=resolved.warnings)
    draft = JobDraft(
        kind=tree_job.KIND,
        first_stage=tree_job.FIRST_STAGE,
        request=fields,
        inputs={tree_job.SPEC: spec.to_bytes()},
        uses=uses,
        classes_total=len(classes),
        symbols=resolved.symbols,
        warnings=resolved.warnings,
    )
    return store.jobs.create(draft, idempotency_key)


def cancel(store: Store, job_id: str) -> Job:
    """Stop a job and free its workers. One that has already ended is returned as it is."""
    return store.jobs.cancel(job_id)
