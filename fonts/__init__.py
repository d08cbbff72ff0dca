"""Typefaces, alphabets and the clean artwork of a glyph."""
