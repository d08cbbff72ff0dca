"""Certified shortlists for OCR: fonts and an alphabet in, a preclassification tree out.

tree = glyphsieve.build(fonts=["termes-regular"], alphabet="0123456789")
tree.save("digits.npz")
glyphsieve.load("digits.npz").lookup(images)[0].symbols
"""

from typing import TYPE_CHECKING

from glyphsieve_io.lazy import lazy_names

__version__ = "0.2.0"
__all__ = [
    "Client",
    "InputError",
    "Samples",
    "__version__",
    "audit",
    "build",
    "degrade",
    "load",
    "merge",
    "read",
]

if TYPE_CHECKING:
    from glyphsieve.building import build
    from glyphsieve.client import Client
    from glyphsieve.samples import Samples, degrade
    from glyphsieve_io import InputError
    from glyphsieve_lines.reading import read
    from preclassifier import audit, load, merge
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "Client": "glyphsieve.client",
            "InputError": "glyphsieve_io",
            "Samples": "glyphsieve.samples",
            "audit": "preclassifier",
            "build": "glyphsieve.building",
            "degrade": "glyphsieve.samples",
            "load": "preclassifier",
            "merge": "preclassifier",
            "read": "glyphsieve_lines.reading",
        },
    )
