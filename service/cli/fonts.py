"""glyphsieve fonts"""

from collections.abc import Sequence
from typing import Annotated, Any

from typer import Argument

from service.cli import options
from service.cli.output import print_json, warn

_HEADINGS = {
    "id": "Id",
    "family": "Family",
    "style": "Style",
    "presets": "Presets",
    "stands_in_for": "Stands in for",
}


def fonts(
    names: Annotated[
        list[str] | None,
        Argument(metavar="FONT...", help="List only these, given as for --font."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """List the bundled fonts and what each stands in for, or the faces that a --font would give.

    \b
    Examples:
      glyphsieve fonts
      glyphsieve fonts "DejaVu Sans Bold" my-fonts/
    """
    from defect_model.fonts import BUNDLED_IDS, FONT_PRESETS, STANDS_IN_FOR
    from glyphsieve.local import LocalLibrary

    library = LocalLibrary()
    faces = [library.face(each) for each in dict.fromkeys(library.font_ids(names or BUNDLED_IDS))]
    warn(library.warnings)
    rows = [
        {
            "id": face.id,
            "family": face.family,
            "style": face.style,
            "bundled": face.id in BUNDLED_IDS,
            "presets": [name for name, ids in FONT_PRESETS.items() if face.id in ids],
            "stands_in_for": STANDS_IN_FOR.get(face.id),
        }
        for face in faces
    ]
    if as_json:
        print_json({"fonts": rows, "presets": FONT_PRESETS})
        return
    _print_table(rows)
    if not names:
        presets = ", ".join(f"{name} ({len(ids)} faces)" for name, ids in FONT_PRESETS.items())
        print("\n--font takes an id, a file, a folder, an installed font's name or a preset:")
        print(f"{presets}.")


def _print_table(rows: Sequence[dict[str, Any]]) -> None:
    def text(value: str | list[str] | None) -> str:
        return ", ".join(value) if isinstance(value, list) else value or ""

    columns = [
        [heading, *(text(row[field]) for row in rows)]
        for field, heading in _HEADINGS.items()
        if any(row[field] for row in rows)
    ]
    padded = ([cell.ljust(max(map(len, column))) for cell in column] for column in columns)
    for cells in zip(*padded, strict=True):
        print("  ".join(cells).rstrip())
