"""A glyph image as trees see it."""

import io
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from PIL import Image

from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Polarity
from glyphsieve_io.images import decode_image
from glyphsieve_io.validation import blaming
from preclassifier.glyphs.batches import bilevel_batches
from preclassifier.glyphs.cleanup import PROBLEMS, Status, clean
from service.api.aside import aside_if
from service.api.downloads import binary_content
from service.api.images import Images, read_images
from service.api.uploads import Upload, upload_schema

router = APIRouter(prefix="/v1/cleanup", tags=["lookup"])

FIELD = "image"
PNG = "image/png"


async def _image(request: Request) -> Images:
    images = await read_images(request, FIELD)
    if len(images.files) > 1:
        raise InputError("Clean-up takes one image. Send each in a request of its own.")
    return images


@router.post(
    "",
    response_class=Response,
    responses=binary_content(PNG),
    openapi_extra=upload_schema(FIELD, "One glyph, of any size.", repeated=False),
)
async def clean_image(
    image: Annotated[Images, Depends(_image)],
    polarity: Annotated[Polarity, Query(description="Whether the ink is dark or light.")] = "auto",
) -> Response:
    """The ink that lookup takes its features from: bilevel, without specks, cropped."""
    return await aside_if(image.large, _cleaned)(image.files[0], polarity)


def _cleaned(image: Upload, polarity: Polarity) -> Response:
    with blaming(image.name):
        (batch,) = bilevel_batches([decode_image(image.data)], polarity)
        glyphs = clean(batch)
        if problem := PROBLEMS.get(Status(glyphs.statuses[0])):
            raise InputError(problem)
    file = io.BytesIO()
    Image.fromarray(glyphs.bitmap(0) == 0).save(file, "PNG")
    return Response(file.getvalue(), media_type=PNG)
