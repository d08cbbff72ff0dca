"""Shortlists for glyph images."""

import json
from functools import lru_cache
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from pydantic import BaseModel, Field

from glyphsieve_io.bitmaps import Polarity
from glyphsieve_io.errors import noting_assumptions
from glyphsieve_io.limits import check_limit
from preclassifier import Shortlist
from service.api.aside import aside_if
from service.api.bodies import JSON
from service.api.images import Images, read_images
from service.api.parameters import TheMetrics, TheStore
from service.api.uploads import Upload, upload_schema
from service.lookups import look_up_files
from workers import Store

router = APIRouter(prefix="/v1/trees", tags=["lookup"])

FIELD = "images"
CACHED_CLASSES = 1 << 16
# A widened list may hold every class, so few of them make a large request.
FEW_WIDENED = 100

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
    warnings: list[str] = Field(
        default=[], description="What was assumed of the images as a set. Absent if nothing was."
    )


async def _images(request: Request) -> Images:
    return await read_images(request, FIELD)


@router.post(
    "/{tree_id}/lookup",
    response_model=LookupResults,
    openapi_extra=upload_schema(FIELD, "One glyph in each file, of any size.", repeated=True),
)
async def look_up(
    tree_id: str,
    images: Annotated[Images, Depends(_images)],
    store: TheStore,
    metrics: TheMetrics,
    polarity: Annotated[Polarity, Query(description="Whether the ink is dark or light.")] = "auto",
    widen: Annotated[
        float, Query(ge=1, description="Ask for longer lists: multiplies the gate's distances.")
    ] = 1,
) -> Response:
    """The classes that each image could be. A file that is no image fails the whole request."""
    large = images.large or (widen > 1 and len(images.files) > FEW_WIDENED)
    answer = await aside_if(large, _look_up)(store, tree_id, images.files, polarity, widen)
    metrics.lookups.inc(len(images.files))
    return answer


def _look_up(
    store: Store, tree_id: str, files: list[Upload], polarity: Polarity, widen: float
) -> Response:
    results, size = [], 0
    with noting_assumptions() as assumed:
        for shortlist in look_up_files(store.trees.get(tree_id), files, polarity, widen):
            results.append(_result_json(shortlist).encode())
            size += len(results[-1])
            check_limit("max_archive_bytes", size, "the number of bytes in the answer")
    warnings = f',"warnings":{_to_json(assumed)}'.encode() if assumed else b""
    return Response(b'{"results":[%b]%b}' % (b",".join(results), warnings), media_type=JSON)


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
