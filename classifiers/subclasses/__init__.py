"""Subclass trees: decision rules as hyperrectangles, of which the nearest wins."""

from classifiers.subclasses.model import SubclassSettings, SubclassTree

__all__ = ["SubclassSettings", "SubclassTree"]
