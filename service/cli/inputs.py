"""From options and the user's files to the fields of a request."""

import os
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from glyphsieve_io import InputError
from glyphsieve_io.files import read_file
from glyphsieve_io.images import IMAGE_SUFFIXES
from glyphsieve_io.validation import parse_json_object
from service.cli.output import warn

if TYPE_CHECKING:
    from glyphsieve.local import Intake

# All of the default alphabet, in a few lines.
_SYMBOLS_SHOWN = 200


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
) -> str | list[str] | dict[str, str] | None:
    from defect_model.fonts.alphabet_files import read_alphabet

    if len(given(text=text, file=file, preset=preset)) > 1:
        raise InputError("Give only one of --alphabet, --alphabet-file and --alphabet-preset.")
    if file is not None:
        reading = read_alphabet(read_file(file), str(file))
        warn(reading.warnings)
        return reading.alphabet
    if text is not None and any("\ud800" <= character <= "\udfff" for character in text):
        raise InputError("--alphabet is not valid UTF-8. Use a UTF-8 terminal or --alphabet-file.")
    return text if preset is None else {"preset": preset}


def show_symbols(symbols: Sequence[str]) -> None:
    """What the alphabet was taken for, before the work begins."""
    from defect_model.fonts.alphabets import some

    # A lone mark would sit on the space before it.
    shown = [f"◌{s}" if unicodedata.category(s[0]).startswith("M") else s for s in symbols]
    if shown:
        print(f"Symbols ({len(shown):,}): {some(shown, _SYMBOLS_SHOWN, ' ')}", file=sys.stderr)


def defects_field(preset_or_file: str | None) -> dict[str, Any] | None:
    if preset_or_file is None:
        return None
    if preset_or_file.isidentifier() and not Path(preset_or_file).is_file():
        return {"preset": preset_or_file}
    return read_json_file(Path(preset_or_file))


def with_ids(
    intake: "Intake", job_file: Path | None, from_file: dict[str, Any], options: dict[str, Any]
) -> dict[str, Any]:
    """A job file's fields under the options. A path in the file is taken from the file's folder."""
    kept = {name: value for name, value in from_file.items() if name not in options}
    request = intake.with_ids(kept, job_file.parent if job_file else Path())
    request |= intake.with_ids(options)
    warn(intake.warnings)
    return request
