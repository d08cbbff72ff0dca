"""Glyph images that are labelled by the folder that they lie in."""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath

from defect_model.datasets import split_names
from defect_model.datasets.collector import Collector, naming
from defect_model.datasets.files import Files, with_suffix
from defect_model.datasets.glyph_files import GlyphFile, read_glyph_files
from defect_model.datasets.labels import is_one_symbol, quoted, spelled, tidy_label
from glyphsieve_io import InputError
from glyphsieve_io.images import IMAGE_SUFFIXES

# Folders with these names are just where images were put.
_CONTAINER = re.compile(
    r"(?:img|image|pic|picture|photo|png|jpe?g|tiff?|data|dataset|file|crop|scan|page"
    r"|batch|part|line|raw|out|output|tmp|temp|new|all|misc|unlabell?ed|unsorted|set)s?"
    r"(?:[-_ ]?\d+)?",
    re.IGNORECASE,
)
# A lone folder with a longer name than "ffi" is no label either.
_LONGEST_LIGATURE = 3
_CURE = "Keep one folder for each label, named by its symbol, or list the labels in a metadata.csv."


def read_label_folders(files: Files, collector: Collector) -> set[PurePosixPath]:
    """Read LABEL/IMAGE, with the name of a split anywhere above, and return the files used."""
    paths = [path for path in with_suffix(files, *IMAGE_SUFFIXES) if path.parent.name]
    parents = {path.parent for path in paths}
    folders = {folder: split_names.without_splits(folder) for folder in parents}
    labels = {folder: _label(own) for folder, own in sorted(folders.items()) if own.name}
    names = sorted(set(labels.values()))
    if not _could_be_labels(names):
        return set()
    _check_side_by_side({folders[folder].parent: folder for folder in labels})
    with_names = [name for name in names if not is_one_symbol(name)]
    if with_names or len(names) == 1:
        collector.warnings.append(
            f"The names of folders such as {quoted(with_names or names)} are taken for labels, as "
            "they stand. If they are none, name each folder by its symbol or its code point "
            "(U+0041), or list the labels in a metadata.csv."
        )
    is_test = {folder: split_names.is_test(*folder.parts) for folder in labels}
    glyphs = [
        GlyphFile(path, labels[path.parent], is_test[path.parent])
        for path in paths
        if path.parent in labels
    ]
    read_glyph_files(files, glyphs, collector)
    return {glyph.path for glyph in glyphs}


def folder_symbols(paths: Iterable[PurePosixPath]) -> dict[PurePosixPath, str]:
    """The symbol of each image's folder, if there are several and each is named by one."""
    labels = {folder: spelled(folder.name) for folder in {path.parent for path in paths}}
    are_symbols = len(set(labels.values())) > 1 and all(map(is_one_symbol, labels.values()))
    return labels if are_symbols else {}


def _could_be_labels(names: list[str]) -> bool:
    if len(names) == 1:
        (name,) = names
        is_word = name.isascii() and name.isalpha()
        return is_one_symbol(name) or (len(name) <= _LONGEST_LIGATURE and not is_word)
    return not all(map(_CONTAINER.fullmatch, names))


def _check_side_by_side(by_parent: dict[PurePosixPath, PurePosixPath]) -> None:
    if len(by_parent) > 1:
        first, second, *_ = by_parent.values()
        with naming(f"{first} and {second}"):
            raise InputError(
                f"These are not side by side, so it is unclear which names are labels. {_CURE}"
            )


def _label(folder: PurePosixPath) -> str:
    """As it was written, so that two spellings of one symbol can be named."""
    name = spelled(folder.name)
    with naming(folder):
        tidy = tidy_label(name)
    return name if len(name) == 1 else tidy
