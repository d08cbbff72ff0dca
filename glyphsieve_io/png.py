"""A short cut for plain PNG files.

Pillow spends ten times as long on opening a glyph's PNG as on its pixels, which is more than the
rest of a lookup costs. This reads the commonest kinds, and leaves every other file to Pillow.
"""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io.kernels import kernel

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
# The channels of each (bits per sample, colour type): bilevel, grey, RGB, and those with alpha.
_CHANNELS = {(1, 0): 1, (8, 0): 1, (8, 2): 3, (8, 4): 2, (8, 6): 4}
_NONE, _SUB, _UP, _AVERAGE, _PAETH = range(5)


def plain_png(data: bytes, most_pixels: int) -> NDArray[np.uint8] | None:
    """Pixels as (height, width, channels), or None for anything unusual, large or damaged."""
    if not data.startswith(_START):
        return None
    try:
        width, height, depth, colour, methods = _HEADER.unpack_from(data, len(_START))
        channels = _CHANNELS.get((depth, colour))
        if not channels or methods != _NOT_INTERLACED or not 0 < width * height <= most_pixels:
            return None
        row_bytes = (width * channels * depth + 7) // 8
        filtered = _inflate(_compressed_pixels(data), height * (1 + row_bytes))
        rows = np.empty((height, row_bytes), np.uint8)
        _unfilter(np.frombuffer(filtered, np.uint8), channels, rows)
    except (struct.error, zlib.error, ValueError):
        return None
    if depth == 1:
        rows = np.unpackbits(rows, axis=1, count=width) * np.uint8(255)
    return rows.reshape(height, width, channels)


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


def _inflate(compressed: bytes, size: int) -> bytes:
    inflater = zlib.decompressobj()
    filtered = inflater.decompress(compressed, size + 1)
    if len(filtered) != size or not inflater.eof:
        raise ValueError("the pixels do not match the header")
    return filtered


@kernel
def _paeth(left: int, above: int, corner: int) -> int:
    """The neighbour that is nearest to left + above - corner."""
    from_left, from_above = abs(above - corner), abs(left - corner)
    from_corner = abs(left + above - 2 * corner)
    if from_left <= from_above and from_left <= from_corner:
        return left
    return above if from_above <= from_corner else corner


@kernel
def _unfilter(filtered: NDArray[np.uint8], step: int, rows: NDArray[np.uint8]) -> None:
    """Each row names a predictor, then holds each byte's difference from the prediction."""
    height, width = rows.shape
    for y in range(height):
        start = y * (1 + width)
        kind = filtered[start]
        if kind > _PAETH:
            raise ValueError("an unknown predictor")
        for x in range(width):
            left = np.int64(rows[y, x - step]) if x >= step else 0
            above = np.int64(rows[y - 1, x]) if y else 0
            prediction = 0
            if kind == _SUB:
                prediction = int(left)
            elif kind == _UP:
                prediction = int(above)
            elif kind == _AVERAGE:
                prediction = int(left + above) // 2
            elif kind == _PAETH:
                corner = np.int64(rows[y - 1, x - step]) if y and x >= step else 0
                prediction = _paeth(int(left), int(above), int(corner))
            rows[y, x] = (filtered[start + 1 + x] + prediction) & 0xFF
