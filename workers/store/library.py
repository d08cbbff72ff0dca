"""The stored fonts, datasets and trees, as a request sees them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel

from defect_model.datasets import Dataset
from defect_model.datasets.source import FONT_PREFIX
from defect_model.fonts import Face
from glyphsieve_io import InputError
from preclassifier import Tree
from workers.errors import NotFound
from workers.store.datasets import Datasets
from workers.store.faces import Fonts
from workers.store.trees import Trees

Value = TypeVar("Value")
Request = TypeVar("Request", bound=BaseModel)


@dataclass(frozen=True)
class StoredLibrary:
    fonts: Fonts
    datasets: Datasets
    trees: Trees

    def face(self, font_id: str) -> Face:
        return _named(self.fonts.get, font_id)

    def dataset(self, dataset_id: str) -> Dataset:
        return _named(self.datasets.get, dataset_id)

    def tree(self, tree_id: str) -> Tree:
        return _named(self.trees.get, tree_id)

    def with_full_ids(self, request: Request) -> Request:
        """A short id may become ambiguous while a job waits, so jobs and results hold none."""
        spell_out: dict[str, Callable[[Any], Any]] = {
            "base_tree": self.trees.full_id,
            "tree": self.trees.full_id,
            "dataset": self.datasets.full_id,
            "datasets": lambda ids: list(map(self.datasets.full_id, ids)),
        }
        given = {name: value for name, value in request if value and name in spell_out}
        return request.model_copy(update={name: spell_out[name](given[name]) for name in given})

    def references(self, classes: Iterable[tuple[str, str]]) -> list[str]:
        """The stored fonts and datasets that must stay while these classes are populated."""
        fonts = {font for font, _ in classes}
        real = {font for font in fonts if font.startswith(FONT_PREFIX)}
        datasets = [self.datasets.reference(font.removeprefix(FONT_PREFIX)) for font in real]
        return [*self.fonts.references(fonts - real), *datasets]


def _named(get: Callable[[str], Value], item_id: str) -> Value:
    try:
        return get(item_id)
    except NotFound as error:
        # The request is at fault; the thing that it was sent to is not missing.
        raise InputError(str(error)) from error
