"""Every method by name, the cascade among them, and the type of their settings."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from classifiers.cascade import Cascade
from classifiers.model import Model, Settings
from classifiers.single_methods import SINGLE_METHODS, settings_of_any

_ALL: tuple[type[Model], ...] = (*SINGLE_METHODS, Cascade)
MODELS: Mapping[str, type[Model]] = {
    model.settings_type.model_fields["method"].default: model for model in _ALL
}

if TYPE_CHECKING:
    AnySettings = Settings
else:
    AnySettings = settings_of_any(_ALL)
