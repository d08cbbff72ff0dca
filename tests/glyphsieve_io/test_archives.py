"""Zip archives and .npz files: the same bytes out, and nothing dangerous in."""

import io
import struct
import tracemalloc
import zipfile

import numpy as np
import pytest
from numpy.lib import format as npy

from glyphsieve_io import InputError, LimitError, pack_arrays, read_npz, unpack_arrays
from glyphsieve_io.zips import open_zip
from tests.glyphsieve_io.helpers import limited, zipped

META = {"format": "test", "version": 2, "symbols": ["é", "<", "中"]}
ARRAYS = {"grid": np.arange(12).reshape(3, 4), "none": np.zeros((0, 2)), "one": np.array(1.5)}
PACKED = pack_arrays(META, ARRAYS)


def savez(**arrays):
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


def as_lists(arrays):
    return {name: (array.shape, array.dtype, array.tolist()) for name, array in arrays.items()}


def read_all(data):
    with open_zip(data) as archive:
        return [archive.read(name) for name in archive.namelist()]


def test_arrays_come_back_and_numpy_opens_them_too():
    meta, arrays = unpack_arrays(PACKED, "test", 3)
    assert (meta, as_lists(arrays)) == (META, as_lists(ARRAYS))
    assert np.array_equal(np.load(io.BytesIO(PACKED))["grid"], ARRAYS["grid"])
    assert as_lists(read_npz(savez(**ARRAYS))) == as_lists(ARRAYS)


def test_the_bytes_depend_on_neither_order_nor_layout_nor_time():
    arrays = dict(reversed(ARRAYS.items())) | {"grid": ARRAYS["grid"].astype(">i8", order="F")}
    assert pack_arrays(dict(reversed(META.items())), arrays) == PACKED
    assert {entry.date_time[0] for entry in zipfile.ZipFile(io.BytesIO(PACKED)).filelist} == {1980}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pack_arrays(META | {"version": 3}, {}), "Upgrade glyphsieve"),
        (pack_arrays(META | {"version": 0}, {}), "no version"),
        (pack_arrays(META | {"format": "other"}, {}), "'other' file"),
        (savez(grid=ARRAYS["grid"]), "no readable 'meta'"),
        (savez(meta=np.frombuffer(b"[" * 100_000, np.uint8)), "no readable 'meta'"),
        (savez(meta=np.frombuffer(b'{"a":NaN}', np.uint8)), "no readable 'meta'"),
        (savez(meta=np.array([{}])), "pickled"),
        (zipped([("notes.txt", "hello")]), "not an array"),
        (b"hello", "another kind of file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(data, message):
    with pytest.raises(InputError, match=message):
        unpack_arrays(data, "test", 2)


def test_no_cut_or_changed_byte_gives_other_values():
    for position in range(len(PACKED)):
        with pytest.raises(InputError):
            unpack_arrays(PACKED[:position], "test", 2)
        damaged = bytearray(PACKED)
        damaged[position] ^= 0xFF
        try:
            meta, arrays = unpack_arrays(bytes(damaged), "test", 2)
        except InputError:
            continue
        assert (meta, as_lists(arrays)) == (META, as_lists(ARRAYS)), position


@pytest.mark.parametrize(
    ("shape", "descr"), [((10**12,), "<f8"), ((10**15, 0), "<f8"), ((10**9, 10**9), "<U0")]
)
def test_a_header_cannot_ask_for_more_than_the_file_holds(shape, descr):
    header = io.BytesIO()
    npy.write_array_header_1_0(header, {"descr": descr, "fortran_order": False, "shape": shape})
    with pytest.raises(InputError, match=r"does not match|over the limit"):
        read_npz(zipped([("a.npy", header.getvalue())]))


@pytest.mark.parametrize("name", ["../up", "a/../../up", "..\\up", "/root", "C:/up", "\\\\host\\a"])
def test_a_path_that_leaves_the_archive_is_refused(name):
    with pytest.raises(InputError, match="leads out"):
        read_all(zipped([("fine", ""), (name, "")]))


def test_names_that_only_look_dangerous_are_read():
    assert read_all(zipped([("a..b/..c", "1"), ("中/=<.png", "2")])) == [b"1", b"2"]


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_ambiguous_and_unbounded_members_are_refused():
    with pytest.raises(InputError, match="two members"):
        read_all(zipped([("a", "1"), ("a", "2")]))
    with pytest.raises(InputError, match="Deflate"):
        read_all(zipped([("a", "1")], zipfile.ZIP_BZIP2))


def test_a_bomb_is_refused_before_it_is_unpacked_even_if_it_hides_its_size():
    bomb = zipped([("zeros", bytes(50_000_000))])
    liar = bytearray(bomb)
    struct.pack_into("<I", liar, liar.rindex(b"PK\1\2") + 24, 100)
    tracemalloc.start()
    try:
        with limited(max_archive_bytes=10**6):
            with pytest.raises(LimitError, match="GLYPHSIEVE_MAX_ARCHIVE_BYTES"):
                read_all(bomb)
            with pytest.raises(InputError, match="damaged"):
                read_all(bytes(liar))
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()
