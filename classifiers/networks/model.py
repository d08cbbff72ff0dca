"""The committee of networks, as a recogniser."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from classifiers.batch import Batch
from classifiers.candidates import Candidates
from classifiers.examples import Examples, Progress, part_of
from classifiers.model import Arrays, ScoringModel, Settings, damaged, stored
from classifiers.networks import committee
from classifiers.networks.layers import BORDER, SIDE, Floats, Layer, Network, weight_shapes
from classifiers.networks.tangents import smoothed
from classifiers.pixels import normalize
from glyphsieve_io import InputError

MAX_NETWORKS = 3
_ENCODING = 0.02  # of the work of training


class NetworkSettings(Settings):
    """Convolutional networks, boosted by filtering (Drucker, Schapire and Simard)."""

    method: Literal["boosted-networks"] = "boosted-networks"
    networks: int = Field(default=3, ge=1, le=MAX_NETWORKS, description="How many to train.")
    epochs: int = Field(default=20, ge=1, le=1000, description="Passes through each training set.")
    deslant: bool = Field(default=True, description="Shear each glyph until it stands upright.")
    k_range: float | None = Field(
        default=None,
        gt=0,
        le=5,
        description="How far each tangent may move a stroke, in pixels of a 20-pixel glyph. By "
        "default, so that the first network errs as often as on its validation glyphs.",
    )
    combine: committee.Combination = Field(
        default="sum",
        description="`sum` adds the outputs. `vote` lets the third network decide if the others "
        "disagree. `sieve` adds them only if the first network is unsure, which is faster.",
    )


@dataclass(frozen=True, eq=False)
class BoostedNetworks(ScoringModel):
    settings: NetworkSettings
    networks: tuple[Network, ...]
    sieve_margin: float

    settings_type = NetworkSettings

    @classmethod
    def check(cls, settings: NetworkSettings) -> None:
        if not (find_spec("jax") and find_spec("optax")):
            raise InputError(
                "Training networks needs JAX and Optax, which are not installed. Install the "
                "extra `neural` for the service and its workers: pip install '.[neural]' in "
                "glyphsieve's folder. Trained networks run without it."
            )

    @classmethod
    def train(cls, examples: Examples, settings: NetworkSettings, progress: Progress) -> Self:
        cls.check(settings)
        # JAX is optional, and its threads would not survive a worker's fork.
        from classifiers.networks.boosting import Booster

        squares, labels = examples.encode(
            lambda batch: _squares(batch, settings), part_of(progress, 0, _ENCODING)
        )
        booster = Booster(squares, labels, len(examples.classes), settings.epochs, settings.seed)
        networks = booster.boost(
            settings.networks, settings.k_range, part_of(progress, _ENCODING, 1)
        )
        return cls(settings, networks, committee.sieve_margin(networks, booster.validation.images))

    def scores(self, batch: Batch, candidates: Candidates | None) -> Floats:
        allowed = None if candidates is None else candidates.mask(len(self.networks[0][-1].biases))
        images = smoothed(_squares(batch, self.settings))
        if self.settings.combine == "vote":
            return committee.voted(self.networks, images, allowed)
        margin = self.sieve_margin if self.settings.combine == "sieve" else np.inf
        return committee.summed(self.networks, images, allowed, margin)

    def arrays(self) -> Arrays:
        arrays = {"sieve_margin": np.array([self.sieve_margin])}
        for depth, layers in enumerate(zip(*self.networks, strict=True)):
            arrays[f"weights_{depth}"] = np.stack([layer.weights for layer in layers])
            arrays[f"biases_{depth}"] = np.stack([layer.biases for layer in layers])
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Arrays, settings: NetworkSettings, class_count: int) -> Self:
        count = len(stored(arrays, "biases_0", np.float32, None, None))
        if not 1 <= count <= MAX_NETWORKS:
            raise damaged(f"it has {count} networks")
        by_depth = [
            map(
                Layer,
                stored(arrays, f"weights_{depth}", np.float32, count, *shape),
                stored(arrays, f"biases_{depth}", np.float32, count, shape[-1]),
            )
            for depth, shape in enumerate(weight_shapes(class_count))
        ]
        margin = float(stored(arrays, "sieve_margin", np.float64, 1)[0])
        return cls(settings, tuple(zip(*by_depth, strict=True)), margin)


def _squares(batch: Batch, settings: NetworkSettings) -> NDArray[np.uint8]:
    return normalize(batch, SIDE, BORDER, settings.deslant)
