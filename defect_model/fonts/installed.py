"""The fonts on this machine, by the names that a font menu shows."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import uharfbuzz as hb

from defect_model.fonts.files import FAMILY_NAMES, STYLE_NAMES, name_of

FONT_SUFFIXES = (".ttf", ".otf", ".ttc", ".otc", ".woff", ".woff2")

_FULL_NAME, _POSTSCRIPT_NAME = 4, 6
# What a family's name alone stands for, the likeliest first.
PLAIN_STYLES = ("regular", "book", "roman", "normal", "medium")


class InstalledFont(NamedTuple):
    family: str
    style: str
    path: Path
    member: int  # Its place in a collection.
    #: Its own names and its family's, in every language that the font has, as `name_key` has them.
    names: frozenset[str]
    family_names: frozenset[str]


def name_key(name: str) -> str:
    """The same for "DejaVu Sans Bold" and "dejavusans-bold"."""
    return "".join(filter(str.isalnum, name.casefold()))


def find_installed(name: str, fonts: list[InstalledFont]) -> InstalledFont | None:
    """The face of that name, or else the plainest face of that family."""

    def plainness(font: InstalledFont) -> tuple[int, bool, int]:
        style = font.style.casefold()
        rank = PLAIN_STYLES.index(style) if style in PLAIN_STYLES else len(PLAIN_STYLES)
        return rank, "italic" in style or "oblique" in style, len(style)

    key = name_key(name)
    named = [font for font in fonts if key in font.names or key in font.family_names]
    return min(named, key=plainness, default=None)


def installed_fonts() -> list[InstalledFont]:
    """Every face in the system's usual folders, the user's own first."""
    paths = (path for folder in _font_folders() for path in files_under(folder))
    return [f for path in paths if path.suffix.lower() in FONT_SUFFIXES for f in _faces_in(path)]


def files_under(folder: Path) -> Iterator[Path]:
    """By name and at any depth, without what is hidden or left by a Mac's archiver."""
    seen = set()
    for parent, folders, files in os.walk(folder, followlinks=True):
        # A link may lead back to a folder above it.
        is_new = (real := os.path.realpath(parent)) not in seen
        seen.add(real)
        folders[:] = sorted(filter(_is_shown, folders)) if is_new else []
        yield from (Path(parent, name) for name in sorted(filter(_is_shown, files)) if is_new)


def _is_shown(name: str) -> bool:
    return not name.startswith(".") and name != "__MACOSX"


def _font_folders() -> list[Path]:
    def setting(name: str, default: str) -> str:
        return os.environ.get(name) or default

    folders: list[str]
    if sys.platform == "win32":
        own = setting("LOCALAPPDATA", "~/AppData/Local")
        folders = [f"{own}/Microsoft/Windows/Fonts", f"{setting('WINDIR', 'C:/Windows')}/Fonts"]
    else:
        shared = [*setting("XDG_DATA_DIRS", "").split(":"), "/usr/local/share", "/usr/share"]
        roots = [setting("XDG_DATA_HOME", "~/.local/share"), *filter(None, shared)]
        folders = ["~/.fonts", *(f"{root}/fonts" for root in roots)]
        folders += ["~/Library/Fonts", "/Library/Fonts", "/System/Library/Fonts"]
    # Unlike Path's own, this does not fail for a user without a home.
    return list(dict.fromkeys(Path(os.path.expanduser(each)) for each in folders))  # noqa: PTH111


def _faces_in(path: Path) -> Iterator[InstalledFont]:
    """The file is mapped, and only its names are read."""
    try:
        blob = hb.Blob.from_file_path(path)
    except (hb.HarfBuzzError, UnicodeError):
        return
    for member in range(hb.Face(blob).count):
        face = hb.Face(blob, member)
        # As `read_faces` names them.
        family, own_style = name_of(face, FAMILY_NAMES), name_of(face, STYLE_NAMES) or "Regular"
        families = _keys(face, FAMILY_NAMES[:1]) or _keys(face, FAMILY_NAMES)
        instances = (name_of(face, (each.subfamily_name_id,)) for each in face.named_instances)
        for style in dict.fromkeys([own_style, *filter(None, instances)]):
            names = {each + name_key(style) for each in families}
            if style == own_style:
                names |= _keys(face, (_FULL_NAME, _POSTSCRIPT_NAME))
            yield InstalledFont(family, style, path, member, frozenset(names), families)


def _keys(face: hb.Face, ids: tuple[int, ...]) -> frozenset[str]:
    entries = (entry for entry in face.list_names() if entry.name_id in ids)
    names = (face.get_name(entry.name_id, entry.language) or "" for entry in entries)
    return frozenset(filter(None, map(name_key, names)))
