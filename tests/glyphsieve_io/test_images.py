"""One glyph, saved in every ordinary way, reads back as the same grey levels."""

import io
import random
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

from glyphsieve_io import InputError, LimitError, decode_image, to_grey
from glyphsieve_io.png import plain_png
from tests.glyphsieve_io.encodings import (
    GLYPH,
    NEW_SUBFILE_TYPE,
    ORIENTATION,
    encoded,
    in_alpha,
    lossless_files,
    png_claiming,
)
from tests.glyphsieve_io.helpers import limited

DEEP = GLYPH.astype(np.uint16) * 257
LOSSLESS = lossless_files(GLYPH)


@pytest.mark.parametrize("name", LOSSLESS)
def test_a_lossless_file_gives_the_same_pixels(name):
    grey = decode_image(LOSSLESS[name])
    assert grey.dtype == np.uint8
    assert np.array_equal(grey, GLYPH)


@pytest.mark.parametrize(
    ("format", "mode"), [("JPEG", "L"), ("JPEG", "RGB"), ("JPEG", "CMYK"), ("WEBP", "RGB")]
)
def test_a_lossy_file_gives_the_same_ink(format, mode):
    assert np.array_equal(decode_image(encoded(format, mode)) < 128, GLYPH == 0)


@pytest.mark.parametrize("format", ["JPEG", "PNG", "TIFF", "WEBP"])
@pytest.mark.parametrize(
    ("orientation", "stored"),
    [
        (2, GLYPH[:, ::-1]),
        (3, GLYPH[::-1, ::-1]),
        (4, GLYPH[::-1]),
        (5, GLYPH.T),
        (6, np.rot90(GLYPH)),
        (7, GLYPH[::-1, ::-1].T),
        (8, np.rot90(GLYPH, -1)),
    ],
)
def test_exif_orientation_is_applied_once(format, orientation, stored):
    exif = Image.Exif()
    exif[ORIENTATION] = orientation
    data = encoded(format, pixels=stored, exif=exif)
    assert np.array_equal(decode_image(data) < 128, GLYPH == 0)


@pytest.mark.parametrize("mode", ["1", "L", "LA", "RGB", "RGBA"])
def test_the_short_cut_for_plain_pngs_agrees_with_pillow_or_declines(mode):
    rng = np.random.default_rng(0)
    for height, width in [(1, 1), (7, 13), (33, 9), (300, 301)]:  # The last has several chunks.
        noise = rng.integers(0, 256, (height, width, 4), np.uint8)
        data = encoded("PNG", mode, noise, dpi=(300, 300))
        expected = Image.open(io.BytesIO(data)).convert("L" if mode == "1" else mode)
        assert np.array_equal(plain_png(data, noise.size), np.atleast_3d(expected))
    whole = LOSSLESS[f"png {mode}"]
    for position in range(len(whole)):
        changed = bytearray(whole)
        changed[position] ^= 1
        assert plain_png(bytes(changed), 10**6) is plain_png(whole[:position], 10**6) is None


@pytest.mark.parametrize(("colour", "channels"), [(0, 1), (4, 2), (2, 3), (6, 4)])
def test_the_short_cut_knows_every_predictor_and_trusts_no_length(colour, channels):
    def png(filtered):
        header = struct.pack(">IIBB3x", 9, 200, 8, colour)
        file = io.BytesIO()
        file.write(b"\x89PNG\r\n\x1a\n")
        for chunk in [(b"IHDR", header), (b"IDAT", zlib.compress(filtered)), (b"IEND",)]:
            PngImagePlugin.putchunk(file, *chunk)
        return file.getvalue()

    rows = np.random.default_rng(0).choice(np.uint8([0, 1, 2, 128, 255]), (200, 1 + 9 * channels))
    for first in range(5):
        rows[:, 0] = (first + np.arange(200)) % 5
        expected = np.atleast_3d(Image.open(io.BytesIO(png(rows.tobytes()))))
        assert np.array_equal(plain_png(png(rows.tobytes()), 10**6), expected)
    for wrong in (rows.tobytes()[:-1], rows.tobytes() + bytes(10**6), b"\5" + rows.tobytes()[1:]):
        assert plain_png(png(wrong), 10**6) is None


