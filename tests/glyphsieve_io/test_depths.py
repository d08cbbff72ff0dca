"""Every bit depth, with and without transparency; faulty EXIF blocks; thumbnails among pages."""

import io
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

from glyphsieve_io import InputError, decode_image, to_grey
from glyphsieve_io.images import Pages
from glyphsieve_io.turns import TURNS
from tests.glyphsieve_io.encodings import GLYPH, NEW_SUBFILE_TYPE, ORIENTATION, encoded

PAPER = (GLYPH > 0).astype(np.int64)
COLOUR_TYPES = {1: 0, 2: 4, 3: 2, 4: 6}


def png(channels, depth, key=None):
    """Written by hand, since Pillow writes neither deep colour nor shallow grey."""
    samples = np.dstack(channels).reshape(len(GLYPH), -1)
    bits = (samples[..., None] >> np.arange(depth)[::-1]) & 1
    rows = np.packbits(bits.reshape(len(GLYPH), -1), axis=1)
    header = struct.pack(">IIBB3x", *GLYPH.shape[::-1], depth, COLOUR_TYPES[len(channels)])
    chunks = [(b"IHDR", header)]
    if key is not None:
        chunks.append((b"tRNS", struct.pack(">H", key) * len(channels)))
    chunks += [(b"IDAT", zlib.compress(np.pad(rows, ((0, 0), (1, 0))).tobytes())), (b"IEND",)]
    file = io.BytesIO()
    file.write(b"\x89PNG\r\n\x1a\n")
    for chunk in chunks:
        PngImagePlugin.putchunk(file, *chunk)
    return file.getvalue()


def tiff(samples, order="<", deflate=False):
    height, width, channels = samples.shape
    pixels = samples.astype(samples.dtype.newbyteorder(order)).tobytes()
    pixels = zlib.compress(pixels) if deflate else pixels
    tags = {256: width, 257: height, 258: 8 * samples.itemsize, 259: 8 if deflate else 1}
    tags |= {262: 2 if channels == 3 else 1, 273: 122, 277: channels, 278: height, 279: len(pixels)}
    entries = [struct.pack(f"{order}HHIH2x", tag, 3, 1, value) for tag, value in tags.items()]
    start = {"<": b"II", ">": b"MM"}[order] + struct.pack(f"{order}HIH", 42, 8, len(tags))
    return start + b"".join(entries) + bytes(4) + pixels


def deep_files():
    for bits in (8, 10, 12, 14, 16):
        grey, opaque = PAPER * (2**bits - 1), PAPER * 0 + 65535
        rgb = np.dstack([grey] * 3).astype(np.uint16)
        yield f"png RGB {bits}", png([grey] * 3, 16)
        yield f"png RGBA {bits}", png([grey] * 3 + [opaque], 16)
        yield f"png LA {bits}", png([grey, opaque], 16)
        yield f"png LA, both of {bits}", png([grey, PAPER * 0 + grey.max()], 16)
        yield f"png ink in alpha {bits}", png([grey * 0, grey.max() - grey], 16)
        yield f"tiff RGB {bits}", tiff(rgb)
        yield f"tiff RGB big-endian {bits}", tiff(rgb, ">")
        yield f"tiff RGB deflated {bits}", tiff(rgb, ">", deflate=True)
        yield f"ppm {bits}", b"P6 24 32 65535\n" + rgb.astype(">u2").tobytes()
    yield "tiff of 32 bits", tiff(PAPER[..., None].astype(np.uint32) * (2**32 - 1))
    yield "mask", png([PAPER], 8)
    for depth in (1, 2, 4, 8, 16):
        yield f"png grey {depth}", png([PAPER * (2**depth - 1)], depth)
        # The transparent paper is as good as black, so only its key parts it from the ink.
        yield f"png grey {depth} with a key", png([PAPER], depth, key=1)
        yield f"png white ink {depth}", png([(1 - PAPER) * (2**depth - 1)], depth, key=0)
    for depth in (8, 16):
        yield f"png RGB {depth} with a key", png([PAPER] * 3, depth, key=1)


FILES = dict(deep_files())


@pytest.mark.parametrize("name", FILES)
def test_every_depth_gives_the_same_pixels_from_a_file_and_from_pillow(name):
    assert np.array_equal(decode_image(FILES[name]), GLYPH)
    assert np.array_equal(to_grey(Image.open(io.BytesIO(FILES[name]))), GLYPH)


def test_a_tiff_with_pixels_that_are_not_read_is_named_as_such():
    with pytest.raises(InputError, match="16-bit grey with alpha"):
        decode_image(tiff(np.dstack([PAPER, PAPER]).astype(np.uint16)))


def exif(*entries):
    fields = b"".join(struct.pack("<HHI4s", *entry) for entry in entries)
    return b"Exif\0\0II*\0" + struct.pack("<IH", 8, len(entries)) + fields + bytes(4)


TURNED = (ORIENTATION, 3, 1, b"\6")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("format", ["JPEG", "PNG", "WEBP"])
@pytest.mark.parametrize(
    ("block", "is_turned"),
    [
        (exif(TURNED, (282, 2, 3, b"72")), True),
        (exif(TURNED, (34665, 4, 1, b"\xff\xff")), True),
        (exif(TURNED, (305, 2, 900, b"\xff\xff")), True),
        (exif(TURNED, TURNED)[:-10], True),
        (exif((ORIENTATION, 1, 1, b"\6")), True),
        (exif((ORIENTATION, 2, 2, b"6")), True),
        (exif((ORIENTATION, 3, 1, b"\x63")), False),
        (b"Exif\0\0rubbish!", False),
    ],
)
def test_what_can_be_read_of_a_faulty_exif_block_is_used(format, block, is_turned):
    data = encoded(format, pixels=np.rot90(GLYPH) if is_turned else GLYPH, exif=block)
    assert np.array_equal(decode_image(data) < 128, GLYPH == 0)


def test_thumbnails_are_no_pages_wherever_they_stand():
    def saved(*frames):
        images = [Image.fromarray(GLYPH if is_page else GLYPH[::2, ::2]) for is_page in frames]
        for image, is_page in zip(images, frames, strict=True):
            image.encoderinfo = {"tiffinfo": {NEW_SUBFILE_TYPE: int(not is_page)}}
        first = images[0].encoderinfo
        return encoded("TIFF", pixels=images[0], save_all=True, append_images=images[1:], **first)

    assert np.array_equal(decode_image(saved(False, True, False)), GLYPH)
    assert [frame.number for frame in Pages(saved(True, False, True)).frames] == [0, 2]
    with pytest.raises(InputError, match="several pages"):
        decode_image(saved(True, False, True))


@pytest.mark.parametrize("turn", TURNS)
def test_a_box_turns_with_its_pixels(turn):
    page = np.arange(35).reshape(5, 7)
    ((left, top, right, bottom),) = turn.rectangles(np.array([[1, 2, 5, 4]]), page.shape)
    assert np.array_equal(turn.image(page)[top:bottom, left:right], turn.image(page[2:4, 1:5]))
    assert np.array_equal(turn.inverse.image(turn.image(page)), page)
