"""Shortlists for glyph images."""

import json
from functools import lru_cache
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel, Field

from glyphsieve_io.bitmaps import Polarity
from preclassifier import Shortlist
from service.api.bodies import JSON
from service.api.parameters import TheMetrics, TheStore
from service.api.uploads import Upload, read_uploads, upload_schema
from service.lookups import look_up_files

router = APIRouter(prefix="/v1/trees", tags=["lookup"])

FIELD = "images"
CACHED_CLASSES = 1 << 16

_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


class ShortlistedClass(BaseModel):
    font: str = Field(examples=["termes-regular"])
    symbol: str = Field(examples=["8"])


class LookupResult(BaseModel):
    leaf: int | None = Field(description="The leaf reached; null with an error.", examples=[17])
    symbols: list[str] = Field(description="Distinct symbols, likeliest first.", examples=[["8"]])
    classes: list[ShortlistedClass] = Field(description="Likeliest first.")
    error: str | None = Field(
        description="Why this image alone has no shortlist: it is blank, or a whole page.",
        examples=[None],
    )
    scores: list[int] = Field(
        description="For each symbol, its squared distance: lower is likelier. A tree without a "
        "gate gives zeros.",
        examples=[[1184]],
    )
    unfamiliar: bool = Field(
        description="Whether the image is like no class: several letters, another script, a stain."
    )


class LookupResults(BaseModel):
    results: list[LookupResult] = Field(description="One for each image, in order.")


async def _images(request: Request) -> list[Upload]:
    return await read_uploads(request, FIELD)


@router.post(
    "/{tree_id}/lookup",
    response_model=LookupResults,
    openapi_extra=upload_schema(FIELD, "One glyph in each file, of any size.", repeated=True),
)
def look_up(
    tree_id: str,
    images: Annotated[list[Upload], Depends(_images)],
    store: TheStore,
    metrics: TheMetrics,
    polarity: Annotated[Polarity, Query(description="Whether the ink is dark or light.")] = "auto",
    widen: Annotated[
        float, Query(ge=1, description="Ask for longer lists: multiplies the gate's distances.")
    ] = 1,
) -> Response:
    """The classes that each image could be. A file that is no image fails the whole request."""
    shortlists = look_up_files(store.trees.get(tree_id), images, polarity, widen)
    results = ",".join(map(_result_json, shortlists)).encode()
    metrics.lookups.inc(len(images))
    return Response(b'{"results":[%b]}' % results, media_type=JSON)


def _result_json(shortlist: Shortlist) -> str:
    """A LookupResult from ready-made pieces: a batch repeats the same classes countless times."""
    classes = ",".join(map(_class_json, shortlist.classes))
    return (
        f'{{"leaf":{_to_json(shortlist.leaf)},"symbols":{_to_json(shortlist.symbols)},'
        f'"classes":[{classes}],"error":{_to_json(shortlist.error)},'
        f'"scores":{_to_json(shortlist.scores)},"unfamiliar":{_to_json(shortlist.unfamiliar)}}}'
    )


@lru_cache(maxsize=CACHED_CLASSES)
def _class_json(pair: tuple[str, str]) -> str:
    font, symbol = pair
    return _to_json({"font": font, "symbol": symbol})
