"""The typefaces that ship with glyphsieve."""

from functools import cache
from importlib.resources import files

from fonts.face import Face
from glyphsieve_io import InputError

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
    data = (files("fonts") / "tex_gyre" / f"texgyre{id}.otf").read_bytes()
    return Face(id, f"TeX Gyre {family.title()}", style.title(), data)
