"""Difference boosting as a recogniser of images or of rows of attributes."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from classifiers.batch import AttributeBatch, Batch
from classifiers.candidates import Candidates
from classifiers.differences.attributes import ATTRIBUTE_COUNT, POSITION, letter_attributes
from classifiers.differences.network import Bins, Network, Scores, boost, count, evidence, posterior
from classifiers.differences.picking import is_wanted
from classifiers.examples import Examples, Labels, Progress, part_of
from classifiers.model import Arrays, ScoringModel, Settings, damaged, stored
from glyphsieve_io import InputError

# Windows grow as classes x bins x attributes squared. This is 256 MB of them.
MAX_WINDOW_CELLS = 1 << 27
# Rows between two reports of progress.
_CHUNK = 16_384


class DifferenceSettings(Settings):
    """Binned Bayes whose mistakes boost the weights of the true class. It also reads a CSV."""

    method: Literal["difference-boosting"] = "difference-boosting"
    bins: int = Field(default=16, ge=2, le=255, description="Equal bins for each attribute.")
    smoothing: float = Field(default=0.1, ge=1e-6, le=100, description="Added to each bin's count.")
    window_gain: float = Field(
        default=0.03,
        ge=1e-6,
        le=1,
        description="Multiplies a bin's chance if another attribute is outside the bin's window. "
        "The paper has 0.25.",
    )
    rate: float = Field(default=0.05, gt=0, le=100, description="The paper's alpha.")
    rounds: int = Field(default=50, ge=0, le=10_000, description="Passes of boosting.")
    picking_rounds: int = Field(
        default=0,
        ge=0,
        le=100,
        description="Above 0, training starts from a part of the examples, and this many times "
        "adds those that the paper's two rules pick from the rest.",
    )
    picking_start: float = Field(default=0.5, gt=0, lt=1, description="The part to start from.")
    position: bool = Field(
        default=False,
        description="Use the two attributes that place the glyph in its image. They help only if "
        "all images are framed alike.",
    )


@dataclass(frozen=True, eq=False)
class DifferenceBoosting(ScoringModel):
    settings_type = DifferenceSettings
    reads_attributes = True

    settings: DifferenceSettings
    network: Network
    ranges: NDArray[np.float64]  # the least and the greatest value of each attribute
    from_images: bool
    rows_used: int

    @classmethod
    def train(cls, examples: Examples, settings: DifferenceSettings, progress: Progress) -> Self:
        from_images = examples.attribute_count is None
        classes = len(examples.classes)
        _check_size(classes, settings.bins, examples.attribute_count or ATTRIBUTE_COUNT)
        values, labels = examples.encode(
            lambda batch: _attributes(batch, settings), part_of(progress, 0, 0.3)
        )
        ranges = np.array([values.min(axis=0), values.max(axis=0)])
        rows = _to_bins(values, ranges, settings.bins)
        network, used = _pick_and_fit(rows, labels, classes, settings, part_of(progress, 0.3, 1))
        return cls(settings, network, ranges, from_images, used)

    def findings(self) -> dict[str, float]:
        return {"attributes": self.ranges.shape[1], "examples_used": self.rows_used}

    def arrays(self) -> Arrays:
        return self.network._asdict() | {
            "ranges": self.ranges,
            "from_images": np.array(self.from_images),
            "rows_used": np.array(self.rows_used, np.int64),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays, settings: DifferenceSettings, class_count: int) -> Self:
        from_images = bool(stored(arrays, "from_images", np.bool_))
        ranges = stored(arrays, "ranges", np.float64, 2, ATTRIBUTE_COUNT if from_images else None)
        nodes = ranges.shape[1], settings.bins, class_count
        network = Network(
            *(stored(arrays, name, np.float32, *nodes) for name in ("log_chances", "weights")),
            *(stored(arrays, name, np.uint8, *nodes, nodes[0]) for name in ("lows", "highs")),
        )
        if (network.weights < 1).any():
            raise damaged("it has a weight below one")
        rows_used = int(stored(arrays, "rows_used", np.int64))
        return cls(settings, network, ranges, from_images, rows_used)

    def scores(self, batch: Batch, candidates: Candidates | None) -> NDArray[np.float64]:
        self._check_input(batch)
        rows = _to_bins(_attributes(batch, self.settings), self.ranges, self.settings.bins)
        classes = self.network.weights.shape[2]
        wanted = candidates.mask(classes) if candidates else np.ones((len(rows), classes), np.bool_)
        scores = evidence(self.network, rows, self.settings.window_gain, wanted)
        return posterior(self.network, rows, scores)

    def _check_input(self, batch: Batch) -> None:
        width = self.ranges.shape[1]
        if not isinstance(batch, AttributeBatch):
            if not self.from_images:
                raise InputError(
                    f"This recogniser learned from a table. Give it rows of the same {width} "
                    "attributes, and not images."
                )
        elif self.from_images:
            raise InputError("This recogniser learned from images. Give it images, and not rows.")
        elif batch.rows.shape[1] != width:
            raise InputError(
                f"The rows have {batch.rows.shape[1]} attributes, and this recogniser learned "
                f"from {width}. Give the same columns in the same order."
            )


def _attributes(batch: Batch, settings: DifferenceSettings) -> NDArray[np.float64]:
    if isinstance(batch, AttributeBatch):
        return batch.rows
    values = letter_attributes(batch)
    if not settings.position:
        values[:, POSITION] = 0
    return values


def _to_bins(values: NDArray[np.float64], ranges: NDArray[np.float64], bins: int) -> Bins:
    low, high = ranges
    shares = (np.clip(values, low, high) - low) / np.where(high > low, high - low, 1)
    return np.asarray(np.clip(shares * bins, 0, bins - 1), np.uint8, order="C")


def _check_size(classes: int, bins: int, attributes: int) -> None:
    if classes * bins * attributes**2 > MAX_WINDOW_CELLS:
        raise InputError(
            f"{classes:,} symbols, {bins} bins and {attributes:,} attributes need too many window "
            "tags. Use fewer bins or attributes, or another method."
        )


def _pick_and_fit(
    rows: Bins, labels: Labels, classes: int, settings: DifferenceSettings, progress: Progress
) -> tuple[Network, int]:
    """The network, and the number of rows that it learned from."""
    order = np.random.default_rng(settings.seed).permutation(len(rows))
    rows, labels = rows[order], labels[order]  # Boosting is online, so classes must be mixed.
    start = settings.picking_start if settings.picking_rounds else 1
    used = np.arange(len(rows)) < start * len(rows)
    fits = settings.picking_rounds + 1
    for done in range(fits):
        step = part_of(progress, done / fits, (done + 1) / fits)
        network = _fit(rows[used], labels[used], classes, settings, step)
        if done == fits - 1 or used.all():
            break
        rest = np.flatnonzero(~used)
        scores = _evidence(network, rows[rest], settings, part_of(step, 1, 1))
        picked = rest[is_wanted(posterior(network, rows[rest], scores), labels[rest])]
        if not len(picked):
            break
        used[picked] = True
    return network, int(used.sum())


def _fit(
    rows: Bins, labels: Labels, classes: int, settings: DifferenceSettings, progress: Progress
) -> Network:
    network = count(rows, labels, classes, settings.bins, settings.smoothing)
    # Boosting moves only the weights, so the rest of each score is worked out once.
    scores = _evidence(network, rows, settings, part_of(progress, 0, 0.2))
    for done in range(settings.rounds):
        if not boost(network.weights, rows, labels, scores, settings.rate):
            break
        progress(0.2 + 0.8 * (done + 1) / settings.rounds)
    return network


def _evidence(
    network: Network, rows: Bins, settings: DifferenceSettings, progress: Progress
) -> Scores:
    scores = np.empty((len(rows), network.weights.shape[2]), np.float32)
    for start in range(0, len(rows), _CHUNK):
        part = slice(start, start + _CHUNK)
        wanted = np.ones(scores[part].shape, np.bool_)
        scores[part] = evidence(network, rows[part], settings.window_gain, wanted)
        progress(start / len(rows))
    return scores
