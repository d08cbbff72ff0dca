"""Where the fonts, datasets and trees that a request names by id are found."""

from typing import Protocol

from defect_model.datasets import Dataset
from defect_model.fonts import Face
from preclassifier.tree.tree import Tree


class Library(Protocol):
    """Redis for the service, memory for `glyphsieve.build`. An unknown id is an InputError."""

    def face(self, font_id: str) -> Face: ...

    def dataset(self, dataset_id: str) -> Dataset: ...

    def tree(self, tree_id: str) -> Tree: ...
