"""From options and the user's files to the fields of a request."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from fonts import BUNDLED_IDS, FONT_PRESETS, Face, bundled_face, read_faces
from glyphsieve_io import InputError
from glyphsieve_io.images import IMAGE_SUFFIXES
from glyphsieve_io.text import decode_text
from service.validation import blaming, parse_json_object

FONT_SUFFIXES = (".ttf", ".otf", ".ttc", ".otc", ".woff", ".woff2")


def read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error


def image_paths(paths: Iterable[Path]) -> list[str]:
    """Files as they are, and the images in each folder by name: a shell cannot list a million."""
    found: list[str] = []
    for path in paths:
        if not path.is_dir():
            found.append(str(path))
            continue
        with os.scandir(path) as entries:
            images = sorted(entry.path for entry in entries if _is_image(entry))
        if not images:
            raise InputError(f"The folder {path} holds no image. Name the folder that does.")
        found += images
    return found


def _is_image(entry: os.DirEntry[str]) -> bool:
    name = entry.name.lower()
    return name.endswith(IMAGE_SUFFIXES) and not name.startswith(".") and entry.is_file()


def read_json_file(path: Path) -> dict[str, Any]:
    return parse_json_object(read_file(path), str(path))


def given(**fields: Any) -> dict[str, Any]:
    """The options that the user set. The rest are left to the job file or the defaults."""
    return {name: value for name, value in fields.items() if value is not None}


def alphabet_field(
    text: str | None, file: Path | None, preset: str | None
) -> str | dict[str, str] | None:
    if len(given(text=text, file=file, preset=preset)) > 1:
        raise InputError("Give only one of --alphabet, --alphabet-file and --alphabet-preset.")
    if file is not None:
        return decode_text(read_file(file), str(file))
    if text is not None and any("\ud800" <= character <= "\udfff" for character in text):
        raise InputError("--alphabet is not valid UTF-8. Use a UTF-8 terminal or --alphabet-file.")
    return text if preset is None else {"preset": preset}


def defects_field(preset_or_file: str | None) -> dict[str, Any] | None:
    if preset_or_file is None:
        return None
    if preset_or_file.isidentifier() and not Path(preset_or_file).is_file():
        return {"preset": preset_or_file}
    return read_json_file(Path(preset_or_file))


def font_ids(
    names: Iterable[str], folder: Path, add_file: Callable[[Path], Iterable[str]]
) -> list[str]:
    """Ids for a mix of ids, presets and paths from `folder`. `add_file` gives a file's ids."""
    ids: list[str] = []
    for name in names:
        path = folder / name
        if name in FONT_PRESETS:
            ids += FONT_PRESETS[name]
        elif name not in BUNDLED_IDS and path.is_file():
            ids += add_file(path)
        elif os.sep in name or name.lower().endswith(FONT_SUFFIXES):
            raise InputError(f"There is no font file {path}. Check the path.")
        else:
            ids.append(name)
    return ids


class LocalFaces:
    """The bundled faces, and those of the files named on the command line."""

    def __init__(self) -> None:
        self._faces: dict[str, Face] = {}

    def add_file(self, path: Path) -> list[str]:
        data = read_file(path)
        with blaming(str(path)):
            faces = {face.id: face for face in read_faces(data)}
        self._faces |= faces
        return list(faces)

    def get(self, font_id: str) -> Face:
        return self._faces.get(font_id) or bundled_face(font_id)
