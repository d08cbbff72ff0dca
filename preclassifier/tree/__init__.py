"""The finished tree: lookup, its file, and what it says about itself."""
