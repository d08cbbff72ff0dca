"""The text of lines and pages."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel, Field

from glyphsieve_io.bitmaps import Polarity
from glyphsieve_io.images import Pages
from glyphsieve_io.limits import check_limit
from glyphsieve_io.validation import blaming
from glyphsieve_lines.formats import Format, document
from service.api.aside import aside
from service.api.bodies import JSON
from service.api.downloads import attachment
from service.api.images import Images, read_images
from service.api.parameters import TheStore
from service.api.uploads import Upload, upload_schema
from service.readings import read_files
from workers import Store

router = APIRouter(prefix="/v1/trees", tags=["reading"])

FIELD = "images"
# The media type and the file name of each format but JSON.
FILES = {
    "text": ("text/plain", "reading.txt"),
    "hocr": ("application/xhtml+xml", "reading.hocr"),
    "alto": ("application/xml", "reading.xml"),
}

Box = Annotated[
    list[int],
    Field(
        description="Left, top, right and bottom, in pixels from the top left of the image.",
        examples=[[120, 48, 139, 77]],
    ),
]


class ReadSymbol(BaseModel):
    symbol: str = Field(examples=["e"])
    score: int = Field(description="Its squared distance: lower is likelier.", examples=[1184])
    confidence: float = Field(
        description="From 0 to 1. It ranks glyphs, and is not certified.", examples=[0.98]
    )


class ReadGlyph(ReadSymbol):
    box: Box
    alternatives: list[ReadSymbol] = Field(description="Other symbols, likeliest first.")


class ReadWord(BaseModel):
    text: str = Field(examples=["the"])
    box: Box
    glyphs: list[ReadGlyph]


class ReadLine(BaseModel):
    text: str = Field(examples=["the first line"])
    box: Box
    words: list[ReadWord]


class ReadPage(BaseModel):
    file: str = Field(examples=["page.png"])
    page: int = Field(description="Counted from 0 within the file.", examples=[0])
    width: int = Field(examples=[1400])
    height: int = Field(examples=[2067])
    text: str = Field(description="One line for each of the page's.", examples=["the first line"])
    warnings: list[str] = Field(description="Why the text may be wrong, such as several columns.")
    lines: list[ReadLine]


class ReadPages(BaseModel):
    results: list[ReadPage] = Field(description="One for each page of each image, in order.")


async def _images(request: Request) -> Images:
    return await read_images(request, FIELD)


@router.post(
    "/{tree_id}/read",
    response_model=ReadPages,
    responses={
        200: {"content": {kind: {"schema": {"type": "string"}} for kind, _ in FILES.values()}}
    },
    openapi_extra=upload_schema(FIELD, "A line or a page in each file.", repeated=True),
)
async def read(
    tree_id: str,
    images: Annotated[Images, Depends(_images)],
    store: TheStore,
    form: Annotated[Format, Query(alias="format", description="How to write the answer.")] = "json",
    polarity: Annotated[Polarity, Query(description="Whether the ink is dark or light.")] = "auto",
) -> Response:
    """Read lines, or pages with one column of left-to-right print. The tree must have a gate."""
    return await aside(_read)(store, tree_id, images.files, form, polarity)


def _read(
    store: Store, tree_id: str, files: list[Upload], form: Format, polarity: Polarity
) -> Response:
    _check_pages(files)
    pages, answer = read_files(store.trees.get(tree_id), files, polarity), bytearray()
    for part in document(pages, form, [file.file_name for file in files]):
        answer += part.encode()
        check_limit("max_archive_bytes", len(answer), "the number of bytes in the answer")
    if form == "json":
        return Response(bytes(answer), media_type=JSON)
    media_type, name = FILES[form]
    return Response(bytes(answer), media_type=media_type, headers=attachment(name))


def _check_pages(files: list[Upload]) -> None:
    """`read_images` has costed only the first page of each file."""
    count = pixels = 0
    for file in files:
        with blaming(file.name):
            pages = Pages(file.data)
            count += len(pages)
            check_limit("max_batch", count, "the number of pages in all the images")
            pixels += sum(map(pages.pixels, range(len(pages))))
        check_limit("max_batch_pixels", pixels, "the number of pixels in all the pages")
