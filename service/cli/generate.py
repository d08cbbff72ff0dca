"""glyphsieve generate"""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from service.cli import options
from service.cli.output import print_json, warn


def generate(
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write. No file is replaced.")],
    fonts: options.Fonts = None,
    alphabet: options.Alphabet = None,
    alphabet_file: options.AlphabetFile = None,
    alphabet_preset: options.AlphabetPreset = None,
    defects: options.Defects = None,
    count: Annotated[
        int | None, Option(metavar="N", help="Images of each class. Default: 1.")
    ] = None,
    seed: options.Seed = None,
    output_format: Annotated[
        Literal["png", "box", "npz"],
        Option(
            "--format",
            help="PNGs and a metadata.csv, Tesseract's TIFF and box pairs, or one samples.npz.",
        ),
    ] = "png",
    as_json: options.Json = False,
) -> None:
    """Write degraded glyphs, with their labels and drawn parameters.

    \b
    Example:
      glyphsieve generate --font termes-regular --alphabet abc --count 100 --seed 1 --out glyphs
    """
    from defect_model.export import SampleStream, write_folder
    from glyphsieve.local import LocalLibrary
    from glyphsieve_io.validation import validate
    from preclassifier.building.classes import font_classes
    from service.cli import inputs
    from service.sample_request import SampleRequest

    library = LocalLibrary()
    fields = inputs.given(
        fonts=library.font_ids(fonts) if fonts else None,
        alphabet=inputs.alphabet_field(alphabet, alphabet_file, alphabet_preset),
        defects=inputs.defects_field(defects),
        count=count,
        seed=seed,
    )
    request = validate(SampleRequest, fields)
    resolved = font_classes(request, library.face, seed=request.seed)
    warn(resolved.warnings)
    samples = SampleStream(resolved.sources, request.count)
    write_folder(samples, out, output_format)
    warn(samples.warnings)
    counts = {"images": len(samples), "blank": samples.blank, "classes": len(samples.sources)}
    if as_json:
        print_json({"out": str(out), **counts, "warnings": resolved.warnings + samples.warnings})
    else:
        print(f"Wrote {counts['images']:,} images of {counts['classes']:,} classes to {out}")
