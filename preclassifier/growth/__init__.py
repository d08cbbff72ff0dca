"""Growing a structure from samples of every class."""
