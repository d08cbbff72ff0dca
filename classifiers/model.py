"""What a method of recognition must provide."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import DTypeLike, NDArray
from pydantic import BaseModel, ConfigDict, Field

from classifiers.batch import Batch
from classifiers.candidates import Candidates
from classifiers.examples import Examples, Progress
from glyphsieve_io import InputError

Arrays = Mapping[str, NDArray[Any]]
NO_CLASS = -1


class Settings(BaseModel):
    """A method's settings. A subclass fixes `method` as a Literal, and has a default for all."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    method: str
    seed: int = Field(default=0, ge=0, lt=2**63, description="Fixes the method's random choices.")


class Ranking(NamedTuple):
    """For each glyph: the best class, the best of another symbol or NO_CLASS, and how sure."""

    first: NDArray[np.int32]
    second: NDArray[np.int32]
    confidence: NDArray[np.float64]  # from 0 to 1


class Model(ABC):
    """What a method has learned. It knows classes only by number."""

    settings_type: ClassVar[type[Settings]]
    #: Whether the fonts of a symbol are learned as separate classes.
    by_font: ClassVar[bool] = False
    #: Whether it can learn from rows of numbers in place of images.
    reads_attributes: ClassVar[bool] = False
    #: Generated samples of each (font, symbol) to learn from, unless the request says.
    samples_per_class: ClassVar[int] = 100

    @classmethod
    def check(cls, settings: Any) -> None:
        """Raise InputError if this installation cannot train the method."""
        return

    @classmethod
    @abstractmethod
    def train(cls, examples: Examples, settings: Any, progress: Progress) -> Self:
        """Learn. Call `progress` every second or so: an exception from it cancels the work."""

    def findings(self) -> dict[str, float]:
        """Figures from training that a user may want, by name."""
        return {}

    def warnings(self) -> list[str]:
        """What a user should be told about the outcome of training."""
        return []

    @abstractmethod
    def arrays(self) -> Arrays:
        """All that was learned."""

    @classmethod
    @abstractmethod
    def from_arrays(cls, arrays: Arrays, settings: Any, class_count: int) -> Self:
        """The inverse of `arrays`. It refuses whatever could not be used safely."""

    @abstractmethod
    def rank(
        self, batch: Batch, candidates: Candidates | None, symbols: NDArray[np.int32]
    ) -> Ranking:
        """Choose among the candidates, or all classes. `symbols` numbers each class's symbol."""


class ScoringModel(Model):
    """A model that gives each class a score. Its confidence is the gap between the best two."""

    @abstractmethod
    def scores(self, batch: Batch, candidates: Candidates | None) -> NDArray[np.floating]:
        """Glyphs x classes, from 0 to 1. Only the scores of candidates are read."""

    def rank(
        self, batch: Batch, candidates: Candidates | None, symbols: NDArray[np.int32]
    ) -> Ranking:
        scores = self.scores(batch, candidates).astype(np.float64)
        if candidates is not None:
            scores[~candidates.mask(len(symbols))] = -np.inf
        glyphs, first = np.arange(len(scores)), scores.argmax(axis=1)
        best = scores[glyphs, first]
        scores[symbols == symbols[first, None]] = -np.inf
        second = scores.argmax(axis=1)
        next_best = scores[glyphs, second]
        return Ranking(
            first.astype(np.int32),
            np.where(next_best > -np.inf, second, NO_CLASS).astype(np.int32),
            np.clip(best - np.maximum(next_best, 0), 0, 1),
        )


def damaged(cause: str) -> InputError:
    return InputError(f"The recogniser file is damaged: {cause}. Fetch or train it again.")


def stored(arrays: Arrays, name: str, dtype: DTypeLike, *shape: int | None) -> NDArray[Any]:
    """A stored array, checked to be finite and of this type and shape. None is any length."""
    array = arrays.get(name)
    if array is None or array.dtype != dtype or array.ndim != len(shape):
        raise damaged(f"it has no {len(shape)}-D array {name!r} of {np.dtype(dtype).name}")
    if any(wanted not in (None, found) for wanted, found in zip(shape, array.shape, strict=True)):
        raise damaged(f"its array {name!r} has the wrong shape")
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        raise damaged(f"its array {name!r} is not finite")
    return np.asarray(array, order="C")
