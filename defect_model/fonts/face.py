"""One typeface, held in memory so that any number of them costs no file descriptor."""

import unicodedata
from dataclasses import dataclass, field
from functools import cached_property

import uharfbuzz as hb

from defect_model.fonts.shaping import MISSING_GLYPH, shape


@dataclass(frozen=True)
class Face:
    """A single face. `data` is a plain TrueType or OpenType file: no collection, no variations."""

    id: str
    family: str
    style: str
    data: bytes = field(repr=False)

    @cached_property
    def font(self) -> hb.Font:
        """HarfBuzz's view of `data`, in font units. It is only read, so threads may share it."""
        return hb.Font(hb.Face(self.data))

    def __getstate__(self) -> dict[str, object]:
        """HarfBuzz's objects cannot be pickled, and are made again."""
        return {name: value for name, value in vars(self).items() if name != "font"}

    def covers(self, symbol: str) -> bool:
        """Whether the cmap has every character of the symbol, composed or decomposed."""
        glyphs = shape(self.font, unicodedata.normalize("NFC", symbol))
        return bool(glyphs) and all(glyph.id != MISSING_GLYPH for glyph in glyphs)
