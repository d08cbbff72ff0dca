"""The tests that lead a glyph's features to a leaf: projections, then a tree of planes."""
