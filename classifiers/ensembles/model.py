"""An ensemble of trees for each class, as a recogniser."""

from dataclasses import dataclass
from itertools import islice
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from classifiers.batch import Batch
from classifiers.candidates import Candidates
from classifiers.ensembles import adaboost
from classifiers.ensembles.forest import Forest
from classifiers.ensembles.gain_ratio import LEVELS, Levels
from classifiers.examples import Examples, Progress, part_of
from classifiers.model import Arrays, ScoringModel, Settings
from classifiers.pixels import normalize

SIDE = 20
_ENCODING = 0.05  # of the work of training


class EnsembleSettings(Settings):
    """An AdaBoost ensemble of gain-ratio trees on grey pixels for each symbol (Drucker)."""

    method: Literal["tree-ensemble"] = "tree-ensemble"
    trees: int = Field(
        default=60,
        ge=1,
        le=1000,
        description="The most for a symbol. An ensemble ends sooner if its error levels off.",
    )
    examples_per_ensemble: int = Field(
        default=14_000,
        ge=14,
        le=1_000_000,
        description="Five sevenths train its trees, a seventh prunes them and a seventh validates.",
    )
    deslant: bool = Field(default=True, description="Shear each glyph until it stands upright.")


@dataclass(frozen=True, eq=False)
class TreeEnsembles(ScoringModel):
    forest: Forest
    deslant: bool

    settings_type = EnsembleSettings

    @classmethod
    def train(cls, examples: Examples, settings: EnsembleSettings, progress: Progress) -> Self:
        levels, labels = examples.encode(
            lambda batch: grey_levels(batch, settings.deslant), part_of(progress, 0, _ENCODING)
        )
        count, boosting = len(examples.classes), part_of(progress, _ENCODING, 1)
        ensembles = [
            _ensemble(
                levels,
                labels == label,
                settings,
                np.random.default_rng([settings.seed, label]),
                part_of(boosting, label / count, (label + 1) / count),
            )
            for label in range(count)
        ]
        return cls(Forest.of(ensembles), settings.deslant)

    def scores(self, batch: Batch, candidates: Candidates | None) -> NDArray[np.float64]:
        count = len(self.forest.first_trees) - 1
        wanted = (
            np.ones((len(batch), count), bool) if candidates is None else candidates.mask(count)
        )
        return self.forest.outputs(grey_levels(batch, self.deslant), wanted)

    def arrays(self) -> Arrays:
        return self.forest._asdict()

    @classmethod
    def from_arrays(cls, arrays: Arrays, settings: EnsembleSettings, class_count: int) -> Self:
        return cls(Forest.checked(arrays, class_count, SIDE * SIDE), settings.deslant)


def grey_levels(batch: Batch, deslant: bool) -> Levels:
    """The features: a row of 400 pixels for each glyph."""
    return normalize(batch, SIDE, 0, deslant).reshape(-1, SIDE * SIDE) // np.uint8(256 // LEVELS)


def _ensemble(
    levels: Levels,
    is_own: NDArray[np.bool_],
    settings: EnsembleSettings,
    random: np.random.Generator,
    progress: Progress,
) -> list[adaboost.Member]:
    if not is_own.any():
        return []
    training, pruning, validation = adaboost.original_sets(
        levels, is_own, settings.examples_per_ensemble, random
    )
    members = []
    boosted = adaboost.until_level(adaboost.boost(training, pruning, random), validation)
    for member in islice(boosted, settings.trees):
        members.append(member)
        progress(len(members) / settings.trees)
    return members
