"""Every method by name, and the type of their settings."""

from collections.abc import Mapping
from typing import Any

from classifiers.methods import METHODS
from classifiers.model import Model, Settings
from glyphsieve_io import InputError

MODELS: Mapping[str, type[Model]] = {
    model.settings_type.model_fields["method"].default: model for model in METHODS
}


def model_of(method: str) -> type[Model]:
    if method not in MODELS:
        raise InputError(f"There is no method {method!r}. Use one of: {', '.join(MODELS)}.")
    return MODELS[method]


def parse_settings(fields: Mapping[str, Any]) -> Settings:
    return model_of(str(fields.get("method"))).settings_type.model_validate(fields)
