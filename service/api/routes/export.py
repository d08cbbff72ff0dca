"""A tree as a C library."""

from fastapi import APIRouter, Response

from preclassifier.export.folder import zipped
from service.api.aside import aside
from service.api.downloads import attachment, binary_content
from service.api.parameters import TheStore

router = APIRouter(prefix="/v1/trees", tags=["trees"])

ZIP = "application/zip"


@router.get("/{tree_id}/export", response_class=Response, responses=binary_content(ZIP))
@aside
def export_tree(tree_id: str, store: TheStore) -> Response:
    """The tree as a C library: a zip of the folder that `glyphsieve export` writes."""
    tree = store.trees.get(tree_id)
    return Response(zipped(tree), media_type=ZIP, headers=attachment(f"{tree.id}-c.zip"))
