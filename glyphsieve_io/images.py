"""Any ordinary image as grey levels. Thresholds and polarity are left to the caller."""

import io
import struct
from collections.abc import Sequence
from contextlib import AbstractContextManager, suppress
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, UnidentifiedImageError

from glyphsieve_io.colour import grey_of
from glyphsieve_io.depths import in_8_bits
from glyphsieve_io.errors import InputError, LimitError, blaming_input
from glyphsieve_io.levels import WHITE, to_8_bits
from glyphsieve_io.limits import check_limit, limits
from glyphsieve_io.shapes import channels_last
from glyphsieve_io.turns import EXIF_TURNS, UNTURNED, Turn

# Only these decoders see untrusted bytes; Pillow's others include one that runs Ghostscript.
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "PPM", "WEBP", "GIF", "JPEG2000")
IMAGE_SUFFIXES = (
    *(".png", ".jpg", ".jpeg", ".tif", ".tiff", ".bmp", ".webp", ".gif"),
    *(".pbm", ".pgm", ".ppm", ".pnm", ".jp2", ".j2k"),
    *(".jfif", ".jpe", ".jif", ".pjpeg", ".pjp", ".dib", ".apng", ".jpx", ".jpf"),
)
_CURE = "Give a PNG, JPEG, JPEG 2000, TIFF, BMP, PBM, PGM, PPM, GIF or WebP file."
_PNG_START = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"
_TIFF_MARKS = (b"II*\0", b"MM\0*")
# Colours under the visible pixels that differ by no more than this are one ink.
_ONE_INK_SPREAD = 32
_NEW_SUBFILE_TYPE, _THUMBNAIL_OR_MASK = 254, 0b101
_OLD_SUBFILE_TYPE, _OLD_THUMBNAIL = 255, 2


class Frame(NamedTuple):
    """One of the images in a file."""

    #: Among all of them, thumbnails too, as Tesseract counts pages.
    number: int
    #: What its EXIF orientation does to the stored pixels.
    turn: Turn


class Pages(Sequence[NDArray[np.uint8]]):
    """The grey pages of an image file, upright, each decoded when it is asked for.

    Only a TIFF file has several, and its thumbnails and masks are none of them.
    """

    def __init__(self, data: bytes) -> None:
        with _blaming_image():
            self._image = _open(data)
            self.frames = _page_frames(self._image)

    def __len__(self) -> int:
        return len(self.frames)

    def __getitem__(self, index: Any) -> Any:
        return to_grey(self._sought(index))

    def pixels(self, index: int) -> int:
        """The size of a page, which is not decoded for this."""
        image = self._sought(index)
        return image.width * image.height

    def _sought(self, index: int) -> Image.Image:
        number = self.frames[index].number
        with _blaming_image():
            self._image.seek(number)
        return self._image


def decode_image(data: bytes) -> NDArray[np.uint8]:
    """The grey levels of an image file, upright. Its size is checked before it is decoded."""
    from glyphsieve_io import png  # It loads Numba, which a process that reads a font can spare.

    if (plain := png.plain_png(data, limits().max_pixels)) is not None:
        return merge_channels(plain)
    pages = Pages(data)
    if len(pages) > 1:
        raise InputError("The TIFF file has several pages. Save each as its own image.")
    page: NDArray[np.uint8] = pages[0]
    return page


def declared_pixels(data: bytes) -> int:
    """The pixels of a file's first page, from its header alone. 0 if decoding will refuse it."""
    with suppress(InputError, struct.error):
        # Pillow would take longer over this than a lookup does. It obeys the last of two headers.
        if data.startswith(_PNG_START) and data.count(b"IHDR") == 1:
            width, height = struct.unpack_from(">II", data, len(_PNG_START))
            return int(width * height)
        return Pages(data).pixels(0)
    return 0


def to_grey(image: Image.Image | NDArray[Any]) -> NDArray[np.uint8]:
    """A 2-D array from 0 (black) to 255 (white), of a Pillow image or an array.

    An array is (height, width), or has 1 to 4 channels last or first: grey or RGB, then alpha.
    White is at 1, 255 or the top of a deeper scale: the least that fits.
    """
    if isinstance(image, Image.Image):
        _check_size(image.height, image.width)
        with _blaming_image():
            grey = _image_to_grey(in_8_bits(image))
        # Asked after loading: Pillow turns a TIFF itself, and a PNG may end with its EXIF block.
        turn = _exif_turn(image)
        return grey if turn == UNTURNED else np.ascontiguousarray(turn.image(grey))
    array = channels_last(image)
    _check_size(array.shape[0], array.shape[1])
    if array.ndim == 2:
        return to_8_bits(array)
    if array.shape[2] % 2:
        return merge_channels(to_8_bits(array))
    return merge_channels(np.dstack([to_8_bits(array[..., :-1]), to_8_bits(array[..., -1])]))


