"""The image files of a request, costed from their headers before any is decoded."""

from dataclasses import dataclass

from fastapi import Request

from glyphsieve_io.images import declared_pixels
from glyphsieve_io.limits import check_limit, limits
from service.api.aside import in_thread
from service.api.uploads import Upload, read_uploads

# Up to these, a request is over within a fraction of a second, and needs little memory.
_FEW_PIXELS = 2**23
_FEW_FILES = 2000


@dataclass(frozen=True)
class Images:
    files: list[Upload]
    pixels: int

    @property
    def large(self) -> bool:
        """For `aside_if`."""
        return self.pixels > _FEW_PIXELS or len(self.files) > _FEW_FILES


async def read_images(request: Request, field: str) -> Images:
    """`read_uploads`, for a route that decodes every file."""
    return await in_thread(_costed)(await read_uploads(request, field))


def _costed(files: list[Upload]) -> Images:
    sizes = (declared_pixels(file.data) for file in files)
    # An image that is too large by itself is never decoded, and its own refusal names it.
    pixels = sum(size for size in sizes if size <= limits().max_pixels)
    check_limit("max_batch_pixels", pixels, "the number of pixels in all the images")
    return Images(files, pixels)
