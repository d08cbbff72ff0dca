"""Reading untrusted bytes (text, images, archives, arrays) within stated limits."""

from typing import TYPE_CHECKING

from glyphsieve_io.lazy import lazy_names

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

if TYPE_CHECKING:
    from glyphsieve_io.arrays import pack_arrays, read_npz, unpack_arrays
    from glyphsieve_io.errors import InputError, LimitError
    from glyphsieve_io.images import decode_image, to_grey
    from glyphsieve_io.text import decode_text
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "InputError": "glyphsieve_io.errors",
            "LimitError": "glyphsieve_io.errors",
            "decode_image": "glyphsieve_io.images",
            "decode_text": "glyphsieve_io.text",
            "pack_arrays": "glyphsieve_io.arrays",
            "read_npz": "glyphsieve_io.arrays",
            "to_grey": "glyphsieve_io.images",
            "unpack_arrays": "glyphsieve_io.arrays",
        },
    )
