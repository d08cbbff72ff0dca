"""Bundled and uploaded fonts."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Depends, Request, status
from pydantic import BaseModel

from defect_model.fonts import Face, read_faces_isolated
from glyphsieve.jobs import FontSummary
from glyphsieve_io.validation import blaming
from service.api.aside import aside
from service.api.parameters import Page, Paging, TheStore
from service.api.uploads import Upload, read_uploads, upload_schema

router = APIRouter(prefix="/v1/fonts", tags=["fonts"])

FIELD = "file"


class FontPage(Page):
    fonts: Sequence[FontSummary]


class UploadedFonts(BaseModel):
    fonts: list[FontSummary]


async def _files(request: Request) -> list[Upload]:
    return await read_uploads(request, FIELD)


@router.get("")
def list_fonts(store: TheStore, window: Paging) -> FontPage:
    """The bundled faces, then the uploaded ones, newest first."""
    return FontPage(fonts=store.fonts.list(window.offset, window.limit), total=store.fonts.count())


@router.post(
    "",
    status_code=status.HTTP_201_CREATED,
    openapi_extra=upload_schema(FIELD, "A TTF, OTF, TTC, WOFF or WOFF2 file.", repeated=False),
)
@aside
def upload_font(files: Annotated[list[Upload], Depends(_files)], store: TheStore) -> UploadedFonts:
    """Store every face of a font file. The same file always gives the same ids."""
    faces: list[Face] = []
    for name, data, _ in files:
        with blaming(name):
            faces += read_faces_isolated(data)
    return UploadedFonts(fonts=[store.fonts.put(face) for face in faces])


@router.get("/{font_id}")
def get_font(font_id: str, store: TheStore) -> FontSummary:
    """One face."""
    return store.fonts.summary(font_id)


@router.delete("/{font_id}", status_code=status.HTTP_204_NO_CONTENT)
def delete_font(font_id: str, store: TheStore) -> None:
    """Remove an uploaded face that no unfinished job needs. Trees built from it still work."""
    store.fonts.delete(font_id)
