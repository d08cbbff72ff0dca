"""What a user may ask of a job that trains a recogniser."""

from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from classifiers.bayes import BayesSettings
from classifiers.registry import AnySettings
from preclassifier.building.request import SourceRequest

_GENERATING = {"fonts", "alphabet", "defects", "samples_per_class"}
# The fields that can stand beside each source of examples.
_COMPANIONS = {
    "dataset": {"holdout"},
    "attributes": {"holdout"},
    "tree": {"defects", "samples_per_class"},
}


class TrainingRequest(SourceRequest):
    """A request to train a recogniser. Every field is optional.

    It learns from `dataset`, from `attributes`, or else from generated samples: of the classes of
    `tree`, or of `fonts` and `alphabet`.
    """

    settings: AnySettings = Field(
        default=BayesSettings(), description="The method and its settings. By default, Bayes."
    )
    dataset: str | None = Field(default=None, description="Id of a dataset of real glyphs.")
    attributes: str | None = Field(
        default=None,
        description="The text of a CSV file with a label and numbers on each line, for "
        "difference boosting.",
    )
    tree: str | None = Field(
        default=None, description="Id of a tree, whose fonts, symbols and defects are taken."
    )
    samples_per_class: int | None = Field(
        default=None,
        ge=1,
        description="Generated samples of each font and symbol. By default 200 for Bayes, 160 "
        "for subclass trees and 100 for the others, or enough to make 20,000 in all.",
    )
    holdout: float = Field(
        default=0.25,
        ge=0,
        lt=1,
        description="The share of a dataset or of attributes that is kept out of training, to "
        "measure the recogniser. A dataset's pages or writers stay whole, and its own test rows "
        "are used if it marks some.",
    )

    @field_validator("settings", mode="before")
    @classmethod
    def _is_bayes_unless_named(cls, settings: Any) -> Any:
        return {"method": "bayes"} | settings if isinstance(settings, dict) else settings

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        given = {name for name in self.model_fields_set if getattr(self, name) is not None}
        source = next((name for name in _COMPANIONS if name in given), None)
        allowed = _GENERATING if source is None else {source, *_COMPANIONS[source]}
        if stray := sorted(given - allowed - {"settings"}):
            raise ValueError(
                f"{' and '.join(stray)} cannot apply when the examples come from "
                f"{source or 'fonts'}: give one source of examples and only its own fields"
            )
        return self
