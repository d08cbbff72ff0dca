"""The typefaces that ship with glyphsieve."""

from functools import cache
from pathlib import Path

from defect_model.fonts.face import Face
from glyphsieve_io import InputError

# Found by its place and not imported, since a user's own fonts.py would stand in the way.
_FOLDER = Path(__file__).parents[2] / "fonts"
_FAMILIES = ("termes", "heros", "cursor", "pagella", "adventor", "bonum", "schola")

BUNDLED_IDS: tuple[str, ...] = tuple(
    f"{family}-{style}"
    for family in _FAMILIES
    for style in ("regular", "italic", "bold")
    if (family, style) != ("adventor", "bold")
)
FONT_PRESETS: dict[str, tuple[str, ...]] = {"classic20": BUNDLED_IDS}


@cache
def bundled_face(id: str) -> Face:
    """The bundled face with this id, such as "termes-regular"."""
    if id not in BUNDLED_IDS:
        raise InputError(f"There is no bundled font {id!r}. Use one of {', '.join(BUNDLED_IDS)}.")
    family, style = id.split("-")
    data = (_FOLDER / "tex_gyre" / f"texgyre{id}.otf").read_bytes()
    return Face(id, f"TeX Gyre {family.title()}", style.title(), data)
