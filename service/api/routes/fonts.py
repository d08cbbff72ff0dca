"""Bundled and uploaded fonts."""

import asyncio
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated

from fastapi import APIRouter, Depends, Request, status
from pydantic import BaseModel

from defect_model.fonts import Face, read_faces_isolated
from glyphsieve.jobs import FontSummary
from glyphsieve_io.validation import blaming
from service.api.parameters import Page, Paging, TheStore
from service.api.uploads import read_uploads, upload_schema

router = APIRouter(prefix="/v1/fonts", tags=["fonts"])

FIELD = "file"
# Fonts wait their turn here. That bounds the memory of their readers, and fonts that hang cannot
# use up the threads which serve every other route.
_READERS = ThreadPoolExecutor(2, "font-reader")


class FontPage(Page):
    fonts: Sequence[FontSummary]


class UploadedFonts(BaseModel):
    fonts: list[FontSummary]


async def _faces(request: Request) -> list[Face]:
    faces: list[Face] = []
    for name, data, _ in await read_uploads(request, FIELD):
        with blaming(name):
            faces += await asyncio.wrap_future(_READERS.submit(read_faces_isolated, data))
    return faces


@router.get("")
def list_fonts(store: TheStore, window: Paging) -> FontPage:
    """The bundled faces, then the uploaded ones, newest first."""
    return FontPage(fonts=store.fonts.list(window.offset, window.limit), total=store.fonts.count())


@router.post(
    "",
    status_code=status.HTTP_201_CREATED,
    openapi_extra=upload_schema(FIELD, "A TTF, OTF, TTC, WOFF or WOFF2 file.", repeated=False),
)
def upload_font(faces: Annotated[list[Face], Depends(_faces)], store: TheStore) -> UploadedFonts:
    """Store every face of a font file. The same file always gives the same ids."""
    return UploadedFonts(fonts=[store.fonts.put(face) for face in faces])


@router.get("/{font_id}")
def get_font(font_id: str, store: TheStore) -> FontSummary:
    """One face."""
    return store.fonts.summary(font_id)


@router.delete("/{font_id}", status_code=status.HTTP_204_NO_CONTENT)
def delete_font(font_id: str, store: TheStore) -> None:
    """Remove an uploaded face that no unfinished job needs. Trees built from it still work."""
    store.fonts.delete(font_id)
