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
from service.api.downloads import binary_content
from service.api.uploads import Upload, read_uploads, upload_schema

router = APIRouter(prefix="/v1/cleanup", tags=["lookup"])

FIELD = "image"
PNG = "image/png"


async def _image(request: Request) -> Upload:
    first, *others = await read_uploads(request, FIELD)
    if others:
        raise InputError("Clean-up takes one image. Send each in a request of its own.")
    return first


@router.post(
    "",
    response_class=Response,
    responses=binary_content(PNG),
    openapi_extra=upload_schema(FIELD, "One glyph, of any size.", repeated=False),
)
def clean_image(
    image: Annotated[Upload, Depends(_image)],
    polarity: Annotated[Polarity, Query(description="Whether the ink is dark or light.")] = "auto",
) -> Response:
    """The ink that lookup takes its features from: bilevel, without specks, cropped."""
    with blaming(image.name):
        (batch,) = bilevel_batches([decode_image(image.data)], polarity)
        glyphs = clean(batch)
        if problem := PROBLEMS.get(Status(glyphs.statuses[0])):
            raise InputError(problem)
    file = io.BytesIO()
    Image.fromarray(glyphs.bitmap(0) == 0).save(file, "PNG")
    return Response(file.getvalue(), media_type=PNG)
