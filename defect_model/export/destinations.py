"""Where an export goes: a folder or a zip archive."""

import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Literal

from defect_model.export import arrays, pages, pngs
from defect_model.export.stream import SampleStream
from defect_model.export.table import Create
from glyphsieve_io import InputError
from glyphsieve_io.zips import zip_entry

Format = Literal["png", "box", "npz"]


def _write_arrays(samples: SampleStream, create: Create) -> None:
    with create(arrays.FILE) as file:
        arrays.write_npz(samples, file)


_WRITERS: dict[Format, Callable[[SampleStream, Create], None]] = {
    "png": pngs.write_pngs,
    "box": pages.write_pages,
    "npz": _write_arrays,
}
_SIGNS_OF_AN_EXPORT = (pngs.TABLE, pages.TABLE, arrays.FILE)


def _writer(samples: SampleStream, format: Format) -> Callable[[SampleStream, Create], None]:
    if format == "box" and not samples.look.is_plain:
        raise InputError(
            "The box format sets bilevel glyphs on pages at their own size. Leave out the shape, "
            "grey and tones, or choose another format."
        )
    return _WRITERS[format]


def write_folder(samples: SampleStream, directory: Path | str, format: Format = "png") -> None:
    """Write the samples into a folder, which is made if need be. No file is replaced."""
    folder, write = Path(directory), _writer(samples, format)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in _SIGNS_OF_AN_EXPORT:
            if (folder / name).exists():
                raise InputError(
                    f"{folder} already holds a {name}. Choose another folder, or empty this one."
                )
        write(samples, lambda name: (folder / name).open("xb"))
    except OSError as error:
        raise InputError(
            f"Cannot write {error.filename or folder}: {error.strerror}. Choose another folder."
        ) from error


def write_zip(samples: SampleStream, file: IO[bytes], format: Format = "png") -> None:
    """As `write_folder`, into an archive. The file need not be seekable, and is left open."""
    write = _writer(samples, format)
    with zipfile.ZipFile(file, "w") as archive:

        def create(name: str) -> IO[bytes]:
            is_image = name.endswith((".png", ".tif"))  # Compressed already, and never near 2 GiB.
            return archive.open(
                zip_entry(name, compress=not is_image), "w", force_zip64=not is_image
            )

        write(samples, create)
