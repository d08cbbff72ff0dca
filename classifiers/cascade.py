"""Drucker's cascade: a fast recogniser answers when it is sure, and a slow one takes the rest."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from classifiers.batch import Batch
from classifiers.candidates import Candidates
from classifiers.ensembles import TreeEnsembles
from classifiers.evaluation import is_wrong, rank_all
from classifiers.examples import Examples, Progress, no_progress, part_of
from classifiers.model import Arrays, Model, Ranking, Settings, stored
from classifiers.networks import BoostedNetworks
from classifiers.single_methods import SINGLE_METHODS, StageSettings
from defect_model.datasets.holdout import NO_GROUP
from preclassifier.tree.evidence import Evidence

# The shares of the held-out glyphs to pass on, in percent, that are tried. Each costs an equal
# part of the confidence, so they are few, and closest where a cascade is worth having.
PASSED_ON = (0, 1, 2, 4, 6, 8, 10, 12, 14, 17, 20, 25, 30, 40, 50, 65, 80)
_ACCEPT_ALL, _ACCEPT_NONE = -1.0, 1.0
_MODELS = {model.settings_type: model for model in SINGLE_METHODS}


class CascadeSettings(Settings):
    """A fast method, whose accepted answers have a bounded error, in front of a slow one."""

    method: Literal["cascade"] = "cascade"
    fast: StageSettings = Field(default=TreeEnsembles.settings_type.model_validate({}))
    slow: StageSettings = Field(default=BoostedNetworks.settings_type.model_validate({}))
    accepted_error: float = Field(
        default=0.01, gt=0, lt=1, description="The most error among the fast method's answers."
    )
    confidence: float = Field(default=0.95, gt=0, lt=1, description="That the bound holds.")
    threshold_share: float = Field(
        default=0.2,
        gt=0,
        le=0.5,
        description="The share of the examples kept from the fast method, to set the threshold.",
    )


class Acceptance(NamedTuple):
    """The fast answer is accepted if its confidence is above `threshold`."""

    threshold: float
    accepted_error_bound: float
    passed_on: float  # a share of the glyphs that set the threshold
    threshold_glyphs: int


def choose_acceptance(
    wrong: NDArray[np.bool_],
    sureness: NDArray[np.float64],
    error: float,
    confidence: float,
    copies: NDArray[np.intp] | None = None,
) -> Acceptance:
    """The lowest threshold tried whose accepted answers are shown to err no more than `error`.

    Each threshold is an order statistic of the sample. Given it, the answers above it are
    independent draws from all that it would accept, so their errors are binomial. With alpha
    shared among the thresholds, all the bounds hold at once, and so does the one that is chosen.
    Each answer stands for its `copies`, which weigh in the error and add no confidence.
    """
    ones = np.ones(len(wrong), np.intp)
    evidence = Evidence(wrong, ones if copies is None else copies, NO_GROUP * ones)
    each = 1 - (1 - confidence) / len(PASSED_ON)
    rising = np.concatenate([[_ACCEPT_ALL], np.sort(sureness)])
    for percent in PASSED_ON:
        threshold = float(rising[len(wrong) * percent // 100])
        accepted = sureness > threshold
        bound = evidence.take(accepted).upper_bound(each)
        if bound <= error:
            passed_on = float(1 - np.average(accepted, weights=evidence.copies))
            return Acceptance(threshold, bound, passed_on, len(wrong))
    return Acceptance(_ACCEPT_NONE, 0.0, 1.0, len(wrong))


@dataclass(frozen=True, eq=False)
class Cascade(Model):
    settings_type = CascadeSettings

    fast: Model
    slow: Model
    acceptance: Acceptance

    @classmethod
    def check(cls, settings: CascadeSettings) -> None:
        for stage in (settings.fast, settings.slow):
            _MODELS[type(stage)].check(stage)

    @classmethod
    def train(cls, examples: Examples, settings: CascadeSettings, progress: Progress) -> Self:
        seen, unseen = examples.split(settings.threshold_share, settings.seed)
        fast = _MODELS[type(settings.fast)].train(seen, settings.fast, part_of(progress, 0, 0.3))
        slow = _MODELS[type(settings.slow)].train(
            examples, settings.slow, part_of(progress, 0.3, 0.95)
        )
        return cls.of(fast, slow, unseen, settings, part_of(progress, 0.95, 1))

    @classmethod
    def of(
        cls,
        fast: Model,
        slow: Model,
        unseen: Examples,
        settings: CascadeSettings,
        progress: Progress = no_progress,
    ) -> Self:
        """Join two models of the classes of `unseen`, which the fast one must not have learned."""
        symbols = np.arange(len(unseen.classes), dtype=np.int32)
        ranking, _ = rank_all(lambda batch: fast.rank(batch, None, symbols), unseen, progress)
        wrong = is_wrong(ranking.first, unseen.classes, unseen)
        # A copy under another label may be wrong where its original is right.
        kinds = 2 * unseen.originals() + wrong
        _, rows, owners = np.unique(kinds, return_index=True, return_inverse=True)
        acceptance = choose_acceptance(
            wrong[rows],
            ranking.confidence[rows],
            settings.accepted_error,
            settings.confidence,
            np.bincount(owners, unseen.copies).astype(np.intp),
        )
        return cls(fast, slow, acceptance)

    def findings(self) -> dict[str, float]:
        return self.acceptance._asdict()

    def warnings(self) -> list[str]:
        of_stages = [*self.fast.warnings(), *self.slow.warnings()]
        if self.acceptance.threshold < _ACCEPT_NONE:
            return of_stages
        return [
            *of_stages,
            f"No threshold could be shown to meet accepted_error on "
            f"{self.acceptance.threshold_glyphs:,} "
            "glyphs, so the slow method answers everything. Raise accepted_error or "
            "threshold_share, or give more examples.",
        ]

    def arrays(self) -> Arrays:
        return {
            "gate": np.array(self.acceptance, np.float64),
            **{f"fast.{name}": array for name, array in self.fast.arrays().items()},
            **{f"slow.{name}": array for name, array in self.slow.arrays().items()},
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays, settings: CascadeSettings, class_count: int) -> Self:
        def stage(prefix: str, own: Settings) -> Model:
            names = [name for name in arrays if name.startswith(prefix)]
            parts = {name.removeprefix(prefix): arrays[name] for name in names}
            return _MODELS[type(own)].from_arrays(parts, own, class_count)

        threshold, bound, passed_on, glyphs = stored(arrays, "gate", np.float64, 4).tolist()
        acceptance = Acceptance(threshold, bound, passed_on, int(glyphs))
        return cls(stage("fast.", settings.fast), stage("slow.", settings.slow), acceptance)

    def rank(
        self, batch: Batch, candidates: Candidates | None, symbols: NDArray[np.int32]
    ) -> Ranking:
        ranking = self.fast.rank(batch, candidates, symbols)
        unsure = np.flatnonzero(ranking.confidence <= self.acceptance.threshold)
        if len(unsure):
            shortlists = candidates.take(unsure) if candidates else None
            second_look = self.slow.rank(batch.take(unsure), shortlists, symbols)
            ranking.first[unsure], ranking.second[unsure], ranking.confidence[unsure] = second_look
        return ranking
