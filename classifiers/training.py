"""Training a recogniser, and measuring one."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from classifiers.classifier import Classifier
from classifiers.classifier_file import Record
from classifiers.evaluation import Evaluation, measure
from classifiers.examples import Examples, Progress, no_progress, part_of
from classifiers.model import Settings
from classifiers.registry import MODELS, AnySettings
from glyphsieve_io import InputError
from preclassifier import Tree

_SETTINGS: TypeAdapter[Settings] = TypeAdapter(AnySettings)
_TRAINING_SHARE = 0.95


def train(
    examples: Examples,
    settings: Settings | Mapping[str, Any] | str = "bayes",
    progress: Progress = no_progress,
    *,
    held_out: Examples | None = None,
) -> Classifier:
    """Train a method, given by its name or by settings such as {"method": "bayes", "bits": 512}.

    The recogniser keeps its evaluation on `held_out`.
    """
    settings = _parse(settings)
    check_training(examples, settings)
    method = MODELS[settings.method]
    examples = examples if method.by_font else examples.by_symbol()
    model = method.train(examples, settings, part_of(progress, 0, _TRAINING_SHARE))
    record = Record(examples=len(examples))
    if held_out:
        rank = Classifier(model, settings, examples.classes).rank
        found = measure(rank, examples.classes, held_out, part_of(progress, _TRAINING_SHARE, 1))
        # A time would give the same recogniser another id on every run.
        record.evaluation = found.model_copy(update={"seconds_per_glyph": None})
    progress(1)
    return Classifier(model, settings, examples.classes, record)


def check_training(examples: Examples, settings: Settings) -> None:
    """Raise InputError for whatever can be seen to be wrong without reading a glyph."""
    method = MODELS[settings.method]
    method.check(settings)
    if len({examples.classes[label].symbol for label in np.unique(examples.labels)}) < 2:
        raise InputError("There is nothing to tell apart. Give examples of two symbols or more.")
    if examples.attribute_count is not None and not method.reads_attributes:
        able = ", ".join(name for name, model in MODELS.items() if model.reads_attributes)
        raise InputError(f"{settings.method} needs images. For a table of attributes, use {able}.")


def evaluate(classifier: Classifier, examples: Examples, tree: Tree | None = None) -> Evaluation:
    """Measure a recogniser, over all its classes or over the shortlists of a tree."""
    for batch in examples.batches():  # so that loading the kernels is not timed
        classifier.rank(batch.take(np.arange(1)), tree)
        break
    return measure(lambda batch: classifier.rank(batch, tree), classifier.classes, examples)


def _parse(settings: Settings | Mapping[str, Any] | str) -> Settings:
    fields = {"method": settings} if isinstance(settings, str) else settings
    try:
        return _SETTINGS.validate_python(fields)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(["settings", *map(str, fault["loc"][1:])])
        raise InputError(f"{place}: {fault['msg']}.") from error
