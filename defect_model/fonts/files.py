"""From a font file of any packaging to its plain, static faces."""

import codecs
import hashlib
import io
import re
import struct
import unicodedata
from collections.abc import Iterator
from itertools import islice

import uharfbuzz as hb
from fontTools.ttLib import TTFont
from fontTools.ttLib.sfnt import SFNTWriter

from defect_model.fonts.artwork import TRIAL_PIXELS_PER_EM
from defect_model.fonts.face import Face
from defect_model.fonts.raster import rasterise
from glyphsieve_io import InputError
from glyphsieve_io.errors import blaming_input
from glyphsieve_io.limits import check_limit

_COLLECTION = b"ttcf"
_WEB_FONTS = (b"wOFF", b"wOF2")
_SIGNATURES = (b"\0\1\0\0", b"OTTO", b"true", _COLLECTION, *_WEB_FONTS)
_OTHER_FILES = {
    b"%!": "a PostScript Type 1 font",
    b"\x80\x01": "a PostScript Type 1 font",
    b"STARTFONT": "a bitmap font (BDF), without outlines",
    b"\x01fcp": "a bitmap font (PCF), without outlines",
    b"\x36\x04": "a bitmap font (PSF), without outlines",
    b"\x72\xb5\x4a\x86": "a bitmap font (PSF), without outlines",
    b"PILfont": "a bitmap font (Pillow's), without outlines",
    b"info face": "a bitmap font (BMFont), without outlines",
    b"BMF": "a bitmap font (BMFont), without outlines",
    b"MZ": "a Windows bitmap font (FON) or a program",
    b"\x1f\x8b": "compressed with gzip, as bitmap fonts (.pcf.gz) often are",
    b"\0\0\1\0": "a Mac resource file (.dfont)",
    b"\0\5\x16\7": "a Mac's note about a file, and not the file itself",
    b"SplineFontDB": "a FontForge source, from which a font must be generated",
    b"StartFontMetrics": "a font's metrics (AFM), without its glyphs",
    b"<": "not a font, but a web page or XML",
    b"PK": "a zip archive",
    b"version https://git-lfs": "a Git LFS pointer",
}
_EOT_SIGNATURE, _EOT_OFFSET = b"LP", 34
_REQUIRED_TABLES = {"cmap", "head", "hhea", "hmtx", "maxp"}
_PICTURE_TABLES = {
    "CBDT": "colour bitmap",
    "sbix": "colour bitmap",
    "COLR": "colour",
    "SVG ": "colour",
    "EBDT": "bitmap",
    "bdat": "bitmap",
}
_CURE = "Give a TrueType or OpenType outline font (.ttf, .otf, .ttc, .woff or .woff2)."
_DAMAGED = "The font file is damaged or truncated", "Fetch or export it again."
# Name ids, the preferred one first: the older ids split a large family into groups of four.
FAMILY_NAMES, STYLE_NAMES = (16, 1), (17, 2)
_MAX_NAME_LENGTH = 100
_MAX_SLUG_LENGTH = 48
_HASH_DIGITS = 12


def read_faces(data: bytes) -> list[Face]:
    """Every face in a font file: each member of a collection, each named instance.

    This parses in the calling process. A server uses `read_faces_isolated`.
    """
    check_signature(data)
    faces: dict[str, Face] = {}
    size = 0
    with blaming_input(*_DAMAGED):
        for member in _members(data):
            for face in _static_faces(member):
                size += len(face.data)
                check_limit("max_archive_bytes", size, "the size in bytes of the font's faces")
                _check_outlines(face)
                faces[face.id] = face
    if not faces:
        raise InputError(f"The font collection has no faces. {_CURE}")
    return list(faces.values())


def check_signature(data: bytes) -> None:
    """Refuse another kind of file by its first bytes, without parsing it."""
    if not data.startswith(_SIGNATURES):
        raise InputError(f"The file is {_other_kind(data)}. {_CURE}")


def member_of(data: bytes, number: int) -> bytes:
    """One font of a collection as a file of its own, whose faces keep their ids."""
    with blaming_input(*_DAMAGED):
        return next(islice(_members(data), number, None))


