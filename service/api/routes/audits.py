"""A tree measured on a dataset of real glyphs."""

import io
from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Body, Request, Response, status
from pydantic import Field

from glyphsieve_io import InputError
from preclassifier.audits.auditing import audit
from preclassifier.audits.report import AuditReport, AuditTerms
from service.api.aside import aside
from service.api.bodies import JsonRoute
from service.api.downloads import binary_content
from service.api.parameters import Page, Paging, TheStore
from workers import NotFound, Store

router = APIRouter(prefix="/v1/trees/{tree_id}/audits", tags=["audits"], route_class=JsonRoute)

PNG = "image/png"


class AuditRequest(AuditTerms):
    """Which glyphs to audit on, and against what."""

    dataset: str = Field(description="The id of an uploaded dataset.")


class AuditPage(Page):
    audits: Sequence[AuditReport]


@router.post("", status_code=status.HTTP_201_CREATED)
async def create_audit(
    tree_id: str,
    body: Annotated[AuditRequest, Body(examples=[{"dataset": "DATASET_ID"}])],
    store: TheStore,
    request: Request,
    response: Response,
) -> AuditReport:
    """Look up every glyph of a dataset, and say whether the error is within the target."""
    report = await _audit(store, tree_id, body)
    location = request.url_for("get_audit", tree_id=tree_id, audit_id=report.id)
    response.headers["Location"] = location.path
    return report


@aside
def _audit(store: Store, tree_id: str, body: AuditRequest) -> AuditReport:
    tree = store.trees.get(tree_id)
    try:
        dataset = store.datasets.get(body.dataset)
    except NotFound as error:
        raise InputError(f"dataset: {error}") from error
    result = audit(tree, dataset, target_error=body.target_error, confidence=body.confidence)
    sheet = io.BytesIO()
    result.sheet().save(sheet, "PNG")
    store.audits.put(result.report, sheet.getvalue())
    return result.report


@router.get("")
def list_audits(tree_id: str, store: TheStore, window: Paging) -> AuditPage:
    """A tree's audits, newest first."""
    ids = store.audits.ids(tree_id)
    audits = [store.audits.get(tree_id, each) for each in ids[window.offset :][: window.limit]]
    return AuditPage(audits=audits, total=len(ids))


@router.get("/{audit_id}")
def get_audit(tree_id: str, audit_id: str, store: TheStore) -> AuditReport:
    """The verdict, and the error overall, by symbol and by page or writer."""
    return store.audits.get(tree_id, audit_id)


@router.get("/{audit_id}/misses", response_class=Response, responses=binary_content(PNG))
def get_audit_misses(tree_id: str, audit_id: str, store: TheStore) -> Response:
    """A contact sheet of the glyphs whose shortlist lacked their symbol."""
    return Response(store.audits.sheet(tree_id, audit_id), media_type=PNG)


@router.delete("/{audit_id}", status_code=status.HTTP_204_NO_CONTENT)
def delete_audit(tree_id: str, audit_id: str, store: TheStore) -> None:
    """Remove an audit. Removing a tree removes its audits too."""
    store.audits.delete(tree_id, audit_id)
