"""Any ordinary image as grey levels. Thresholds and polarity are left to the caller."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

from glyphsieve_io.errors import InputError, LimitError, blaming_input
from glyphsieve_io.limits import check_limit, limits

# Only these decoders see untrusted bytes; Pillow's others include one that runs Ghostscript.
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "PPM", "WEBP", "GIF", "JPEG2000")
IMAGE_SUFFIXES = (
    *(".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".gif"),
    *(".pbm", ".pgm", ".ppm", ".pnm", ".jp2", ".j2k"),
)
_CURE = "Give a PNG, JPEG, JPEG 2000, TIFF, BMP, PBM, PGM, PPM, GIF or WebP file."
_WHITE = 255
_WHITE_16_BIT = 65535
# Scanners and cameras put 10, 12 or 14 bits in a 16-bit file without scaling them.
_SENSOR_WHITES = tuple(2**bits - 1 for bits in (1, 8, 10, 12, 14, 16))
_TIFF_PHOTOMETRIC, _MIN_IS_WHITE = 262, 0
# Colours under the visible pixels that differ by no more than this are one ink.
_ONE_INK_SPREAD = 32


def decode_image(data: bytes) -> NDArray[np.uint8]:
    """The grey levels of an image file, upright. Its size is checked before it is decoded."""
    from glyphsieve_io import png  # It loads Numba, which a process that reads a font can spare.

    if (plain := png.plain_png(data, limits().max_pixels)) is not None:
        return _merge_channels(plain)
    with blaming_input("The image is damaged or cut short", "Save it again."):
        try:
            image = Image.open(io.BytesIO(data), formats=_FORMATS)
        except UnidentifiedImageError:
            cause = "not an image, or its header is damaged" if data else "empty, not an image"
            raise InputError(f"The file is {cause}. {_CURE}") from None
        except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
            raise LimitError(f"The image has too many pixels. {error} Crop it.") from None
        with image:
            if image.format == "TIFF" and _has_second_page(image):
                raise InputError("The TIFF file has several pages. Save each as its own image.")
            return to_grey(image)


def to_grey(image: Image.Image | NDArray[Any]) -> NDArray[np.uint8]:
    """A 2-D array from 0 (black) to 255 (white), of a Pillow image or an array.

    An array is (height, width), or has 1 to 4 channels last: grey or RGB, then alpha. Booleans
    and other types than uint8 have white at 1, 255 or up to 65,535: the least depth that fits.
    """
    if isinstance(image, Image.Image):
        _check_size(image.height, image.width)
        with blaming_input("The image is damaged or cut short", "Save it again."):
            return _image_to_grey(image)
    array = np.asarray(image)
    has_channels = array.ndim == 3 and 1 <= array.shape[2] <= 4
    if array.dtype.kind not in "buif" or not (array.ndim == 2 or has_channels):
        raise InputError(
            f"A {type(image).__name__} of shape {array.shape} and type {array.dtype} is not an "
            "image. Give a Pillow image, or numbers of shape (height, width) or (height, width, 3)."
        )
    _check_size(array.shape[0], array.shape[1])
    levels = _to_8_bits(array)
    return levels if levels.ndim == 2 else _merge_channels(levels)


def _merge_channels(levels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    return levels[..., 0] if levels.shape[2] == 1 else _image_to_grey(Image.fromarray(levels))


def _check_size(height: int, width: int) -> None:
    if not height or not width:
        raise InputError(f"The image is {width} x {height} pixels. Give one that is not empty.")
    check_limit("max_pixels", height * width, "the number of pixels in the image")


def _has_second_page(image: Image.Image) -> bool:
    """Whether a TIFF goes on with a page, and not merely with a thumbnail of the first."""
    new_subfile_type, reduced_resolution = 254, 1
    if not getattr(image, "is_animated", False):
        return False
    image.seek(1)
    is_thumbnail = image.getexif().get(new_subfile_type, 0) & reduced_resolution
    image.seek(0)
    return not is_thumbnail


def _image_to_grey(image: Image.Image) -> NDArray[np.uint8]:
    # Pillow inverts min-is-white TIFFs of up to 8 bits, and leaves deeper ones as stored.
    stored_inverted = getattr(image, "tag_v2", {}).get(_TIFF_PHOTOMETRIC) == _MIN_IS_WHITE
    image.load()
    if image.getexif():
        image = ImageOps.exif_transpose(image)
    if image.mode[0] in "IF":
        levels = _to_8_bits(np.asarray(image))
        return _WHITE - levels if stored_inverted else levels
    if image.has_transparency_data:
        return _flatten(image)
    return np.array(image.getchannel("L") if image.mode == "LAB" else image.convert("L"))


def _flatten(image: Image.Image) -> NDArray[np.uint8]:
    """Lay an image with transparency on white paper, without losing white ink."""
    pixels = np.asarray(image.convert("LA" if image.mode == "La" else "RGBA").convert("LA"))
    grey, alpha = pixels[..., 0], pixels[..., 1]
    opacity = int(alpha.max())
    # Faint pixels are left out: editors that premultiply do not keep their colour.
    if alpha.min() <= opacity // 2 and opacity:
        colours = grey[alpha > opacity // 2]
        if np.ptp(colours) <= _ONE_INK_SPREAD:
            # The shape is all in the alpha, whatever the ink's colour.
            return np.asarray(_WHITE - alpha)
    darkness = (_WHITE - grey).astype(np.uint16) * alpha
    return np.asarray(_WHITE - (darkness + _WHITE // 2) // _WHITE, np.uint8)


def _to_8_bits(array: NDArray[Any]) -> NDArray[np.uint8]:
    if array.dtype == np.uint8:
        return array
    low, high = float(array.min()), float(array.max())
    if not 0 <= low <= high <= _WHITE_16_BIT:
        raise InputError(
            f"The image has values from {low:g} to {high:g}. Scale them to 0 (black) to 255."
        )
    # Without contrast, a low level is dark ink in a deep file, not paper in a shallow one.
    whites = _SENSOR_WHITES if low < high / 2 else (1, _WHITE, _WHITE_16_BIT)
    white = next(white for white in whites if high <= white)
    levels: NDArray[np.uint8] = np.rint(array * np.float32(_WHITE / white)).astype(np.uint8)
    return levels
