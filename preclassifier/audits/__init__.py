"""Measuring a tree on a user's own labelled glyphs."""
