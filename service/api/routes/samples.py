"""Generated images, as a contact sheet or an archive."""

import io
import json
from collections.abc import Callable
from functools import partial
from typing import IO, Annotated, Literal

from fastapi import APIRouter, Body, Response
from fastapi.openapi.models import Example
from PIL import Image
from pydantic import Field

from defect_model.export import SampleStream, write_npz, write_zip
from defect_model.footprints import pixels_to_draw
from defect_model.sheets import sample_sheet
from glyphsieve.sample_request import SampleRequest
from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit
from preclassifier.building.classes import font_classes
from service.api.aside import aside
from service.api.bodies import JsonRoute
from service.api.downloads import attachment, binary_content
from service.api.parameters import TheStore

router = APIRouter(prefix="/v1/samples", tags=["samples"], route_class=JsonRoute)

PNG, ZIP, NPZ = "image/png", "application/zip", "application/octet-stream"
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
    "batch": Example(
        summary="Grey arrays of one shape, for a network",
        value={"alphabet": "abc", "shape": [32, 32], "tones": {"preset": "scan"}, "format": "npz"},
    ),
}


class SampleDownload(SampleRequest):
    """Which samples to draw, and in which form to send them."""

    format: Literal["sheet", "png", "zip", "box", "npz"] = Field(
        default="sheet",
        description="`sheet`: a PNG with a row for each class. `png`: one bare image, for one "
        "class and a count of 1. `zip`: PNGs and a metadata.csv. "
        "`box`: an archive of Tesseract's TIFF and box pairs, which takes no shape or grey. "
        "`npz`: NumPy arrays.",
    )


class _BoundedBuffer(io.BytesIO):
    """Stops an archive of huge glyphs before it fills the server's memory."""

    def write(self, data: object, /) -> int:
        check_limit("max_archive_bytes", self.tell(), "the number of bytes in the archive")
        return super().write(data)  # type: ignore[arg-type]


def _write_image(samples: SampleStream, file: IO[bytes]) -> None:
    if len(samples) != 1:
        raise InputError(
            f'The format "png" is one image, and {len(samples):,} are asked for. Give one font, '
            'one symbol and a count of 1, or use the format "zip".'
        )
    (sample,) = samples
    Image.fromarray(sample.image).save(file, "PNG")


# Each format's writer, media type and name as a download.
FORMATS: dict[str, tuple[Callable[[SampleStream, IO[bytes]], None], str, str | None]] = {
    "sheet": (lambda samples, file: sample_sheet(samples).save(file, "PNG"), PNG, None),
    "png": (_write_image, PNG, None),
    "zip": (partial(write_zip, format="png"), ZIP, "samples.zip"),
    "box": (partial(write_zip, format="box"), ZIP, "samples.zip"),
    "npz": (write_npz, NPZ, "samples.npz"),
}


@router.post("", response_class=Response, responses=binary_content(PNG, ZIP, NPZ))
@aside
def generate_samples(
    body: Annotated[SampleDownload, Body(openapi_examples=EXAMPLES)], store: TheStore
) -> Response:
    """Draw `count` images of each class: the same ones as `glyphsieve generate`.

    The `Glyphsieve-Warnings` header is a JSON list that names what was left out or blank.
    """
    resolved = font_classes(body, store.library.face, seed=body.seed)
    images = body.count * len(resolved.sources)
    check_limit("max_batch", images, "the number of images (count times classes)")
    pixels = pixels_to_draw(resolved.sources, body.count, body)
    check_limit("max_archive_bytes", pixels, "the number of pixels to draw")
    samples, file = SampleStream(resolved.sources, body.count, body), _BoundedBuffer()
    write, media_type, file_name = FORMATS[body.format]
    write(samples, file)
    headers = {WARNINGS_HEADER: _fit_header([*samples.warnings, *resolved.warnings])}
    headers |= attachment(file_name) if file_name else {}
    return Response(file.getvalue(), media_type=media_type, headers=headers)


def _fit_header(warnings: list[str]) -> str:
    """JSON in ASCII, so that no symbol can break out of the header."""
    shown: list[str] = []
    for warning in warnings:
        if len(json.dumps([*shown, warning])) > MAX_WARNINGS_BYTES:
            return json.dumps([*shown, f"{len(warnings) - len(shown)} more warnings do not fit."])
        shown.append(warning)
    return json.dumps(shown)
