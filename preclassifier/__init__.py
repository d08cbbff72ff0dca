"""Preclassification trees: an image in, a shortlist of classes out.

tree = preclassifier.load("tree.npz")
tree.lookup(images)[0].symbols
"""

from preclassifier.auditing import audit
from preclassifier.tree import Shortlist, Tree, load, merge

__all__ = ["Shortlist", "Tree", "audit", "load", "merge"]
