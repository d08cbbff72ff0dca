"""The job that trains a recogniser: one task, which trains, measures and publishes."""

import hashlib
from typing import Any

import classifiers
from classifiers.training import check_training
from glyphsieve.jobs import Job
from workers.engine.kind import Context, JobKind
from workers.store import Store
from workers.store.jobs import JobDraft
from workers.store.tasks import Publish
from workers.training_examples import training_set
from workers.training_request import TrainingRequest

KIND = "classifier"
_STAGE = "train"
_REQUEST = "request"


def submit_training(
    store: Store, request: TrainingRequest, *, idempotency_key: str | None = None
) -> Job:
    """Check the request in full and queue it, as `submit` does for a tree."""
    fields = _shown(request)
    if earlier := store.jobs.made_by(idempotency_key, fields):
        return earlier
    request = store.library.with_full_ids(request)
    found = training_set(request, store)
    check_training(found.examples, request.settings)
    draft = JobDraft(
        kind=KIND,
        first_stage=_STAGE,
        request=fields,
        inputs={_REQUEST: request.model_dump_json(include=_given(request)).encode()},
        uses=found.uses,
        classes_total=len(found.examples.classes),
        warnings=found.warnings,
    )
    return store.jobs.create(draft, idempotency_key)


def _given(request: TrainingRequest) -> set[str]:
    return request.model_fields_set | {"settings"}


def _shown(request: TrainingRequest) -> dict[str, Any]:
    """The request as the job shows it. Every poll would repeat a table, so its hash stands in."""
    fields = request.model_dump(mode="json", exclude_unset=True)
    fields["settings"] = request.settings.model_dump(mode="json")
    if request.attributes is not None:
        fields["attributes"] = f"sha256:{hashlib.sha256(request.attributes.encode()).hexdigest()}"
    return fields


def _train(context: Context) -> Publish:
    request = TrainingRequest.model_validate_json(context.read(_REQUEST))
    found = training_set(request, context.store)
    trained = classifiers.train(
        found.examples, request.settings, context.advance, held_out=found.held_out
    )
    origin = {"tree": request.tree, "dataset": request.dataset, "columns": found.columns}
    record = trained.record.model_copy(update=origin)
    classifier = classifiers.Classifier(trained.model, trained.settings, trained.classes, record)
    context.advance(1, classes_done=len(found.examples.classes))
    return Publish(
        context.store.classifiers.item(classifier),
        "succeeded",
        {
            "classifier_id": classifier.id,
            "warnings": [*found.warnings, *classifier.model.warnings()],
        },
    )


# A job is one task, so nothing is gained by loading anything before the fork.
TRAINING_JOB = JobKind(stages={_STAGE: _train}, warm_up=lambda: None, preload=lambda _: None)
