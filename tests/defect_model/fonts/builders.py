"""Small fonts made of rectangles, whose right pixels are known without a rasteriser."""

import io

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTCollection, TTFont
from fontTools.ttLib.tables.DefaultTable import DefaultTable
from fontTools.ttLib.tables.TupleVariation import TupleVariation

from defect_model.fonts import read_faces

UNITS_PER_EM = 1000
ADVANCE = 800
# Left, bottom, right and top, in font units.
STEM = (100, 0, 200, 700)
MISSING_BOX = (50, 0, 550, 700)


def builder(shapes, family="Boxes", style="Regular", *, marks="", features=None):
    """`shapes` maps a character, or the name of an unencoded glyph, to its rectangles."""
    names = {key: f"u{ord(key):04X}" if len(key) == 1 else key for key in shapes}
    outlines = {".notdef": [MISSING_BOX]} | {names[key]: boxes for key, boxes in shapes.items()}
    without_advance = {names[mark] for mark in marks}
    font = FontBuilder(UNITS_PER_EM)
    font.setupGlyphOrder(list(outlines))
    font.setupCharacterMap({ord(key): name for key, name in names.items() if len(key) == 1})
    font.setupGlyf({name: _glyph(boxes) for name, boxes in outlines.items()})
    font.setupHorizontalMetrics(
        {
            name: (0 if name in without_advance else ADVANCE, min(boxes, default=[0])[0])
            for name, boxes in outlines.items()
        }
    )
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": family, "styleName": style}, mac=False)
    font.setupOS2()
    font.setupPost()
    font.updateHead(created=0, modified=0)
    if features:
        font.addOpenTypeFeatures(features)
    return font


def _glyph(boxes):
    pen = TTGlyphPen(None)
    for left, bottom, right, top in boxes:
        pen.moveTo((left, bottom))
        for point in [(left, top), (right, top), (right, bottom)]:
            pen.lineTo(point)
        pen.closePath()
    return pen.glyph()


def saved(font, flavor=None):
    font.flavor, font.recalcTimestamp = flavor, False
    file = io.BytesIO()
    font.save(file)
    return file.getvalue()


def font_file(shapes=None, *names, **options):
    return saved(builder(shapes or {"I": [STEM]}, *names, **options).font)


def stem_font(width, *names):
    """A font whose "I" is `width` hundredths of an em wide."""
    return font_file({"I": [(100, 0, 100 + 10 * width, 700)]}, *names)


def face_of(shapes=None, *names, **options):
    (face,) = read_faces(font_file(shapes, *names, **options))
    return face


def repacked(data, flavor):
    return saved(TTFont(io.BytesIO(data), recalcBBoxes=False), flavor)


def collection(*files):
    fonts = TTCollection()
    fonts.fonts = [TTFont(io.BytesIO(data), recalcTimestamp=False) for data in files]
    file = io.BytesIO()
    fonts.save(file)
    return file.getvalue()


def variable_font(instances):
    """An "I" whose stem is a quarter of the weight wide: 100 units at the default of 400."""
    font = builder({"I": [STEM]}, "Flex")
    named = [{"stylename": name, "location": {"wght": w}} for name, w in instances.items()]
    font.setupFvar([("wght", 400, 400, 1000, "Weight")], named)
    deltas = [(0, 0), (0, 0), (150, 0), (150, 0)] + [(0, 0)] * 4
    font.setupGvar({"u0049": [TupleVariation({"wght": (0, 1, 1)}, deltas)]})
    return saved(font.font)


def symbol_font():
    """A font as Wingdings is encoded: only a (3,0) cmap, with "I" at U+F049."""
    font = builder({"\uf049": [STEM]}).font
    (table,) = (table for table in font["cmap"].tables if table.platformID == 3)
    table.platEncID = 0
    font["cmap"].tables = [table]
    return saved(font)


def picture_font(tag, keep_outline_tables):
    """A font whose glyphs are pictures in the table `tag`, with no outline of its own."""
    font = TTFont(io.BytesIO(font_file({"I": []})), recalcBBoxes=False)
    if not keep_outline_tables:
        del font["glyf"], font["loca"]
    font[tag] = DefaultTable(tag)
    font[tag].data = b"\0\3\0\0\0\0\0\0"
    return saved(font)