def test_shades_and_polarity_are_left_as_they_are():
    ramp = np.arange(256, dtype=np.uint8).reshape(16, 16)
    for pixels in (ramp, ramp.astype(np.uint16) * 257):
        assert np.array_equal(decode_image(encoded("PNG", pixels=pixels)), ramp)


@pytest.mark.parametrize("bits", [10, 12, 14])
def test_a_16_bit_file_that_uses_only_its_low_bits_keeps_its_contrast(bits):
    pixels = (GLYPH > 0).astype(np.uint16) * (2**bits - 1)
    assert np.array_equal(decode_image(encoded("PNG", pixels=pixels)), GLYPH)


def test_a_transparent_image_is_blank():
    assert decode_image(encoded("PNG", pixels=np.zeros((5, 5, 4), np.uint8))).min() == 255


@pytest.mark.parametrize(
    "array",
    [
        GLYPH > 0,
        GLYPH / 255,
        GLYPH.astype(np.int64),
        DEEP,
        GLYPH[..., None],
        np.dstack([GLYPH] * 3),
        in_alpha(0),
        np.asfortranarray(GLYPH),
    ],
)
def test_an_array_of_any_ordinary_type_gives_the_same_pixels(array):
    assert np.array_equal(to_grey(array), GLYPH)


@pytest.mark.parametrize(
    "array",
    [np.zeros(5), np.zeros((0, 5)), np.zeros((5, 5, 7)), GLYPH - np.inf, GLYPH * np.nan, "a.png"],
)
def test_an_array_that_is_no_image_is_refused(array):
    with pytest.raises(InputError, match="image"):
        to_grey(array)


@pytest.mark.parametrize(
    "data", [b"", b"hello", b"%PDF-1.7", b"<svg/>", encoded("EPS")], ids=lambda data: data[:8]
)
def test_another_kind_of_file_is_refused(data):
    with pytest.raises(InputError, match="not an image"):
        decode_image(data)


def test_a_second_page_is_refused_and_a_thumbnail_is_not():
    second = Image.fromarray(GLYPH[::2, ::2])
    with pytest.raises(InputError, match="several pages"):
        decode_image(encoded("TIFF", save_all=True, append_images=[second]))
    second.encoderinfo = {"tiffinfo": {NEW_SUBFILE_TYPE: 1}}
    assert np.array_equal(
        decode_image(encoded("TIFF", save_all=True, append_images=[second])), GLYPH
    )


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("side", [9000, 12_000, 2**31 - 1])
def test_a_bomb_is_refused_from_its_header(side):
    with pytest.raises(LimitError, match="pixels"):
        decode_image(png_claiming(side))


def test_the_limit_on_pixels_can_be_changed():
    with limited(max_pixels=GLYPH.size - 1), pytest.raises(LimitError, match="MAX_PIXELS"):
        decode_image(LOSSLESS["png L"])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["png P", "tiff L", "tiff g4", "bmp L", "netpbm 1", "gif", "webp"])
def test_a_short_file_is_refused_and_random_damage_raises_nothing_else(name):
    whole, rng = LOSSLESS[name], random.Random(0)
    with pytest.raises(InputError):
        decode_image(whole[: len(whole) // 2])
    with limited(max_pixels=100_000):
        for _ in range(150):
            data = bytearray(whole)
            data[rng.randrange(min(len(data), 200))] = rng.randrange(256)
            try:
                grey = decode_image(bytes(data))
            except InputError:
                continue
            assert (grey.ndim, grey.dtype) == (2, np.uint8)
