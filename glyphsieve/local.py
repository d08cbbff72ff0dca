"""A job's fields as people write them, with files and objects where the service takes ids."""

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from defect_model.datasets import Dataset, load_dataset
from defect_model.fonts import (
    BUNDLED_IDS,
    FONT_PRESETS,
    STANDS_IN_FOR,
    Face,
    bundled_face,
    read_faces,
)
from defect_model.fonts.alphabet_files import read_alphabet
from defect_model.fonts.files import member_of
from defect_model.fonts.installed import (
    FONT_SUFFIXES,
    PLAIN_STYLES,
    InstalledFont,
    files_under,
    find_installed,
    installed_fonts,
    name_key,
)
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Polarity
from glyphsieve_io.files import read_file
from glyphsieve_io.validation import blaming
from preclassifier.tree.tree import Tree, read_tree

if TYPE_CHECKING:
    from glyphsieve.jobs import FontSummary

# Fonts that cannot be used. In a folder they are tried too, so that the refusal is told.
_OTHER_FONT_SUFFIXES = (".bdf", ".dfont", ".eot", ".fon", ".otb", ".pcf", ".pcf.gz", ".pfa", ".pfb")
_UPLOADED_FONT_ID = re.compile(r"[a-z0-9-]+-[0-9a-f]{12}")
_DATASET_ID = re.compile(r"[0-9a-f]{8,16}")
_HINTS, _LEAST_LIKENESS = 3, 0.7
_HERE = Path()


class Intake(ABC):
    """Turns files and objects into ids, by handing them to whoever will run the job."""

    def __init__(self) -> None:
        #: What was left out of the files that were read.
        self.warnings: list[str] = []
        #: How the files of datasets are read.
        self.polarity: Polarity = "auto"
        self.encoding: str | None = None

    @abstractmethod
    def add_font(self, data: bytes, path: Path) -> Sequence["Face | FontSummary"]:
        """The faces of a font that was read from `path`. One that is refused is an InputError."""

    @abstractmethod
    def add_dataset(self, dataset: Dataset) -> str: ...

    @abstractmethod
    def add_tree(self, tree: Tree) -> str: ...

    def with_ids(self, fields: Mapping[str, Any], folder: Path = _HERE) -> dict[str, Any]:
        """The fields of a request. Paths are taken from `folder`; a wrong type is left as it is."""
        request = dict(fields)
        if fonts := _listed(fields.get("fonts"), str, os.PathLike):
            request["fonts"] = self.font_ids(fonts, folder)
        if isinstance(alphabet := fields.get("alphabet"), os.PathLike):
            reading = read_alphabet(read_file(folder / alphabet), os.fspath(alphabet))
            request["alphabet"] = reading.alphabet
            self.warnings += reading.warnings
        if datasets := _listed(fields.get("datasets"), str, os.PathLike, Dataset):
            request["datasets"] = self.dataset_ids(datasets, folder)
        base = fields.get("base_tree")
        if isinstance(base, os.PathLike) or (isinstance(base, str) and _is_path(base, folder)):
            base = read_tree(folder / base)
        if isinstance(base, Tree):
            request["base_tree"] = self.add_tree(base)
        return request

    def font_ids(self, names: Iterable[str | os.PathLike[str]], folder: Path = _HERE) -> list[str]:
        """Ids for a mix of ids, presets, files, folders and the names of installed fonts."""
        return [each for name in names for each in self._font_ids(os.fspath(name), folder)]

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
            dataset = load_dataset(*paths, polarity=self.polarity, encoding=self.encoding)
            self.warnings += dataset.warnings
            ids.append(self.add_dataset(dataset))
        return ids

    def _font_ids(self, name: str, folder: Path) -> Sequence[str]:
        path = folder / os.path.expanduser(name)  # noqa: PTH111 (Path's own fails for ~nobody)
        if name in FONT_PRESETS or name in BUNDLED_IDS:
            return FONT_PRESETS.get(name, [name])
        if os.path.isfile(path):  # noqa: PTH113 (Path's own fails for a name that is too long)
            return [face.id for face in self.add_font(read_file(path), path)]
        if name.strip() and os.path.isdir(path):  # noqa: PTH112
            return self._folder_ids(path)
        if os.sep in name or name.lower().endswith(FONT_SUFFIXES):
            raise InputError(f"There is no font file or folder {path}. Check the path.")
        return [name] if _UPLOADED_FONT_ID.fullmatch(name) else [self._installed_id(name)]

    def _folder_ids(self, folder: Path) -> list[str]:
        """One bad file among hundreds is no reason to stop."""
        ids, faults = [], []
        for path in files_under(folder):
            if path.name.lower().endswith(FONT_SUFFIXES + _OTHER_FONT_SUFFIXES):
                try:
                    ids += [face.id for face in self.add_font(read_file(path), path)]
                except InputError as error:
                    faults.append(str(error))
        if not ids:
            cause = faults[0] if faults else f"It has no file ending in {', '.join(FONT_SUFFIXES)}."
            raise InputError(f"The folder {folder} holds no usable font. {cause}")
        self.warnings += [f"Skipped {fault}" for fault in faults]
        return ids

    def _installed_id(self, name: str) -> str:
        font = find_installed(name, self._installed)
        if font is None:
            raise InputError(
                f"There is no font {name!r}: it is no bundled font, preset, file, folder or "
                f"installed font. {_hint(name, self._installed)}`glyphsieve fonts` lists the "
                "bundled ones."
            )
        if name_key(name) not in font.names and name_key(font.style) not in PLAIN_STYLES:
            self.warnings.append(f"The family {name!r} has no regular face. {font.style} is used.")
        with blaming(str(font.path)):
            data = member_of(read_file(font.path), font.member)
        faces = self.add_font(data, font.path)
        return next((face for face in faces if face.style == font.style), faces[0]).id

    @cached_property
    def _installed(self) -> list[InstalledFont]:
        return installed_fonts()


class LocalLibrary(Intake):
    """The bundled faces and whatever was added, in memory, for a job in this process."""

    def __init__(self) -> None:
        super().__init__()
        self._faces: dict[str, Face] = {}
        self._datasets: dict[str, Dataset] = {}
        self._trees: dict[str, Tree] = {}

    def add_font(self, data: bytes, path: Path) -> list[Face]:
        with blaming(str(path)):
            faces = read_faces(data)
        self._faces |= {face.id: face for face in faces}
        return faces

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


def _hint(name: str, installed: list[InstalledFont]) -> str:
    """A bundled face that stands in for the font, or else the names that are nearly it."""
    for font_id, originals in STANDS_IN_FOR.items():
        for original in originals.split(", "):
            if name_key(name).startswith(name_key(original)):
                return f"The bundled {font_id} stands in for {original}. "
    known = [*FONT_PRESETS, *BUNDLED_IDS, *(f"{font.family} {font.style}" for font in installed)]
    by_key = {name_key(each): each for each in known}
    begun = [key for key in by_key if name_key(name) and key.startswith(name_key(name))]
    close = begun[:_HINTS] or get_close_matches(name_key(name), by_key, _HINTS, _LEAST_LIKENESS)
    return f"Did you mean {' or '.join(repr(by_key[key]) for key in close)}? " if close else ""


def _listed(value: object, *types: type) -> list[Any]:
    """One such value or several, as a list. Anything else gives an empty one."""
    items = list(value) if isinstance(value, list | tuple) else [value]
    return items if all(isinstance(item, types) for item in items) else []


def _is_path(name: str, folder: Path) -> bool:
    return not name.isalnum() or (folder / name).exists()
