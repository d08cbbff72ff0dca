"""A threshold that moves a little changes few answers, so the two ports' are compared by name."""

import pkgutil
import re
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from glyphsieve_io import preparation
from glyphsieve_io.preparation.edges import WEIGHTS
from preclassifier import export

C = "".join(path.read_text() for path in sorted(Path(export.__file__).parent.rglob("*.c")))
# Each ported module, and those of its numbers that the C does without or holds in another form.
PORTED = {
    **{
        module.name: "AUTO DARK LIGHT MOST_SIDE REACH OLD_SIDE LINE SCRATCH"
        for module in pkgutil.iter_modules(preparation.__path__, f"{preparation.__name__}.")
    },
    "glyphsieve_io.ink_votes": "",
    "preclassifier.glyphs.batches": "LOOKUP_PIXELS LOOKUP_IMAGES",
    "preclassifier.glyphs.cleanup": "WORD Y START END GLYPH BLANK CROWDED",
    "preclassifier.tree.gate": "CLASS_BITS FARTHEST HEAD FEW_KEYS NO_KEY",
    "preclassifier.export.tables": "AXES NARROW_MARKS MARKS_AT_ONCE",
}
IN_C_AS = {
    "LEAST_SIDE": "MIN_INVERTED_SIDE",
    "MORE_THAN_A_PINHOLE": "MIN_INVERTED_INK",
    "LEAST_CONTRAST": "MIN_CONTRAST",
}


def in_c(name):
    found = re.search(rf"\b{IN_C_AS.get(name, name)} = (\d+)(?: (<<|\*) (\d+))?\s*[,}}/]", C)
    if not found:
        return None
    left, right = int(found[1]), int(found[3] or 1)
    return left << right if found[2] == "<<" else left * right


@pytest.mark.parametrize(("module", "exempt"), PORTED.items())
def test_the_c_has_each_constant_of_python(module, exempt):
    constants = {
        name.lstrip("_"): value
        for name, value in vars(import_module(module)).items()
        if name.isupper() and type(value) is int and name.lstrip("_") not in exempt.split()
    }
    assert constants
    assert {name: in_c(name) for name in constants} == constants


def test_the_c_enlarges_with_the_same_weights():
    table = re.search(r"WEIGHTS\[.*?= (\{.*?\});", C, re.DOTALL)[1]
    assert list(map(int, re.findall(r"-?\d+", table))) == np.concatenate(WEIGHTS).ravel().tolist()
