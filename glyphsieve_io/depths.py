"""The samples of an image file as its maker stored them, where Pillow would lose some bits.

Pillow keeps only the high byte of 16-bit colour, which leaves a scanner's 12 bits near black, and
compares a PNG's transparent colour with samples of another depth.
"""

import io
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from glyphsieve_io.errors import InputError
from glyphsieve_io.levels import WHITE, to_8_bits

_OTHER_ORDER = {"B": "L", "L": "B", "N": "B" if sys.byteorder == "little" else "L"}
_DEEP_GREY_AND_ALPHA = "LA;16B"
_DEEP_WHITE = 65535
# High bytes up to this leave room for a sensor of 14 bits. Above it, the low bytes add nothing.
_MOST_FOR_SENSOR = 63
_LEAST_HIGH_BYTE = 3
_DEEP_PLANES = "The TIFF file has 16 bits in separate planes. Save it interleaved."
_SHALLOW_STEPS = {"L;2": 85, "L;4": 17}
_BITS, _PHOTOMETRIC, _PLANAR, _SAMPLE_FORMAT = 258, 262, 284, 339
_MIN_IS_WHITE, _SEPARATE_PLANES, _UNSIGNED = 0, 2, (1,)


def in_8_bits(image: Image.Image) -> Image.Image:
    """The image, loaded, in a mode of at most 8 bits whose shades and transparency are right."""
    tags = getattr(image, "tag_v2", {})
    layout = _layout(image)
    is_deep_colour = image.mode in ("RGB", "RGBA", "CMYK") and ";16" in layout[:-1]
    has_deep_planes = tags.get(_PLANAR) == _SEPARATE_PLANES and 16 in tags.get(_BITS, ())
    if has_deep_planes and len(layout) == 1:
        raise InputError(_DEEP_PLANES)
    # Loading closes the file.
    twin = _reopened(image) if is_deep_colour else None
    image.load()
    key = image.info.get("transparency")
    if twin is not None:
        # Of compressed planes, only the high bytes can be had.
        if has_deep_planes and np.asarray(image)[..., :3].max() < _LEAST_HIGH_BYTE:
            raise InputError(_DEEP_PLANES)
        return _deep_colour(image, twin, layout)
    if image.mode[0] in "IF":
        return _deep_grey(np.asarray(image), key, tags)
    if layout in _SHALLOW_STEPS and isinstance(key, int):
        grey = np.asarray(image)
        return _keyed(grey, grey == key * _SHALLOW_STEPS[layout])
    return image


def _layout(image: Any) -> str:
    """Pillow's name for how the file's bytes hold the samples. It is gone once they are loaded."""
    tiles = getattr(image, "tile", None)
    if not tiles:
        return ""
    if tiles[0].codec_name == "ppm" and tiles[0].args == ("RGB", _DEEP_WHITE):
        # Pillow's decoder for these rounds to a byte, where its plain one keeps the high byte.
        tiles[0] = tiles[0]._replace(codec_name="raw", args="RGB;16B")
    layout = tiles[0].args[0] if isinstance(tiles[0].args, tuple) else tiles[0].args
    return layout if isinstance(layout, str) else ""


def _reopened(image: Any) -> Any:
    image.fp.seek(0)
    twin = Image.open(io.BytesIO(image.fp.read()), formats=[image.format])
    twin.seek(image.tell())
    twin.tile = list(image.tile)
    return twin


def _deep_grey(samples: NDArray[Any], key: object, tags: Any) -> Image.Image:
    if tags.get(_BITS) == (32,) and tags.get(_SAMPLE_FORMAT, _UNSIGNED) == _UNSIGNED:
        samples = samples.view(np.uint32)
    if key is not None:
        hidden = samples == key
        return _keyed(to_8_bits(np.where(hidden, 0, samples)), hidden)
    levels = to_8_bits(samples)
    # Pillow inverts min-is-white TIFFs of up to 8 bits, and leaves deeper ones as stored.
    return Image.fromarray(WHITE - levels if tags.get(_PHOTOMETRIC) == _MIN_IS_WHITE else levels)


def _deep_colour(image: Image.Image, twin: Any, layout: str) -> Image.Image:
    key, high = image.info.get("transparency"), np.asarray(image)
    colours = slice(4 if image.mode == "CMYK" else 3)
    if key is None and high[..., colours].max() > _MOST_FOR_SENSOR:
        return image
    # The layout of a file with premultiplied alpha does not give its low bytes.
    low = high if layout.startswith("RGBa") else _low_bytes(twin, layout)
    samples = high.astype(np.uint16) << 8 | low
    if key is not None:
        hidden = (samples == key).all(axis=2)
        return _keyed(to_8_bits(np.where(hidden[..., None], 0, samples)), hidden)
    # Alpha may use all 16 bits where the colours use 12.
    parts = [to_8_bits(part) for part in np.split(samples, [colours.stop], 2) if part.size]
    return Image.frombytes(image.mode, image.size, np.dstack(parts).tobytes())


def _low_bytes(twin: Any, layout: str) -> NDArray[np.uint8]:
    """Told the wrong byte order, Pillow keeps the other byte of each sample."""
    is_grey = layout == _DEEP_GREY_AND_ALPHA
    other = "RGBA" if is_grey else layout[:-1] + _OTHER_ORDER[layout[-1]]

    def swapped(tile: Any) -> Any:
        return tile._replace(args=other if isinstance(tile.args, str) else (other, *tile.args[1:]))

    twin.tile = list(map(swapped, twin.tile))
    return np.asarray(twin)[..., [1, 1, 1, 3]] if is_grey else np.asarray(twin)


def _keyed(levels: NDArray[np.uint8], hidden: NDArray[np.bool_]) -> Image.Image:
    return Image.fromarray(np.dstack([levels, ~hidden * np.uint8(WHITE)]))
