"""Named arrays in one .npz file: written to the same bytes every time, and read with suspicion."""

import io
import json
import math
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from glyphsieve_io.errors import InputError
from glyphsieve_io.limits import check_limit
from glyphsieve_io.zips import open_zip, zip_entry

_META = "meta"
_SUFFIX = ".npy"
_HEADER_READERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}


def pack_arrays(
    meta: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]], *, compress: bool = True
) -> bytes:
    """An .npz of `arrays`, with `meta` as UTF-8 JSON in the uint8 member "meta".

    The bytes do not depend on the time, the order of keys, or the arrays' layout in memory.
    """
    if not isinstance(meta.get("format"), str) or not isinstance(meta.get("version"), int):
        raise ValueError('meta must hold a "format" string and a "version" integer')
    if _META in arrays:
        raise ValueError(f"the array name {_META!r} is reserved")
    text = json.dumps(
        dict(meta), ensure_ascii=False, allow_nan=False, sort_keys=True, separators=(",", ":")
    )
    members = {_META: np.frombuffer(text.encode(), np.uint8), **dict(sorted(arrays.items()))}
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in members.items():
            portable = np.asarray(array, array.dtype.newbyteorder("<"), order="C")
            member = io.BytesIO()
            np.save(member, portable, allow_pickle=False)
            archive.writestr(zip_entry(name + _SUFFIX, compress=compress), member.getbuffer())
    return file.getvalue()


def unpack_arrays(
    data: bytes, format: str, version: int
) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    """The inverse of `pack_arrays`, for a file of this `format` that is no newer than `version`."""
    arrays = read_npz(data)
    meta = _parse_meta(arrays.pop(_META, None), format)
    if meta.get("format") != format:
        raise InputError(f"This is a {meta.get('format')!r} file. Give a {format!r} file.")
    found = meta.get("version")
    if type(found) is not int or found < 1:
        raise InputError(f"This {format!r} file is damaged: it has no version. Fetch it again.")
    if found > version:
        raise InputError(
            f"This {format!r} file has format version {found}, newer than the {version} that "
            "this glyphsieve reads. Upgrade glyphsieve."
        )
    return meta, arrays


def format_of(data: bytes) -> str:
    """The format that a file of `pack_arrays` states, without reading its arrays; or else ""."""
    # Whatever is wrong with a file is for its reader to say.
    with suppress(InputError), open_zip(data) as archive:
        entry = archive.getinfo(_META + _SUFFIX)
        with archive.open(entry) as member:
            return str(_parse_meta(_read_array(member, entry), "").get("format", ""))
    return ""


def read_npz(data: bytes) -> dict[str, NDArray[Any]]:
    """Every array of an .npz. Sizes are checked before allocating, and nothing is unpickled."""
    arrays = {}
    with open_zip(data, ".npz file") as archive:
        for entry in archive.infolist():
            if not entry.filename.endswith(_SUFFIX):
                raise InputError(
                    f"This is not an .npz file: its member {entry.filename!r} is not an array. "
                    "Give a file that glyphsieve or numpy.savez wrote."
                )
            with archive.open(entry) as member:
                arrays[entry.filename.removesuffix(_SUFFIX)] = _read_array(member, entry)
    return arrays


def _read_array(member: IO[bytes], entry: zipfile.ZipInfo) -> NDArray[Any]:
    shape, _, dtype = _HEADER_READERS[npy.read_magic(member)](member)
    if dtype.hasobject:
        raise InputError(
            f"The array {entry.filename!r} holds pickled objects, which are never loaded. "
            "Save it as numbers or fixed-width text."
        )
    # NumPy allocates whatever the header asks for, so hold it to the size that was checked.
    if math.prod(shape) * dtype.itemsize != entry.file_size - member.tell():
        raise ValueError(f"the shape of {entry.filename!r} does not match its size")
    # An array can be empty, and still so long that a loop over it never ends.
    length = math.prod(side or 1 for side in shape)
    check_limit("max_archive_bytes", length, f"the length of {entry.filename!r}")
    member.seek(0)
    array: NDArray[Any] = npy.read_array(member, allow_pickle=False)
    return array


def _parse_meta(member: NDArray[Any] | None, format: str) -> dict[str, Any]:
    try:
        meta = None if member is None else json.loads(member.tobytes(), parse_constant=int)
    except (ValueError, RecursionError):
        meta = None
    if not isinstance(meta, dict):
        raise InputError(
            f"This is not a {format!r} file: it has no readable {_META!r} member. "
            "Give a file that glyphsieve wrote."
        )
    return meta
