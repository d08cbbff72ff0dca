"""Published trees. A name and a date stand beside a tree, and change neither bytes nor id."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime

from pydantic import Field

from preclassifier import Tree
from preclassifier.tree.summary import TreeSummary
from workers.errors import NotFound
from workers.store import keys
from workers.store.connection import WRITE_REFUSED
from workers.store.index import newest_ids
from workers.store.shelf import Item, Shelf
from workers.store.tree_names import default_name

_NAME = "name"
_SCOPE = ("fonts", "alphabet", "parts")


class StoredTree(TreeSummary):
    """A tree's summary, and what the service knows beside its file."""

    name: str = Field(description="As given, or else made of its fonts and its alphabet.")
    created_at: datetime = Field(description="When it was first published.")


class Trees(Shelf[Tree, TreeSummary]):
    noun = "tree"
    id_digits = 20
    summary_model = TreeSummary

    def _encode(self, value: Tree) -> tuple[str, TreeSummary, bytes]:
        return value.id, value.summary(), value.to_bytes()

    def _decode(self, item_id: str, data: bytes) -> Tree:
        return Tree.from_bytes(data)

    def named_item(self, tree: Tree, name: str | None) -> Item:
        """Without a name, a tree that is published again keeps the one that it has."""
        item = self.item(tree)
        return replace(item, fields={**item.fields, _NAME: name.encode()}) if name else item

    def rename(self, tree_id: str, name: str | None) -> None:
        self.annotate(tree_id, _NAME, name or None)

    def stored(self, tree_id: str) -> StoredTree:
        tree_id = self.full_id(tree_id)
        pipeline = self._redis.pipeline(transaction=False)  # A full Redis refuses any MULTI.
        pipeline.hmget(self.reference(tree_id), ["summary", _NAME])
        pipeline.zscore(keys.shelf(self.noun), tree_id)
        (text, name), published = pipeline.execute()
        if text is None or published is None:
            raise self._not_found(tree_id)
        summary = TreeSummary.model_validate_json(text)
        if not summary.certificate.fonts:
            self._add_scope(summary)
        return StoredTree(
            **dict(summary),
            name=name.decode() if name else default_name(summary.certificate),
            created_at=datetime.fromtimestamp(published, UTC),
        )

    def list_stored(self, offset: int, limit: int) -> Sequence[StoredTree]:
        """Newest first."""
        found = []
        for tree_id in newest_ids(self._redis, keys.shelf(self.noun), offset, limit):
            with suppress(NotFound):
                found.append(self.stored(tree_id))
        return found

    def _add_scope(self, summary: TreeSummary) -> None:
        """Release 0.1 listed no fonts or symbols. They are read from the tree, once."""
        certificate = self.get(summary.id).summary().certificate
        for field in _SCOPE:
            setattr(summary.certificate, field, getattr(certificate, field))
        with suppress(*WRITE_REFUSED):
            self.annotate(summary.id, "summary", summary.model_dump_json())
