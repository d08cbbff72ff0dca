"""The files of an export, into a folder or a zip archive."""

import io
import json
import re
import textwrap
import zipfile
from importlib.resources import files
from pathlib import Path
from string import Template

from glyphsieve_io import InputError
from glyphsieve_io.files import replace_file
from glyphsieve_io.zips import zip_entry
from preclassifier.bounds import at_most, measured
from preclassifier.export.source import tree_source
from preclassifier.export.tables import workspace_size
from preclassifier.tree.tree import Tree

_HAND_WRITTEN = files(__package__) / "c"
_COPIED = ("glyphsieve.h", "glyphsieve.c", "lookup.c", "Makefile")
_STAGE = re.compile(r'^#include "(stages/\w+\.c)"\n', re.MULTILINE)
# Both generated files say this at their top.
_SIGN, _TOP = b"written by `glyphsieve export`", 200
# The README's workspace takes any image of this side: 15 points at 300 ppi.
_STATED_SIDE = 64
_README_WIDTH = 100


def exported_files(tree: Tree) -> dict[str, bytes]:
    generated = {"tree.c": tree_source(tree), "README.md": _readme(tree)}
    texts = {name: _hand_written(name) for name in _COPIED} | generated
    return {name: text.encode("utf-8", "backslashreplace") for name, text in texts.items()}


def write_folder(tree: Tree, folder: Path) -> list[str]:
    """Write the files, and name them. They replace an earlier export, but nothing of the user's."""
    exported = exported_files(tree)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        changed = [name for name, data in exported.items() if _differs(folder / name, data)]
        for name in changed:
            replace_file(folder / name, exported[name])
    except OSError as error:
        raise InputError(
            f"Cannot write {error.filename or folder}: {error.strerror}. Choose another folder."
        ) from error
    return list(exported)


def zipped(tree: Tree) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in exported_files(tree).items():
            archive.writestr(zip_entry(name), data)
    return file.getvalue()


def _hand_written(name: str) -> str:
    """With the stages in place of their #include lines, so that the library is one file."""
    text = _HAND_WRITTEN.joinpath(name).read_text("utf-8")
    return _STAGE.sub(lambda line: _hand_written(line[1]), text)


def _differs(path: Path, data: bytes) -> bool:
    """Whether the file has to be written. One that may not be replaced is an InputError."""
    if not path.exists():
        return True
    earlier = path.read_bytes()
    if earlier != data and _SIGN not in earlier[:_TOP]:
        raise InputError(
            f"{path} exists, and is your own, edited or from another release. "
            "Remove it, or choose another folder."
        )
    return earlier != data


def _readme(tree: Tree) -> str:
    summary = tree.summary()
    certificate, trial = summary.certificate, summary.audit
    paragraphs = [
        certificate.statement,
        *(each.statement for each in certificate.held_out),
        f"The tree has {summary.classes:,} classes of {summary.symbols:,} symbols. In its trial on "
        f"{trial.samples:,} fresh samples, the error was {measured(trial.error)} (upper bound "
        f"{at_most(trial.upper_bound)}), and a shortlist had {summary.mean_symbols:.1f} symbols.",
        "The sources of its classes:",
    ]
    # Indented JSON is a block of code, so no name in it can become markup.
    sources = [f"    {json.dumps(source)}" for source in certificate.sources]
    wrapped = [textwrap.fill(text, _README_WIDTH) for text in paragraphs]
    return Template(_hand_written("README.template")).substitute(
        id=tree.id,
        certificate="\n\n".join(wrapped + sources),
        side=_STATED_SIDE,
        workspace=workspace_size(tree, _STATED_SIDE),
    )
