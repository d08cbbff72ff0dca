"""One glyph, saved in every ordinary way."""

import io
import struct
import zlib

import numpy as np
from PIL import Image

# An "F", which no turn or mirror maps onto itself.
GLYPH = np.full((32, 24), 255, np.uint8)
GLYPH[4:28, 4:8] = GLYPH[4:8, 4:20] = GLYPH[14:18, 4:14] = 0
PHOTOMETRIC, NEW_SUBFILE_TYPE, ORIENTATION = 262, 254, 274


def encoded(format, mode=None, pixels=GLYPH, **options):
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
    file = io.BytesIO()
    (image.convert(mode) if mode else image).save(file, format, **options)
    return file.getvalue()


def in_alpha(colour, glyph=GLYPH):
    return np.dstack([np.full((*glyph.shape, 3), colour, np.uint8), 255 - glyph])


def min_is_white(pixels):
    """A TIFF in which 0 is paper, made by changing the tag and not by Pillow's own inversion."""
    tag = struct.pack("<HHI", PHOTOMETRIC, 3, 1)
    return encoded("TIFF", pixels=~pixels).replace(tag + b"\1\0", tag + b"\0\0")


def plain_pbm(glyph):
    rows = ("".join("1" if level == 0 else "0" for level in row) for row in glyph)
    return "\r\n".join(["P1", "# A comment", f"{glyph.shape[1]} {len(glyph)}", *rows]).encode()


def lossless_files(glyph):
    """By name, files that must all read back as this bilevel glyph."""
    deep = glyph.astype(np.uint16) * 257

    def saved(format, mode=None, pixels=glyph, **options):
        return encoded(format, mode, pixels, **options)

    return {
        **{f"png {mode}": saved("PNG", mode) for mode in ("1", "L", "P", "LA", "RGB", "RGBA")},
        **{f"tiff {mode}": saved("TIFF", mode) for mode in ("1", "L", "P", "RGB", "CMYK", "F")},
        **{f"bmp {mode}": saved("BMP", mode) for mode in ("1", "L", "P", "RGB", "RGBA")},
        **{f"netpbm {mode}": saved("PPM", mode) for mode in ("1", "L", "RGB")},
        **{f"{name} 16-bit": saved(name, pixels=deep) for name in ("PNG", "TIFF", "PPM")},
        "tiff 16-bit big-endian": saved("TIFF", pixels=deep.astype(">u2")),
        "tiff g4": saved("TIFF", "1", compression="group4"),
        "tiff g4 min-is-white": saved("TIFF", "1", compression="group4", tiffinfo={PHOTOMETRIC: 0}),
        "tiff 1-bit min-is-white": min_is_white(glyph > 0),
        "tiff 8-bit min-is-white": min_is_white(glyph),
        "tiff 16-bit min-is-white": min_is_white(deep),
        "tiff lzw": saved("TIFF", compression="tiff_lzw"),
        "pbm as text": plain_pbm(glyph),
        "gif": saved("GIF"),
        "jpeg 2000": saved("JPEG2000"),
        "webp": saved("WEBP", lossless=True),
        "black ink in alpha": saved("PNG", pixels=in_alpha(0, glyph)),
        "white ink in alpha": saved("PNG", pixels=in_alpha(255, glyph)),
        "red ink in alpha": saved("WEBP", pixels=in_alpha((255, 0, 0), glyph), lossless=True),
        "transparent paper": saved("PNG", "P", transparency=255),
        "transparent corner": saved(
            "PNG", pixels=np.dstack([glyph, np.triu(glyph | 255, 2 - len(glyph))])
        ),
    }


def png_claiming(side):
    """A small PNG whose header says that it is `side` pixels square."""
    data = bytearray(encoded("PNG"))
    struct.pack_into(">II", data, 16, side, side)
    struct.pack_into(">I", data, 29, zlib.crc32(data[12:29]))
    return bytes(data)
