"""A short cut for plain PNG files.

`Image.open` spends several times longer on a small PNG's chunks than on its pixels. This walks
the chunks itself and gives the pixels to the same decoder in Pillow.
"""

import struct
import zlib

from PIL import Image

# The signature, then the length and the name of the header chunk.
_START = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"
_SIGNATURE_BYTES = 8
_HEADER = struct.Struct(">IIBB3s")
_NOT_INTERLACED = b"\0\0\0"
_CHUNK = struct.Struct(">I4s")
_CHECKSUM_BYTES = 4
# Chunks that change no pixel. Text can hold an orientation, so it is not among them.
_IGNORED = frozenset({b"pHYs", b"gAMA", b"cHRM", b"sRGB", b"sBIT", b"bKGD", b"tIME"})
_READ = frozenset({b"IHDR", b"IDAT", b"IEND"})
# Pillow's mode for each (bits per sample, colour type).
_MODES = {(1, 0): "1", (8, 0): "L", (8, 2): "RGB", (8, 4): "LA", (8, 6): "RGBA"}


def plain_png(data: bytes, most_pixels: int) -> Image.Image | None:
    """The image, or None for anything unusual, large or damaged, which is Pillow's to judge."""
    if not data.startswith(_START):
        return None
    try:
        width, height, depth, colour, methods = _HEADER.unpack_from(data, len(_START))
        mode = _MODES.get((depth, colour))
        if mode is None or methods != _NOT_INTERLACED or not 0 < width * height <= most_pixels:
            return None
        return Image.frombytes(mode, (width, height), _compressed_pixels(data), "zip", mode)
    except (struct.error, ValueError):
        return None


def _compressed_pixels(data: bytes) -> bytes:
    pieces, position, name = [], _SIGNATURE_BYTES, b""
    while name != b"IEND":
        length, name = _CHUNK.unpack_from(data, position)
        end = position + _CHUNK.size + length
        body = data[position + _CHUNK.size : end]
        checksum = zlib.crc32(body, zlib.crc32(name)).to_bytes(_CHECKSUM_BYTES)
        position = end + _CHECKSUM_BYTES
        if data[end:position] != checksum or not (name in _READ or name in _IGNORED):
            raise ValueError("not a plain PNG")
        if name == b"IDAT":
            pieces.append(body)
    return b"".join(pieces)
