"""Preclassification trees: an image in, a shortlist of classes out.

tree = preclassifier.load("tree.npz")
tree.lookup(images)[0].symbols
"""

from typing import TYPE_CHECKING

from glyphsieve_io.lazy import lazy_names

__all__ = ["Shortlist", "Tree", "audit", "load", "merge"]

if TYPE_CHECKING:
    from preclassifier.audits.auditing import audit
    from preclassifier.tree.shortlists import Shortlist
    from preclassifier.tree.tree import Tree, load, merge
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "Shortlist": "preclassifier.tree.shortlists",
            "Tree": "preclassifier.tree.tree",
            "audit": "preclassifier.audits.auditing",
            "load": "preclassifier.tree.tree",
            "merge": "preclassifier.tree.tree",
        },
    )
