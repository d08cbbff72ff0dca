"""Samples for other tools: PNG files and a metadata.csv, in a folder or a zip archive."""

import csv
import io
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from defect_model.sampling import Source
from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit
from glyphsieve_io.zips import zip_entry

_METADATA = "metadata.csv"
_PURPOSE = "export"
_BATCH = 64  # Enough to hide the cost of a call, and small in memory even for huge glyphs.
_CODE_POINTS_IN_NAME = 4


class ExportedSample(NamedTuple):
    """An image and the value of each parameter that was drawn for it."""

    image: NDArray[np.uint8]
    parameters: dict[str, float]


def exported_samples(source: Source, count: int) -> Iterator[ExportedSample]:
    """The first `count` samples of the stream that is shown to users, a batch at a time."""
    _check_count(count)
    sampler = source.open()
    for start in range(0, count, _BATCH):
        samples = sampler.draw(_PURPOSE, start, min(_BATCH, count - start))
        columns = {name: values.tolist() for name, values in samples.parameters.items()}
        for index in range(len(samples)):
            drawn = {name: values[index] for name, values in columns.items()}
            yield ExportedSample(samples.image(index), drawn)


def write_folder(sources: Iterable[Source], count: int, directory: Path | str) -> int:
    """Write `count` samples of each source, and return how many that made. Replaces no file."""
    _check_count(count)
    folder = Path(directory)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if (folder / _METADATA).exists():
            raise InputError(
                f"{folder} already holds a {_METADATA}. Choose another folder, or empty this one."
            )
        return _export(sources, count, lambda name: (folder / name).open("xb"))
    except OSError as error:
        raise InputError(
            f"Cannot write {error.filename or folder}: {error.strerror}. Choose another folder."
        ) from error


def write_zip(sources: Iterable[Source], count: int, file: IO[bytes]) -> int:
    """As `write_folder`, into an archive. The file need not be seekable, and is left open."""
    _check_count(count)
    with zipfile.ZipFile(file, "w") as archive:

        def create(name: str) -> IO[bytes]:
            is_table = name == _METADATA  # A PNG is compressed already, and never near 2 GiB.
            return archive.open(zip_entry(name, compress=is_table), "w", force_zip64=is_table)

        return _export(sources, count, create)


def _export(sources: Iterable[Source], count: int, create: Callable[[str], IO[bytes]]) -> int:
    """The table comes last, so an export that has one is complete."""
    written = 0
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as table:
        writer = None
        for class_number, source in enumerate(sources):
            for index, sample in enumerate(exported_samples(source, count)):
                name = _file_name(class_number, source.symbol, index)
                with create(name) as file:
                    file.write(_png(sample.image))
                row = {"file_name": name, "symbol": source.symbol, "font": source.font}
                if writer is None:
                    # Labels are quoted and never escaped: "=" must read back as "=".
                    columns = [*row, *sample.parameters]
                    writer = csv.DictWriter(table, columns, quoting=csv.QUOTE_NONNUMERIC)
                    writer.writeheader()
                writer.writerow({**row, **sample.parameters})
                written += 1
        if not written:
            raise InputError("There is nothing to export. Give at least one font and one symbol.")
        table.seek(0)
        with create(_METADATA) as file:
            shutil.copyfileobj(table.buffer, file)
    return written


def _file_name(class_number: int, symbol: str, index: int) -> str:
    """The numbers make a name unique on any disk, and the code points let people find a symbol."""
    code_points = "".join(f"u{ord(character):04x}" for character in symbol[:_CODE_POINTS_IN_NAME])
    return f"{class_number:06d}-{code_points}-{index:06d}.png"


def _png(image: NDArray[np.uint8]) -> bytes:
    file = io.BytesIO()
    Image.fromarray(image).save(file, "PNG")
    return file.getvalue()


def _check_count(count: int) -> None:
    if count < 1:
        raise InputError(f"The count of samples per class is {count}. Ask for at least 1.")
    check_limit("max_samples_per_class", count, "the count of samples per class")
