"""Generated images, as a contact sheet or an archive."""

import io
import json
from typing import Annotated, Literal

from fastapi import APIRouter, Body, Response
from fastapi.openapi.models import Example
from pydantic import Field

from defect_model.export import write_zip
from defect_model.sheets import sample_sheet
from glyphsieve_io.limits import check_limit
from service.api.bodies import JsonRoute
from service.api.downloads import attachment, binary_content
from service.api.parameters import TheStore
from service.sample_request import SampleRequest
from workers import resolve_sources

router = APIRouter(prefix="/v1/samples", tags=["samples"], route_class=JsonRoute)

PNG, ZIP = "image/png", "application/zip"
WARNINGS_HEADER = "Glyphsieve-Warnings"
# Proxies refuse an answer whose headers outgrow 4 KiB.
MAX_WARNINGS_BYTES = 3000
EXAMPLES = {
    "sheet": Example(
        summary="A contact sheet",
        value={"fonts": ["termes-italic"], "alphabet": "Rag", "count": 12},
    ),
    "archive": Example(
        summary="Blurred training images with their labels",
        value={"alphabet": {"preset": "digits"}, "defects": {"blur": 1.2}, "format": "zip"},
    ),
}


class SampleDownload(SampleRequest):
    """Which samples to draw, and in which form to send them."""

    format: Literal["sheet", "zip"] = Field(
        default="sheet",
        description="A PNG with a row for each class, or an archive of PNGs with a metadata.csv.",
    )


class _BoundedBuffer(io.BytesIO):
    """Stops an archive of huge glyphs before it fills the server's memory."""

    def write(self, data: object, /) -> int:
        check_limit("max_archive_bytes", self.tell(), "the number of bytes in the archive")
        return super().write(data)  # type: ignore[arg-type]


@router.post("", response_class=Response, responses=binary_content(PNG, ZIP))
def generate_samples(
    body: Annotated[SampleDownload, Body(openapi_examples=EXAMPLES)], store: TheStore
) -> Response:
    """Draw `count` images of each class: the same ones as `glyphsieve generate`.

    The `Glyphsieve-Warnings` header is a JSON list that names anything left out.
    """
    resolved = resolve_sources(body, store.fonts.get, seed=body.seed)
    images = body.count * len(resolved.sources)
    check_limit("max_batch", images, "the number of images (count times classes)")
    headers = {WARNINGS_HEADER: _fit_header(resolved.warnings)}
    file = _BoundedBuffer()
    if body.format == "zip":
        write_zip(resolved.sources, body.count, file)
        headers |= attachment("samples.zip")
        return Response(file.getvalue(), media_type=ZIP, headers=headers)
    sample_sheet(resolved.sources, body.count).save(file, "PNG")
    return Response(file.getvalue(), media_type=PNG, headers=headers)


def _fit_header(warnings: list[str]) -> str:
    """JSON in ASCII, so that no symbol can break out of the header."""
    shown: list[str] = []
    for warning in warnings:
        if len(json.dumps([*shown, warning])) > MAX_WARNINGS_BYTES:
            return json.dumps([*shown, f"{len(warnings) - len(shown)} more warnings do not fit."])
        shown.append(warning)
    return json.dumps(shown)
