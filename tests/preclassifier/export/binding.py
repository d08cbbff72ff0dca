"""The exported library, called through ctypes as `Tree.lookup` is called."""

import ctypes
from ctypes import POINTER, byref, c_char_p, c_int, c_int32, c_size_t, c_ssize_t, c_uint32, c_void_p

from preclassifier import Shortlist

POLARITIES = ("auto", "dark", "light")


def struct(**fields):
    return type("Struct", (ctypes.Structure,), {"_fields_": list(fields.items())})


Image = struct(pixels=c_void_p, width=c_size_t, height=c_size_t, stride=c_ssize_t)
Options = struct(polarity=c_int, widen=c_uint32)
Verdict = struct(polarity=c_int, doubt=c_char_p)
Match = struct(symbol=c_char_p, font=c_char_p, number=c_uint32, score=c_int32)
Found = struct(
    symbols=POINTER(Match),
    classes=POINTER(Match),
    symbol_count=c_size_t,
    class_count=c_size_t,
    leaf=c_int32,
    unfamiliar=c_int,
)


class Library:
    def __init__(self, path):
        self.c = ctypes.CDLL(str(path))
        self.c.glyphsieve_message.restype = c_char_p
        self.tree = byref(c_int.in_dll(self.c, "glyphsieve_exported"))
        memory = ctypes.create_string_buffer(1 << 24)
        self.workspace = memory, c_size_t(len(memory))

    def lookup(self, arrays, polarity="auto"):
        """The shortlists of a set, and its warnings."""
        images = (Image * len(arrays))(
            *(Image(a.ctypes.data, *a.shape[::-1], a.strides[0]) for a in arrays)
        )
        ink = Verdict(POLARITIES.index(polarity))
        if polarity == "auto":
            count = c_size_t(len(images))
            assert not self.c.glyphsieve_survey(images, count, *self.workspace, byref(ink))
        # An image alone needs no survey, and must give the same without one.
        options = Options(ink.polarity if len(images) > 1 else POLARITIES.index(polarity))
        found = [self._shortlist(image, options) for image in images]
        return found, [ink.doubt.decode()] if ink.doubt else []

    def _shortlist(self, image, options):
        found = Found()
        status = self.c.glyphsieve_lookup(
            self.tree, byref(image), byref(options), *self.workspace, byref(found)
        )
        symbols, classes = found.symbols[: found.symbol_count], found.classes[: found.class_count]
        return Shortlist(
            leaf=None if status else found.leaf,
            symbols=tuple(each.symbol.decode() for each in symbols),
            classes=tuple((each.font.decode(), each.symbol.decode()) for each in classes),
            error=self.c.glyphsieve_message(status).decode() if status else None,
            scores=tuple(each.score for each in symbols),
            unfamiliar=bool(found.unfamiliar),
        )
