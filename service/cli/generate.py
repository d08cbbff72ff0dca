"""glyphsieve generate"""

import re
from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from glyphsieve_io import InputError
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
        int | None, Option(metavar="N", help="Draw this many images of each class. Default: 1.")
    ] = None,
    seed: options.Seed = None,
    shape: Annotated[
        str | None,
        Option(metavar="HxW", help="Give every image one height and width, such as 32x32."),
    ] = None,
    framing: Annotated[
        Literal["ink", "line"] | None,
        Option(
            help="With --shape: ink, the default, enlarges each glyph to fill it, and line keeps "
            "its size and height on a line of text."
        ),
    ] = None,
    grey: Annotated[
        bool, Option("--grey", help="Keep the sensor's grey levels, with no threshold.")
    ] = False,
    tones: Annotated[
        str | None,
        Option(
            metavar="PRESET_OR_FILE",
            help="Draw in grey, with the tones plain, scan or photo, or those of a JSON file.",
        ),
    ] = None,
    output_format: Annotated[
        Literal["png", "box", "npz"],
        Option(
            "--format",
            help="Write PNGs and a metadata.csv, Tesseract's box pairs, or one samples.npz.",
        ),
    ] = "png",
    as_json: options.Json = False,
) -> None:
    """Write degraded glyphs, with their labels and drawn parameters.

    \b
    Example:
      glyphsieve generate --font termes-regular --alphabet abc --count 100 --seed 1 --out glyphs
      glyphsieve generate --alphabet-preset digits --shape 32x32 --grey --format npz --out grey
    """
    from defect_model.export import SampleStream, write_folder
    from glyphsieve.local import LocalLibrary
    from glyphsieve.sample_request import SampleRequest
    from glyphsieve_io.validation import validate
    from preclassifier.building.classes import font_classes
    from service.cli import inputs

    library = LocalLibrary()
    fields = inputs.given(
        fonts=library.font_ids(fonts) if fonts else None,
        alphabet=inputs.alphabet_field(alphabet, alphabet_file, alphabet_preset),
        defects=inputs.defects_field(defects),
        count=count,
        seed=seed,
        shape=None if shape is None else _sides(shape),
        framing=framing,
        grey=grey or None,
        tones=inputs.defects_field(tones),
    )
    request = validate(SampleRequest, fields)
    resolved = font_classes(request, library.face, seed=request.seed)
    symbols = resolved.symbols
    if not as_json:
        inputs.show_symbols(symbols)
    warn(warnings := library.warnings + resolved.warnings)
    samples = SampleStream(resolved.sources, request.count, request)
    write_folder(samples, out, output_format)
    warn(samples.warnings)
    counts = {"images": len(samples), "blank": samples.blank, "classes": len(samples.sources)}
    if as_json:
        print_json(
            {"out": str(out), **counts, "symbols": symbols, "warnings": warnings + samples.warnings}
        )
    else:
        print(f"Wrote {counts['images']:,} images of {counts['classes']:,} classes to {out}")


def _sides(text: str) -> list[int]:
    """The height and the width. One number is a square."""
    found = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[xX×,*]\s*([0-9]{1,9})\s*)?", text)
    if not found:
        raise InputError(f"--shape is {text!r}. Give the height and the width, such as 32x32.")
    return [int(found[1]), int(found[2] or found[1])]
