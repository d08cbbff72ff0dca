"""The typefaces that ship with glyphsieve. fonts/README.md gives their sources and licences."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

from defect_model.fonts.face import Face
from glyphsieve_io import InputError

# Found by its place and not imported, since a user's own fonts.py would stand in the way.
_FOLDER = Path(__file__).parents[2] / "fonts"


class _Entry(NamedTuple):
    family: str
    file: str
    stands_in_for: str


_TEX_GYRE = {
    "termes": "Times",
    "heros": "Helvetica, Arial",
    "cursor": "Courier",
    "pagella": "Palatino",
    "adventor": "Avant Garde",
    "bonum": "Bookman",
    "schola": "Century Schoolbook",
}
_CLASSIC = {
    f"{name}-{style}": _Entry(
        f"TeX Gyre {name.title()}", f"tex_gyre/texgyre{name}-{style}.otf", original
    )
    for name, original in _TEX_GYRE.items()
    for style in ("regular", "italic", "bold")
    if (name, style) != ("adventor", "bold")
}
# An id ends in its style.
_FACES = _CLASSIC | {
    "oldstandard-regular": _Entry(
        "Old Standard", "old_standard/OldStandard-Regular.ttf", "19th-century books"
    ),
    "oldstandard-italic": _Entry(
        "Old Standard", "old_standard/OldStandard-Italic.ttf", "19th-century books"
    ),
    "garamond-regular": _Entry(
        "EB Garamond", "eb_garamond/EBGaramond08-Regular.otf", "Garamond, Caslon"
    ),
    "garamond-italic": _Entry(
        "EB Garamond", "eb_garamond/EBGaramond12-Italic.otf", "Garamond, Caslon"
    ),
    "lmroman-regular": _Entry(
        "Latin Modern Roman", "latin_modern/lmroman10-regular.otf", "Computer Modern"
    ),
    "lmmono-regular": _Entry(
        "Latin Modern Mono", "latin_modern/lmmono10-regular.otf", "Typewriters"
    ),
    "typewriter-regular": _Entry(
        "GNUTypewriter", "gnu_typewriter/GNUTypewriter.ttf", "Manual typewriters"
    ),
    "3270-condensed": _Entry("3270", "ibm_3270/3270Condensed-Regular.ttf", "Tills, terminals"),
    "leaguemono-condensed": _Entry("League Mono", "league_mono/LeagueMono-Condensed.otf", "Tills"),
    "ocrb-regular": _Entry("OCR-B", "ocr_b/OCRB.otf", "Passports, bar codes"),
    "roboto-condensed": _Entry("Roboto", "roboto/RobotoCondensed-Regular.ttf", "Arial Narrow, DIN"),
    "opensans-condensed-bold": _Entry("Open Sans", "open_sans/OpenSans-CondBold.ttf", "Headlines"),
    "dejavusans-regular": _Entry("DejaVu Sans", "dejavu/DejaVuSans.ttf", "Verdana, Tahoma"),
    "dejavumono-regular": _Entry(
        "DejaVu Sans Mono", "dejavu/DejaVuSansMono.ttf", "Menlo, Consolas"
    ),
    "carlito-regular": _Entry("Carlito", "carlito/Carlito-Regular.ttf", "Calibri"),
}

BUNDLED_IDS: tuple[str, ...] = tuple(_FACES)
#: For each id, the common typefaces or the kind of print that the face resembles.
STANDS_IN_FOR: dict[str, str] = {id: entry.stands_in_for for id, entry in _FACES.items()}
FONT_PRESETS: dict[str, tuple[str, ...]] = {"classic20": tuple(_CLASSIC), "broad": BUNDLED_IDS}


@cache
def bundled_face(id: str) -> Face:
    """The bundled face with this id, such as "termes-regular"."""
    if id not in _FACES:
        raise InputError(f"There is no bundled font {id!r}. Use one of {', '.join(BUNDLED_IDS)}.")
    entry, style = _FACES[id], " ".join(id.split("-")[1:]).title()
    return Face(id, entry.family, style, (_FOLDER / entry.file).read_bytes())
