"""Sources of labelled glyph images."""

from typing import TYPE_CHECKING

from glyphsieve_io.lazy import lazy_names

__all__ = ["Defects", "Draw", "FontSource", "Sampler", "Source"]

if TYPE_CHECKING:
    from defect_model.defects import Defects
    from defect_model.font_source import FontSource
    from defect_model.sampling import Draw, Sampler, Source
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "Defects": "defect_model.defects",
            "FontSource": "defect_model.font_source",
            "Sampler": "defect_model.sampling",
            "Draw": "defect_model.sampling",
            "Source": "defect_model.sampling",
        },
    )
