"""A tree as C: the hand-written library in `c/`, and the data that is generated for it."""
