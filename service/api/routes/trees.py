"""Published trees: their certificates and files, merging and removal."""

from collections.abc import Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Body, Request, Response, status
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field

from glyphsieve_io.limits import check_limit
from preclassifier import merge
from preclassifier.building.request import TreeName
from preclassifier.tree.summary import ClassReport
from service.api.aside import aside, in_thread
from service.api.bodies import JsonRoute
from service.api.downloads import attachment, binary_content
from service.api.parameters import Page, Paging, TheStore
from workers import Store
from workers.store.trees import StoredTree

router = APIRouter(prefix="/v1/trees", tags=["trees"], route_class=JsonRoute)

NPZ = "application/octet-stream"


class TreePage(Page):
    trees: Sequence[StoredTree]


class ClassPage(Page):
    classes: Sequence[ClassReport]


class MergeRequest(BaseModel):
    model_config = ConfigDict(extra="forbid")

    trees: list[str] = Field(min_length=2, description="Ids of trees that share one structure.")


class Renaming(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: TreeName | None = Field(description="Null or empty for the automatic name.")


@router.get("")
def list_trees(store: TheStore, window: Paging) -> TreePage:
    """Trees, newest first."""
    trees = store.trees.list_stored(window.offset, window.limit)
    return TreePage(trees=trees, total=store.trees.count())


@router.post("/merge", status_code=status.HTTP_201_CREATED)
async def merge_trees(
    body: Annotated[MergeRequest, Body(examples=[{"trees": ["FIRST_ID", "SECOND_ID"]}])],
    store: TheStore,
    request: Request,
    response: Response,
) -> StoredTree:
    """Publish the union of several populations of one structure, as made with `base_tree`."""
    summary = await _merge(store, body.trees)
    response.headers["Location"] = request.url_for("get_tree", tree_id=summary.id).path
    return summary


@aside
def _merge(store: Store, tree_ids: list[str]) -> StoredTree:
    merged = merge([store.trees.get(tree_id) for tree_id in dict.fromkeys(tree_ids)])
    check_limit("max_classes", merged.summary().classes, "the number of classes")
    return store.trees.stored(store.trees.put(merged).id)


@router.get("/{tree_id}")
def get_tree(tree_id: str, store: TheStore) -> StoredTree:
    """A tree's name, its certificate, its trial on fresh samples, and how hard it prunes."""
    return store.trees.stored(tree_id)


@router.patch("/{tree_id}")
def rename_tree(
    tree_id: str, body: Annotated[Renaming, Body(examples=[{"name": "Invoices"}])], store: TheStore
) -> StoredTree:
    """Give a tree another name. Its id and its file stay as they are."""
    store.trees.rename(tree_id, body.name)
    return store.trees.stored(tree_id)


@router.get("/{tree_id}/classes")
@in_thread
def list_classes(tree_id: str, store: TheStore, window: Paging) -> ClassPage:
    """The samples, failures and trial error of each class."""
    reports = store.trees.get(tree_id).class_reports()
    return ClassPage(classes=reports[window.offset :][: window.limit], total=len(reports))


@router.get("/{tree_id}/file", response_class=Response, responses=binary_content(NPZ))
def get_tree_file(tree_id: str, store: TheStore) -> Response:
    """The tree as one `.npz` without pickles, for `preclassifier.load` or `glyphsieve lookup`."""
    data = store.trees.data(tree_id)
    return Response(data, media_type=NPZ, headers=attachment(f"{tree_id}.npz"))


@router.get("/{tree_id}/structure", response_model=dict[str, Any])
@aside
def get_tree_structure(tree_id: str, store: TheStore) -> JSONResponse:
    """The tree's nodes and leaves as JSON, for programs that do not read `.npz`."""
    return JSONResponse(store.trees.get(tree_id).structure_json())


@router.delete("/{tree_id}", status_code=status.HTTP_204_NO_CONTENT)
def delete_tree(tree_id: str, store: TheStore) -> None:
    """Remove a tree, unless an unfinished job builds on it."""
    store.trees.delete(tree_id)