def _other_kind(data: bytes) -> str:
    if data.startswith(_EOT_SIGNATURE, _EOT_OFFSET):
        return "an Embedded OpenType font (.eot)"
    start = data.removeprefix(codecs.BOM_UTF8).lstrip()
    kinds = (kind for signature, kind in _OTHER_FILES.items() if start.startswith(signature))
    return next(kinds, "not a font" if data else "empty")


def _members(data: bytes) -> Iterator[bytes]:
    """Each font of the file as a plain sfnt, with its tables copied and not interpreted."""
    if data.startswith(_WEB_FONTS):
        (unpacked,) = struct.unpack_from(">I", data, 16)
        check_limit("max_archive_bytes", unpacked, "the unpacked size in bytes of the font")
        if data[4:8] == _COLLECTION:
            raise InputError("The file is a WOFF2 collection. Convert it to a .ttc file.")
    count = struct.unpack_from(">I", data, 8)[0] if data.startswith(_COLLECTION) else 1
    for number in range(count):
        reader = TTFont(io.BytesIO(data), fontNumber=number, lazy=True).reader
        tags = sorted(set(reader.keys()) - {"DSIG"})  # A signature does not survive repacking.
        if missing := _REQUIRED_TABLES.difference(tags):
            kind = "bitmap font" if {"EBDT", "bdat"}.intersection(tags) else "font"
            raise InputError(f"The {kind} has no {', '.join(sorted(missing))} table. {_CURE}")
        file = io.BytesIO()
        writer = SFNTWriter(file, len(tags), reader.sfntVersion)
        for tag in tags:
            writer[tag] = reader[tag]
            check_limit("max_archive_bytes", file.tell(), "the unpacked size in bytes of the font")
        writer.close()
        yield file.getvalue()


def _static_faces(data: bytes) -> Iterator[Face]:
    source = hb.Face(data)
    family = name_of(source, FAMILY_NAMES) or "Unnamed"
    style = name_of(source, STYLE_NAMES) or "Regular"
    if not source.axis_infos:
        yield _identified(family, style, data)
        return
    instances = [
        (name_of(source, (instance.subfamily_name_id,)) or style, list(instance.design_coords))
        for instance in source.named_instances
    ]
    # A font need not list its default among its named instances.
    default = [axis.default_value for axis in source.axis_infos]
    if all(location != default for _, location in instances):
        instances.insert(0, (style, default))
    for name, location in instances:
        yield _identified(family, name, _instantiate(source, location))


def _instantiate(source: hb.Face, location: list[float]) -> bytes:
    request = hb.SubsetInput()
    request.keep_everything()
    for axis, value in zip(source.axis_infos, location, strict=True):
        request.pin_axis_location(source, axis.tag, value)
    return bytes(hb.subset(source, request).blob.data)


def name_of(source: hb.Face, ids: tuple[int, ...]) -> str:
    """The first of these names that the font has, in English if it can, as one printable line."""
    entries = [entry for id in ids for entry in source.list_names() if entry.name_id == id]
    if not entries:
        return ""
    first = entries[0]
    text = source.get_name(first.name_id) or source.get_name(first.name_id, first.language) or ""
    return "".join(filter(str.isprintable, " ".join(text.split())))[:_MAX_NAME_LENGTH]


def _identified(family: str, style: str, data: bytes) -> Face:
    plain = unicodedata.normalize("NFKD", f"{family} {style}").encode("ascii", "ignore").decode()
    slug = re.sub("[^a-z0-9]+", "-", plain.lower())[:_MAX_SLUG_LENGTH].strip("-") or "font"
    digest = hashlib.sha256(data).hexdigest()[:_HASH_DIGITS]
    return Face(f"{slug}-{digest}", family, style, data)


def _check_outlines(face: Face) -> None:
    source = face.font.face
    scale = TRIAL_PIXELS_PER_EM / source.upem
    glyphs = (face.font.get_nominal_glyph(code) for code in source.unicodes)
    if any(glyph and rasterise(face.font, glyph, scale) for glyph in glyphs):
        return
    kinds = [kind for tag, kind in _PICTURE_TABLES.items() if tag in source.table_tags]
    if kinds:
        cause = f"is a {kinds[0]} font, without plain outlines"
    elif not len(source.unicodes):
        cause = "has no Unicode or symbol character map"
    else:
        cause = "has no readable outlines"
    raise InputError(f"The font {face.family!r} {cause}. {_CURE}")
