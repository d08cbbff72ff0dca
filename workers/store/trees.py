"""Published trees."""

from preclassifier import Tree
from preclassifier.tree.summary import TreeSummary
from workers.store.shelf import Shelf


class Trees(Shelf[Tree, TreeSummary]):
    noun = "tree"
    summary_model = TreeSummary

    def _encode(self, value: Tree) -> tuple[str, TreeSummary, bytes]:
        return value.id, value.summary(), value.to_bytes()

    def _decode(self, item_id: str, data: bytes) -> Tree:
        return Tree.from_bytes(data)