def merge_channels(levels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The grey of (height, width, channels)."""
    if levels.shape[2] == 1:
        return to_8_bits(levels[..., 0])
    return _image_to_grey(Image.fromarray(levels))


def _blaming_image() -> AbstractContextManager[None]:
    return blaming_input("The image is damaged or cut short", "Save it again.")


def _open(data: bytes) -> Image.Image:
    try:
        return Image.open(io.BytesIO(data), formats=_FORMATS)
    except UnidentifiedImageError:
        if data.startswith(_TIFF_MARKS):
            raise InputError(
                "The TIFF file is damaged or cut short, or has a kind of pixel that is not read, "
                "such as 16-bit grey with alpha or 64-bit floats. Save it as PNG."
            ) from None
        cause = "not an image, or its header is damaged" if data else "empty, not an image"
        raise InputError(f"The file is {cause}. {_CURE}") from None
    except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
        raise LimitError(f"The image has too many pixels. {error} Crop it.") from None


def _check_size(height: int, width: int) -> None:
    if not height or not width:
        raise InputError(f"The image is {width} x {height} pixels. Give one that is not empty.")
    check_limit("max_pixels", height * width, "the number of pixels in the image")


def _page_frames(image: Any) -> list[Frame]:
    if image.format != "TIFF":
        # A PNG would be decoded, before its size is checked, in search of an EXIF block.
        is_known = image.format != "PNG" or "exif" in image.info
        return [Frame(0, _exif_turn(image) if is_known else UNTURNED)]
    frames, pages = [], []
    with suppress(EOFError):
        for number in count():
            check_limit("max_batch", number, "the number of pages in the TIFF file")
            image.seek(number)
            frames.append(Frame(number, _turn_of(image.tag_v2.get(ExifTags.Base.Orientation))))
            if not _is_thumbnail(image.tag_v2):
                pages.append(frames[-1])
    return pages or frames[:1]


def _is_thumbnail(tags: Any) -> bool:
    is_reduced = tags.get(_OLD_SUBFILE_TYPE) == _OLD_THUMBNAIL
    return is_reduced or bool(tags.get(_NEW_SUBFILE_TYPE, 0) & _THUMBNAIL_OR_MASK)


def _exif_turn(image: Image.Image) -> Turn:
    """A faulty EXIF block spoils no pixel. As in a viewer, what can be read of it is used."""
    try:
        return _turn_of(image.getexif().get(ExifTags.Base.Orientation))
    except (SyntaxError, ValueError, TypeError, OSError, struct.error, UserWarning):
        return UNTURNED


def _turn_of(orientation: object) -> Turn:
    """Some programs store the number as a byte, as text or as a list of one."""
    if isinstance(orientation, tuple | bytes) and orientation:
        orientation = orientation[0]
    if isinstance(orientation, str) and orientation.strip(" \0").isdecimal():
        orientation = int(orientation.strip(" \0"))
    return next((turn for code, turn in EXIF_TURNS.items() if code == orientation), UNTURNED)


def _image_to_grey(image: Image.Image) -> NDArray[np.uint8]:
    if image.has_transparency_data:
        return _flatten(image.convert("LA") if image.mode == "La" else image)
    if image.mode in ("1", "L", "LAB"):
        return to_8_bits(np.array(image.getchannel(0).convert("L")))
    return to_8_bits(grey_of(np.asarray(image.convert("RGB"))))


def _flatten(image: Image.Image) -> NDArray[np.uint8]:
    """Lay an image with transparency on white paper, without losing white ink."""
    pixels = np.asarray(image.convert("RGBA"))
    colours, alpha = pixels[..., :3], to_8_bits(pixels[..., 3])
    opacity = int(alpha.max())
    if alpha.min() == opacity > 0:  # An even alpha holds no shape, whatever its scale.
        return to_8_bits(grey_of(np.ascontiguousarray(colours)))
    # Faint pixels are left out: editors that premultiply do not keep their colour.
    if alpha.min() <= opacity // 2 and opacity:
        visible = grey_of(colours[alpha > opacity // 2][None])
        if np.ptp(visible) <= _ONE_INK_SPREAD:
            # The shape is all in the alpha, whatever the ink's colour.
            return np.asarray(WHITE - alpha)
    darkness = (WHITE - colours).astype(np.uint16) * alpha[..., None]
    return grey_of(np.asarray(WHITE - (darkness + WHITE // 2) // WHITE, np.uint8))
