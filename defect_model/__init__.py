"""Sources of labelled glyph images."""
