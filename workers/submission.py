"""Checking a request in full, and only then queueing it."""

from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit
from workers import tree_job
from workers.errors import NotFound
from workers.job import Job
from workers.job_sources import job_sources, references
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
    resolved = job_sources(request, store)
    classes = [(source.font, source.symbol) for source in resolved.sources]
    warnings = resolved.warnings
    uses = references(store, classes)
    if request.base_tree is not None:
        new_classes = _not_in_tree(store, request.base_tree, classes)
        if known := len(classes) - len(new_classes):
            warnings.append(f"{known} of the classes are in the base tree, and are left as is.")
        classes = new_classes
        uses.append(store.trees.reference(request.base_tree))
    spec = tree_job.TreeSpec(request=request, classes=classes)
    draft = JobDraft(
        kind=tree_job.KIND,
        first_stage=tree_job.FIRST_STAGE,
        request=fields,
        inputs={tree_job.SPEC: spec.model_dump_json(exclude_unset=True).encode()},
        uses=uses,
        classes_total=len(classes),
        warnings=warnings,
    )
    return store.jobs.create(draft, idempotency_key)


def _not_in_tree(
    store: Store, tree_id: str, classes: list[tuple[str, str]]
) -> list[tuple[str, str]]:
    try:
        known = {
            (report.font, report.symbol) for report in store.trees.get(tree_id).class_reports()
        }
    except NotFound as error:
        raise InputError(f"base_tree: {error}") from error
    new_classes = [pair for pair in classes if pair not in known]
    if not new_classes:
        raise InputError(
            "The base tree already holds every class asked for. Name other fonts or symbols, "
            "or leave out base_tree to build a new tree."
        )
    check_limit("max_classes", len(known) + len(new_classes), "the number of classes")
    return new_classes


def cancel(store: Store, job_id: str) -> Job:
    """Stop a job and free its workers. One that has already ended is returned as it is."""
    return store.jobs.cancel(job_id)
