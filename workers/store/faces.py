"""Fonts: those that users upload, and the bundled ones, which need no storing."""

from collections.abc import Iterable, Sequence

from defect_model.fonts import BUNDLED_IDS, Face, bundled_face
from glyphsieve.jobs import FontSummary
from workers.errors import Conflict
from workers.store.shelf import Shelf


def _summarise(face: Face) -> FontSummary:
    return FontSummary(
        id=face.id, family=face.family, style=face.style, bundled=face.id in BUNDLED_IDS
    )


class Fonts(Shelf[Face, FontSummary]):
    noun = "font"
    summary_model = FontSummary

    def _encode(self, value: Face) -> tuple[str, FontSummary, bytes]:
        return value.id, _summarise(value), value.data

    def _decode(self, item_id: str, data: bytes) -> Face:
        summary = self.summary(item_id)
        return Face(item_id, summary.family, summary.style, data)

    def get(self, item_id: str) -> Face:
        return bundled_face(item_id) if item_id in BUNDLED_IDS else super().get(item_id)

    def summary(self, item_id: str) -> FontSummary:
        if item_id in BUNDLED_IDS:
            return _summarise(bundled_face(item_id))
        return super().summary(item_id)

    def references(self, font_ids: Iterable[str]) -> list[str]:
        """How a job says that it needs these fonts. Bundled ones cannot go missing."""
        return [self.reference(font_id) for font_id in font_ids if font_id not in BUNDLED_IDS]

    def count(self) -> int:
        return len(BUNDLED_IDS) + super().count()

    def list(self, offset: int = 0, limit: int | None = None) -> Sequence[FontSummary]:
        """The bundled faces, then the uploaded ones, newest first."""
        bundled = [self.summary(font_id) for font_id in tuple(BUNDLED_IDS)[offset:][:limit]]
        rest = None if limit is None else limit - len(bundled)
        return [*bundled, *super().list(max(0, offset - len(BUNDLED_IDS)), rest)]

    def delete(self, item_id: str) -> None:
        if item_id in BUNDLED_IDS:
            raise Conflict(f"The font {item_id!r} is bundled. Only uploaded fonts can be deleted.")
        super().delete(item_id)
