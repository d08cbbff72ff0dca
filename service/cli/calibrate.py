"""glyphsieve calibrate"""

import json
import sys
from typing import Annotated

from typer import Option

from service.cli import datasets, options
from service.cli.output import print_json, warn


def calibrate(
    data: datasets.Data,
    fonts: options.Fonts = None,
    resolution: Annotated[
        float, Option(metavar="PPI", help="Give the scans' resolution, to state sizes in points.")
    ] = 300,
    polarity: datasets.Polarity = "auto",
    encoding: datasets.Encoding = None,
    as_json: options.Json = False,
) -> None:
    """Estimate a scanner's defects from real glyphs, and print them for `--defects`.

    Nothing is checked. For a tree, `build --calibrate DATA` also tests whether they help.

    \b
    Example:
      glyphsieve calibrate scans/*.box --resolution 300 > defects.json
    """
    from glyphsieve.local import LocalLibrary
    from preclassifier import calibration

    library = LocalLibrary()
    faces = [library.face(each) for each in library.font_ids(fonts or ["classic20"])]
    warn(library.warnings)
    dataset = datasets.read_data(data, polarity, encoding)
    result = calibration.calibrate(dataset, faces, resolution=resolution)
    if as_json:
        print_json(result.model_dump(mode="json"))
        return
    for fit in result.groups:
        print(
            f"{fit.group or 'All glyphs'}: like {fit.font} at {fit.size:g} points, "
            f"blur {fit.blur:g}, threshold {fit.threshold:g}",
            file=sys.stderr,
        )
    print(*result.notes, sep="\n", file=sys.stderr)
    lines = [f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in result.defects.items()]
    print("{", ",\n".join(lines), "}", sep="\n")
