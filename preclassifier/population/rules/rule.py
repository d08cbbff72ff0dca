"""What every stopping rule offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from preclassifier.population.stream import LeafStream


class Outcome(NamedTuple):
    leaves: NDArray[np.intp]  # those that hold the class, in rising order
    hits: NDArray[np.int64]  # for every leaf of the tree, the samples that reached it
    certified: bool


@dataclass
class Rule(ABC):
    target: float
    alpha: float

    @abstractmethod
    def populate(self, stream: LeafStream) -> Outcome:
        """Read the stream until the rule is met or the stream closes."""

    @abstractmethod
    def expected_samples(self, failures: float) -> float:
        """Roughly what a class needs, if it fails this often before its error is low enough."""
