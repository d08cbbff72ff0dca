"""Typefaces, alphabets, and the clean artwork of a glyph. Internal to glyphsieve."""

from defect_model.fonts.alphabets import ALPHABET_PRESETS, Alphabet, parse_alphabet, preset_alphabet
from defect_model.fonts.artwork import Artwork, draw_artwork
from defect_model.fonts.bundled import BUNDLED_IDS, FONT_PRESETS, STANDS_IN_FOR, bundled_face
from defect_model.fonts.face import Face
from defect_model.fonts.files import read_faces
from defect_model.fonts.isolated import read_faces_isolated
from defect_model.fonts.selection import Selection, select_classes

__all__ = [
    "ALPHABET_PRESETS",
    "BUNDLED_IDS",
    "FONT_PRESETS",
    "STANDS_IN_FOR",
    "Alphabet",
    "Artwork",
    "Face",
    "Selection",
    "bundled_face",
    "draw_artwork",
    "parse_alphabet",
    "preset_alphabet",
    "read_faces",
    "read_faces_isolated",
    "select_classes",
]
