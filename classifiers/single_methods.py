"""The methods that stand alone, and so can be a stage of a cascade. List a new one here."""

from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from classifiers.bayes import Bayes
from classifiers.differences import DifferenceBoosting
from classifiers.ensembles import TreeEnsembles
from classifiers.model import Model, Settings
from classifiers.networks import BoostedNetworks
from classifiers.subclasses import SubclassTree

SINGLE_METHODS: tuple[type[Model], ...] = (
    Bayes,
    TreeEnsembles,
    BoostedNetworks,
    SubclassTree,
    DifferenceBoosting,
)


def settings_of_any(models: Iterable[type[Model]]) -> Any:
    """The type of the settings of any of these models, told apart by their `method`."""
    union = reduce(or_, (model.settings_type for model in models))
    return Annotated[union, Field(discriminator="method")]


if TYPE_CHECKING:
    StageSettings = Settings
else:
    StageSettings = settings_of_any(SINGLE_METHODS)
