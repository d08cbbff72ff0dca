"""tree.c: a tree's data as C source."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from numpy.typing import NDArray

from glyphsieve_io import InputError
from preclassifier.export.tables import arrays_of, longest_leaf
from preclassifier.tree.tree import Tree

#: GLYPHSIEVE_LAYOUT in c/glyphsieve.h. Raise both when a field or the features change.
LAYOUT = 1
# C99 promises no longer string, and -pedantic says so.
_LONGEST_STRING = 4095
_NUMBERS_A_LINE = 32
# Octal escapes end after three digits, where hexadecimal ones would swallow the next letter. A
# question mark could start a trigraph, and compilers disagree on how to read bytes past ASCII.
_ESCAPES = [
    chr(byte) if 32 <= byte < 127 and chr(byte) not in '"\\?' else f"\\{byte:03o}"
    for byte in range(256)
]

_HEAD = """\
/* Tree {id}, written by `glyphsieve export`. Its certificate is in README.md. */
#include "glyphsieve.h"

#if GLYPHSIEVE_LAYOUT != {layout}
#error "This tree and glyphsieve.h are from different releases. Export the tree again."
#endif

/* A row that starts on a cache line is read sooner. */
#ifdef __GNUC__
#define ALIGNED __attribute__((aligned(64)))
#else
#define ALIGNED
#endif
"""


def tree_source(tree: Tree) -> str:
    """It names no field and holds only ASCII, so it is also C++, in any encoding."""
    return "\n".join([_HEAD.format(id=tree.id, layout=LAYOUT), *_definitions(tree), ""])


def _definitions(tree: Tree) -> Iterator[str]:
    contents, arrays = tree.contents, arrays_of(tree)
    fonts = {font: number for number, font in enumerate(dict(contents.classes))}
    pairs = zip(contents.classes, contents.symbol_numbers.tolist(), strict=True)
    classes = [f"{{{fonts[name.font]},{symbol}}}" for name, symbol in pairs]
    yield _table("char *const fonts[]", map(_literal, fonts))
    yield _table("char *const symbols[]", map(_literal, contents.symbols))
    yield _table("glyphsieve_class classes[]", _lines(classes, _NUMBERS_A_LINE // 4))
    yield from (_numbers(name, array) for name, array in arrays.items() if array is not None)
    fields = {
        "id": _literal(tree.id),
        "certified": int(tree.certified),
        **{name: name for name in ("fonts", "symbols", "classes")},
        "font_count": len(fonts),
        "symbol_count": len(contents.symbols),
        "class_count": len(classes),
        "longest_leaf": longest_leaf(tree),
        "axes": len(tree.structure.projections.biases),
        **{name: "NULL" if array is None else name for name, array in arrays.items()},
        "longest_reach": tree.gate.reaches.max(initial=0) if tree.gate else 0,
        "familiar": tree.gate.anchors.familiar[0] if tree.gate else 0,
    }
    yield "const glyphsieve_tree GLYPHSIEVE_TREE = {"
    yield from (f"    /* {name} */ {value}," for name, value in fields.items())
    yield "};"


def _numbers(name: str, array: NDArray[Any]) -> str:
    values = list(map(str, array.ravel().tolist())) or ["0"]  # C has no empty array
    return _table(f"{array.dtype.name}_t {name}[] ALIGNED", _lines(values, _NUMBERS_A_LINE))


def _lines(values: Sequence[str], length: int) -> Iterator[str]:
    return (",".join(values[start : start + length]) for start in range(0, len(values), length))


def _table(declaration: str, lines: Iterable[str]) -> str:
    body = ",\n".join(lines)
    return f"static const {declaration} = {{\n{body}\n}};\n"


def _literal(text: str) -> str:
    data = text.encode("utf-8", "backslashreplace")
    if 0 in data or len(data) > _LONGEST_STRING:
        raise InputError(
            f"The name {text[:40]!r} cannot be a C string: it has a NUL or over "
            f"{_LONGEST_STRING:,} bytes. Rename it, and build the tree again."
        )
    return '"' + "".join(_ESCAPES[byte] for byte in data) + '"'
