"""Reading untrusted bytes (text, images, archives, arrays) within stated limits."""

from glyphsieve_io.arrays import pack_arrays, read_npz, unpack_arrays
from glyphsieve_io.errors import InputError, LimitError
from glyphsieve_io.images import decode_image, to_grey
from glyphsieve_io.text import decode_text

__all__ = [
    "InputError",
    "LimitError",
    "decode_image",
    "decode_text",
    "pack_arrays",
    "read_npz",
    "to_grey",
    "unpack_arrays",
]
