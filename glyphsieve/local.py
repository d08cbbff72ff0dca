"""A job's fields as people write them, with files and objects where the service takes ids."""

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from defect_model.datasets import Dataset, load_dataset
from defect_model.fonts import BUNDLED_IDS, FONT_PRESETS, Face, bundled_face, read_faces
from glyphsieve_io import InputError
from glyphsieve_io.files import read_file
from glyphsieve_io.validation import blaming
from preclassifier.tree.tree import Tree, read_tree

FONT_SUFFIXES = (".ttf", ".otf", ".ttc", ".otc", ".woff", ".woff2")

_DATASET_ID = re.compile(r"[0-9a-f]{16}")
_HERE = Path()


class Intake(ABC):
    """Turns files and objects into ids, by handing them to whoever will run the job."""

    def __init__(self) -> None:
        #: What was left out of the files that were read.
        self.warnings: list[str] = []

    @abstractmethod
    def add_font_file(self, path: Path) -> list[str]:
        """The ids of the file's faces."""

    @abstractmethod
    def add_dataset(self, dataset: Dataset) -> str: ...

    @abstractmethod
    def add_tree(self, tree: Tree) -> str: ...

    def with_ids(self, fields: Mapping[str, Any], folder: Path = _HERE) -> dict[str, Any]:
        """The fields of a request. Paths are taken from `folder`; a wrong type is left as it is."""
        request = dict(fields)
        if fonts := _listed(fields.get("fonts"), str, os.PathLike):
            request["fonts"] = self.font_ids(fonts, folder)
        if datasets := _listed(fields.get("datasets"), str, os.PathLike, Dataset):
            request["datasets"] = self.dataset_ids(datasets, folder)
        base = fields.get("base_tree")
        if isinstance(base, os.PathLike) or (isinstance(base, str) and _is_path(base, folder)):
            base = read_tree(folder / base)
        if isinstance(base, Tree):
            request["base_tree"] = self.add_tree(base)
        return request

    def font_ids(self, names: Iterable[str | os.PathLike[str]], folder: Path = _HERE) -> list[str]:
        """Ids for a mix of ids, presets and paths."""
        ids: list[str] = []
        for name in (os.fspath(each) for each in names):
            path = folder / name
            if name in FONT_PRESETS:
                ids += FONT_PRESETS[name]
            elif name not in BUNDLED_IDS and path.is_file():
                ids += self.add_font_file(path)
            elif os.sep in name or name.lower().endswith(FONT_SUFFIXES):
                raise InputError(f"There is no font file {path}. Check the path.")
            else:
                ids.append(name)
        return ids

    def dataset_ids(
        self, datasets: Iterable[str | os.PathLike[str] | Dataset], folder: Path = _HERE
    ) -> list[str]:
        """All the paths make one dataset, so that whole pages can be held out of it."""
        ids, paths = [], []
        for each in datasets:
            if isinstance(each, Dataset):
                ids.append(self.add_dataset(each))
            elif _DATASET_ID.fullmatch(os.fspath(each)) and not (folder / each).exists():
                ids.append(os.fspath(each))
            else:
                paths.append(folder / each)
        if paths:
            dataset = load_dataset(*paths)
            self.warnings += dataset.warnings
            ids.append(self.add_dataset(dataset))
        return ids


class LocalLibrary(Intake):
    """The bundled faces and whatever was added, in memory, for a job in this process."""

    def __init__(self) -> None:
        super().__init__()
        self._faces: dict[str, Face] = {}
        self._datasets: dict[str, Dataset] = {}
        self._trees: dict[str, Tree] = {}

    def add_font_file(self, path: Path) -> list[str]:
        data = read_file(path)
        with blaming(str(path)):
            faces = {face.id: face for face in read_faces(data)}
        self._faces |= faces
        return list(faces)

    def add_dataset(self, dataset: Dataset) -> str:
        self._datasets[dataset.id] = dataset
        return dataset.id

    def add_tree(self, tree: Tree) -> str:
        self._trees[tree.id] = tree
        return tree.id

    def face(self, font_id: str) -> Face:
        return self._faces.get(font_id) or bundled_face(font_id)

    def dataset(self, dataset_id: str) -> Dataset:
        if dataset_id not in self._datasets:
            raise InputError(f"There is no file or folder {dataset_id!r}. Give the dataset's path.")
        return self._datasets[dataset_id]

    def tree(self, tree_id: str) -> Tree:
        if tree_id not in self._trees:
            raise InputError(f"There is no tree file {tree_id!r}. Give the tree's path.")
        return self._trees[tree_id]


def _listed(value: object, *types: type) -> list[Any]:
    """One such value or several, as a list. Anything else gives an empty one."""
    items = list(value) if isinstance(value, list | tuple) else [value]
    return items if all(isinstance(item, types) for item in items) else []


def _is_path(name: str, folder: Path) -> bool:
    return not name.isalnum() or (folder / name).exists()
