"""Audits on real glyphs. They are fields of their tree's hash, and so go when the tree goes."""

import json
from typing import cast

from redis import Redis

from preclassifier.audits.report import AuditReport
from workers.errors import NotFound
from workers.store.scripts import lua_source
from workers.store.trees import Trees

_ORDER = "audits"  # JSON: the ids, newest first. lua/audit.lua writes it.


class Audits:
    """Each method raises NotFound if the tree is not there."""

    def __init__(self, redis: Redis, trees: Trees) -> None:
        self._redis, self._trees = redis, trees

    def put(self, report: AuditReport, sheet: bytes) -> None:
        """Store a report with the PNG of its misses."""
        self._change(report.tree_id, report.id, report.model_dump_json(), sheet)

    def delete(self, tree_id: str, audit_id: str) -> None:
        self.get(tree_id, audit_id)
        self._change(tree_id, audit_id)

    def get(self, tree_id: str, audit_id: str) -> AuditReport:
        return AuditReport.model_validate_json(self._read(tree_id, audit_id, _fields(audit_id)[0]))

    def sheet(self, tree_id: str, audit_id: str) -> bytes:
        return self._read(tree_id, audit_id, _fields(audit_id)[1])

    def ids(self, tree_id: str) -> list[str]:
        """Newest first."""
        self._trees.summary(tree_id)
        order = cast("bytes | None", self._redis.hget(self._trees.reference(tree_id), _ORDER))
        return cast("list[str]", json.loads(order or "[]"))

    def _read(self, tree_id: str, audit_id: str, field: str) -> bytes:
        key = self._trees.reference(tree_id)
        content = self._redis.hget(key, field) if audit_id in self.ids(tree_id) else None
        if content is None:
            raise NotFound(f"The tree has no audit {audit_id!r}. List its audits to see their ids.")
        return cast("bytes", content)

    def _change(self, tree_id: str, audit_id: str, *contents: str | bytes) -> None:
        if not self._redis.register_script(lua_source("audit"))(
            keys=[self._trees.reference(tree_id)], args=[audit_id, *_fields(audit_id), *contents]
        ):
            raise NotFound(f"There is no tree {tree_id!r}. It has just been deleted.")


def _fields(audit_id: str) -> tuple[str, str]:
    return f"audit:{audit_id}", f"misses:{audit_id}"
