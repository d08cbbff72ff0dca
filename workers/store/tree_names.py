"""What to call a tree that was given no name."""

from collections.abc import Sequence
from functools import cache

from defect_model.datasets.source import FONT_PREFIX
from defect_model.fonts import (
    ALPHABET_PRESETS,
    BUNDLED_IDS,
    FONT_PRESETS,
    bundled_face,
    preset_alphabet,
)
from defect_model.fonts.alphabets import some
from preclassifier.tree.certificate import Certificate
from preclassifier.tree.scope import Font

_MOST_FAMILIES, _MOST_SYMBOLS = 2, 10


def default_name(certificate: Certificate) -> str:
    """Its fonts times its alphabet, such as "Termes, Heros × ascii"."""
    return f"{_fonts(certificate.fonts)} × {_alphabet(certificate.alphabet)}"


def _fonts(fonts: Sequence[Font]) -> str:
    ids = {font.id for font in fonts}
    preset = next((name for name, own in FONT_PRESETS.items() if ids == set(own)), None)
    return preset or some(list(dict.fromkeys(map(_family, fonts))), _MOST_FAMILIES)


def _family(font: Font) -> str:
    if font.id in BUNDLED_IDS:
        return bundled_face(font.id).family.removeprefix("TeX Gyre ")
    return "Real glyphs" if font.id.startswith(FONT_PREFIX) else font.name or font.id


def _alphabet(symbols: Sequence[str]) -> str:
    spelt_out = " ".join(symbols) if len(symbols) <= _MOST_SYMBOLS else f"{len(symbols):,} symbols"
    return _presets().get(frozenset(symbols), spelt_out)


@cache
def _presets() -> dict[frozenset[str], str]:
    return {frozenset(preset_alphabet(name).symbols): name for name in ALPHABET_PRESETS}
