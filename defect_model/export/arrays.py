"""Samples as one .npz file in a layout of datasets, written in constant memory."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from defect_model.export.stream import SampleStream
from glyphsieve_io.zips import zip_entry

FILE = "samples.npz"
_BATCH = 64  # Enough to hide the cost of a call, and small in memory even for huge glyphs.


def write_npz(samples: SampleStream, file: IO[bytes]) -> None:
    """The file need not be seekable, and is left open.

    An array's header holds its length, so each array waits in a temporary file until the end.
    """
    with ExitStack() as stack:
        spools: dict[str, tuple[IO[bytes], NDArray[Any]]] = {}
        for name, piece in _pieces(samples):
            if name not in spools:
                spools[name] = stack.enter_context(tempfile.TemporaryFile()), piece[:1].copy()
            spools[name][0].write(piece.tobytes())
        with zipfile.ZipFile(file, "w") as archive:
            for name, (spool, row) in spools.items():
                with archive.open(zip_entry(f"{name}.npy"), "w", force_zip64=True) as member:
                    _copy_array(spool, row, member)


def _pieces(samples: SampleStream) -> Iterator[tuple[str, NDArray[Any]]]:
    """The next stretch of each array, by its name."""
    label_type = f"<U{max(len(source.symbol) for source in samples.sources)}"
    font_type = f"<U{max(len(source.font) for source in samples.sources)}"
    offsets = np.zeros(1, "<i8")
    if not samples.look.shape:
        yield "offsets", offsets
    remaining = iter(samples)
    while batch := list(islice(remaining, _BATCH)):
        images, symbols, fonts, drawn = zip(*batch, strict=True)
        if samples.look.shape:
            yield "images", ~np.stack(images)
        else:
            heights, widths = np.array([image.shape for image in images], "<i8").T
            offsets = offsets[-1] + np.cumsum(heights * widths)
            yield "pixels", ~np.concatenate([image.ravel() for image in images])
            yield from {"offsets": offsets, "heights": heights, "widths": widths}.items()
        record = [(name, "<f8") for name in drawn[0]]
        yield from {
            "labels": np.array(symbols, label_type),
            "font": np.array(fonts, font_type),
            "parameters": np.array([tuple(values.values()) for values in drawn], record),
        }.items()


def _copy_array(spool: IO[bytes], row: NDArray[Any], member: IO[bytes]) -> None:
    """`row` is an array like the spooled one, of length 1."""
    shape = (spool.tell() // row.nbytes, *row.shape[1:])
    header = {"descr": npy.dtype_to_descr(row.dtype), "fortran_order": False, "shape": shape}
    npy.write_array_header_1_0(member, header)
    spool.seek(0)
    shutil.copyfileobj(spool, member)
