"""Checking a request in full, and only then queueing it."""

from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit
from workers import tree_job
from workers.errors import NotFound
from workers.job import Job
from workers.job_sources import JobSources, job_sources, references
from workers.request import JobRequest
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
    resolved = sources_to_populate(store, request)
    classes = [(source.font, source.symbol) for source in resolved.sources]
    uses = references(store, classes)
    if request.base_tree is not None:
        uses.append(store.trees.reference(request.base_tree))
    spec = tree_job.TreeSpec(request=request, classes=classes)
    draft = JobDraft(
        kind=tree_job.KIND,
        first_stage=tree_job.FIRST_STAGE,
        request=fields,
        inputs={tree_job.SPEC: spec.model_dump_json(exclude_unset=True).encode()},
        uses=uses,
        classes_total=len(classes),
        warnings=resolved.warnings,
    )
    return store.jobs.create(draft, idempotency_key)


def sources_to_populate(store: Store, request: JobRequest) -> JobSources:
    """The request's classes, less any that its base tree holds."""
    resolved = job_sources(request, store)
    if request.base_tree is None:
        return resolved
    try:
        known = set(store.trees.get(request.base_tree).contents.classes)
    except NotFound as error:
        raise InputError(f"base_tree: {error}") from error
    new = [source for source in resolved.sources if (source.font, source.symbol) not in known]
    if not new:
        raise InputError(
            "The base tree already holds every class asked for. Name other fonts or symbols, "
            "or leave out base_tree to build a new tree."
        )
    check_limit("max_classes", len(known) + len(new), "the number of classes")
    warnings = list(resolved.warnings)
    if held := len(resolved.sources) - len(new):
        warnings.append(f"{held} of the classes are in the base tree, and are left as is.")
    return JobSources(new, warnings)


def cancel(store: Store, job_id: str) -> Job:
    """Stop a job and free its workers. One that has already ended is returned as it is."""
    return store.jobs.cancel(job_id)
