"""The nearest subclass, as a recogniser."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from classifiers.batch import Batch
from classifiers.candidates import Candidates
from classifiers.examples import Examples, Progress, part_of
from classifiers.model import Arrays, ScoringModel, Settings, damaged, stored
from classifiers.subclasses import rules
from classifiers.subclasses.boxes import Boxes
from classifiers.subclasses.elements import NAMES, directional_elements
from preclassifier.growth.best_first import grow_nodes
from preclassifier.structure.nodes import Nodes

_ENCODING = 0.6  # of the work of training


class SubclassSettings(Settings):
    """A tree on outline directions, each leaf shrunk to its samples' hyperrectangle (Takagi)."""

    method: Literal["subclass-tree"] = "subclass-tree"


@dataclass(frozen=True, eq=False)
class SubclassTree(ScoringModel):
    nodes: Nodes
    boxes: Boxes
    class_count: int

    settings_type = SubclassSettings
    samples_per_class = 160

    @classmethod
    def train(cls, examples: Examples, settings: SubclassSettings, progress: Progress) -> Self:
        rows, labels = examples.encode(directional_elements, part_of(progress, 0, _ENCODING))
        # With a leaf allowed for every sample, growth ends only when all leaves are pure.
        nodes = grow_nodes(rows, labels, leaves=len(rows), progress=part_of(progress, _ENCODING, 1))
        return cls(nodes, Boxes.of_leaves(nodes, rows, labels), len(examples.classes))

    def scores(self, batch: Batch, candidates: Candidates | None) -> NDArray[np.float32]:
        """The nearest box's distance over that of the class's own, with 1 added to both."""
        count = self.class_count
        wanted = (
            np.ones((len(batch), count), bool) if candidates is None else candidates.mask(count)
        )
        nearness = 1 / (1 + self.boxes.distances(directional_elements(batch), wanted))
        best = nearness.max(axis=1, keepdims=True)
        return np.asarray(nearness / np.where(best > 0, best, 1))

    def rules(self, symbols: Sequence[str]) -> Iterator[str]:
        """The decision rules, as pieces of text. `symbols` names each class."""
        return rules.as_text(self.nodes, self.boxes, symbols)

    def arrays(self) -> Arrays:
        return self.nodes._asdict() | self.boxes._asdict()

    @classmethod
    def from_arrays(cls, arrays: Arrays, settings: SubclassSettings, class_count: int) -> Self:
        nodes = Nodes(
            stored(arrays, "features", np.int32, None),
            stored(arrays, "thresholds", np.uint8, None),
            stored(arrays, "children", np.int32, None),
            stored(arrays, "sizes", np.int32, None),
        )
        if not nodes.is_valid(len(NAMES)):
            raise damaged("its tree is not a tree")
        boxes = Boxes.checked(arrays, class_count, nodes.leaf_count, len(NAMES))
        return cls(nodes, boxes, class_count)
