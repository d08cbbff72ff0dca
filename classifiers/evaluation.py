"""The one measurement of a recogniser, whatever its method."""

import time
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field

from classifiers.batch import Batch
from classifiers.examples import Examples, Progress, no_progress
from classifiers.model import Ranking
from glyphsieve_io import InputError
from preclassifier.tree.contents import GlyphClass

REJECT_TARGET = 0.01


class Evaluation(BaseModel):
    """How a recogniser did on labelled glyphs. Only the symbol counts, and not the font."""

    glyphs: int
    error: float = Field(description="Share answered wrongly or not at all.")
    top_two_error: float = Field(description="Share whose symbol is neither of the best two.")
    reject_rate: float = Field(
        description="Share of the least confident answers to set aside for 1% error on the rest. "
        "The threshold is chosen on these same glyphs, so this promises nothing of others."
    )
    seconds_per_glyph: float | None = Field(
        default=None, description="CPU time from image to answer. Null in a stored recogniser."
    )


def measure(
    rank: Callable[[Batch], Ranking],
    classes: Sequence[GlyphClass],
    examples: Examples,
    progress: Progress = no_progress,
) -> Evaluation:
    """Evaluate `rank`, whose answers are indexes into `classes`."""
    ranking, seconds = rank_all(rank, examples, progress)
    wrong = is_wrong(ranking.first, classes, examples)
    return Evaluation(
        glyphs=len(examples),
        error=float(wrong.mean()),
        top_two_error=float((wrong & is_wrong(ranking.second, classes, examples)).mean()),
        reject_rate=reject_rate(wrong, ranking.confidence),
        seconds_per_glyph=seconds / len(examples),
    )


def rank_all(
    rank: Callable[[Batch], Ranking], examples: Examples, progress: Progress = no_progress
) -> tuple[Ranking, float]:
    """The answers for all the examples, and the CPU seconds that they took."""
    if not len(examples):
        raise InputError("There are no glyphs to measure on. Give at least one.")
    rankings, seconds, done = [], 0.0, 0
    for batch in examples.batches():
        started = time.process_time()
        rankings.append(rank(batch))
        seconds += time.process_time() - started
        done += len(batch)
        progress(done / len(examples))
    return Ranking(*map(np.concatenate, zip(*rankings, strict=True))), seconds


def is_wrong(
    answers: NDArray[np.int32], classes: Sequence[GlyphClass], examples: Examples
) -> NDArray[np.bool_]:
    """Whether each answer names another symbol than its example has, or none."""
    numbers = {symbol: number for number, (_, symbol) in enumerate(examples.classes)}
    truths = np.array([numbers[symbol] for _, symbol in examples.classes])
    # NO_CLASS reads the last entry.
    given = np.array([*(numbers.get(symbol, -1) for _, symbol in classes), -1])
    return np.asarray(given[answers] != truths[examples.labels])


def reject_rate(
    wrong: NDArray[np.bool_], confidence: NDArray[np.float64], target: float = REJECT_TARGET
) -> float:
    """The least share that a threshold on confidence must reject for `target` error on the rest."""
    _, accepted, errors = thresholds(wrong, confidence)
    return 1 - int(accepted[errors <= target * accepted].max(initial=0)) / len(wrong)


def thresholds(
    wrong: NDArray[np.bool_], confidence: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.intp], NDArray[np.intp]]:
    """Each distinct confidence, falling, with the answers and the errors at or above it."""
    order = np.argsort(-confidence, kind="stable")
    ends = np.flatnonzero(np.diff(confidence[order], append=-np.inf))
    return confidence[order][ends], ends + 1, np.cumsum(wrong[order], dtype=np.intp)[ends]
