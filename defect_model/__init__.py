"""Sources of labelled glyph images."""

from defect_model.defects import Defects
from defect_model.font_source import FontSource
from defect_model.sampling import Sampler, Samples, Source

__all__ = ["Defects", "FontSource", "Sampler", "Samples", "Source"]
