"""Datasets of real labelled glyphs."""

import io
from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response, status

from defect_model.datasets import read_dataset
from defect_model.datasets.sheets import dataset_sheet
from glyphsieve.dataset_summary import DatasetSummary
from glyphsieve_io.bitmaps import Polarity
from service.api.aside import aside
from service.api.downloads import attachment, binary_content
from service.api.parameters import Page, Paging, TheStore
from service.api.uploads import Upload, read_uploads, upload_schema
from workers import Store

router = APIRouter(prefix="/v1/datasets", tags=["datasets"])

FIELD = "files"
PNG, NPZ = "image/png", "application/octet-stream"
MOST_SHEET_SYMBOLS = MOST_SHEET_GLYPHS = 200
_FILES = (
    "Page images with their Tesseract .box files, glyph images with a metadata.csv, zip archives "
    "of those or of a folder for each label, or .npz files."
)


class DatasetPage(Page):
    datasets: Sequence[DatasetSummary]


async def _files(request: Request) -> list[Upload]:
    return await read_uploads(request, FIELD)


@router.get("")
def list_datasets(store: TheStore, window: Paging) -> DatasetPage:
    """Datasets, newest first."""
    datasets = store.datasets.list(window.offset, window.limit)
    return DatasetPage(datasets=datasets, total=store.datasets.count())


@router.post(
    "",
    status_code=status.HTTP_201_CREATED,
    openapi_extra=upload_schema(FIELD, _FILES, repeated=True),
)
async def upload_dataset(
    files: Annotated[list[Upload], Depends(_files)],
    store: TheStore,
    request: Request,
    response: Response,
    polarity: Annotated[Polarity, Query(description="Whether the ink is dark or light.")] = "auto",
    encoding: Annotated[
        str | None,
        Query(description="Of box and CSV files that are in neither UTF-8 nor UTF-16, as cp1252."),
    ] = None,
) -> DatasetSummary:
    """Store the glyphs of all the files as one dataset. The same glyphs always give the same id."""
    summary = await _store(store, files, polarity, encoding)
    response.headers["Location"] = request.url_for("get_dataset", dataset_id=summary.id).path
    return summary


@aside
def _store(
    store: Store, files: list[Upload], polarity: Polarity, encoding: str | None
) -> DatasetSummary:
    named = [(file.file_name or file.name, file.data) for file in files]
    return store.datasets.put(read_dataset(named, polarity=polarity, encoding=encoding))


@router.get("/{dataset_id}")
def get_dataset(dataset_id: str, store: TheStore) -> DatasetSummary:
    """How many glyphs, labels and pages or writers a dataset has."""
    return store.datasets.summary(dataset_id)


@router.get("/{dataset_id}/file", response_class=Response, responses=binary_content(NPZ))
def get_dataset_file(dataset_id: str, store: TheStore) -> Response:
    """The dataset as one `.npz` without pickles. An audit's `row` counts its glyphs."""
    data = store.datasets.data(dataset_id)
    return Response(data, media_type=NPZ, headers=attachment(f"{dataset_id}.npz"))


@router.get("/{dataset_id}/sheet", response_class=Response, responses=binary_content(PNG))
@aside
def get_dataset_sheet(
    dataset_id: str,
    store: TheStore,
    symbols: Annotated[
        list[str] | None,
        Query(max_length=MOST_SHEET_SYMBOLS, description="Repeated. By default, the commonest."),
    ] = None,
    count: Annotated[int, Query(ge=1, le=MOST_SHEET_GLYPHS, description="Glyphs in a row.")] = 12,
) -> Response:
    """A contact sheet with a row for each symbol, of glyphs from all over the dataset."""
    file = io.BytesIO()
    dataset_sheet(store.datasets.get(dataset_id), symbols, count).save(file, "PNG")
    return Response(file.getvalue(), media_type=PNG)


@router.delete("/{dataset_id}", status_code=status.HTTP_204_NO_CONTENT)
def delete_dataset(dataset_id: str, store: TheStore) -> None:
    """Remove a dataset that no unfinished job needs. Its trees and audits stay."""
    store.datasets.delete(dataset_id)
