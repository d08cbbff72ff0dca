"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

Json = Annotated[bool, Option("--json", help="Print the result as one line of JSON.")]
TreeFile = Annotated[Path, Argument(metavar="TREE.npz", help="A built or fetched tree.")]
Polarity = Annotated[
    Literal["auto", "dark", "light"], Option(help="Say whether the ink is dark or light.")
]
JobFile = Annotated[
    Path | None,
    Argument(metavar="JOB.json", help="Read the request from a file. Options override it."),
]
Fonts = Annotated[
    list[str] | None,
    Option(
        "--font",
        metavar="FONT",
        help="Use a bundled font's id, a font file, a folder of them, an installed font's name, or "
        "the preset broad or classic20 (the default). Repeat it for more.",
    ),
]
Alphabet = Annotated[
    str | None, Option(metavar="TEXT", help="Write out the symbols, without ranges or commas.")
]
AlphabetFile = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Read the symbols from a file: in a row, one on each line, as JSON or a unicharset.",
    ),
]
AlphabetPreset = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="Use digits, ascii, european (the default), jis-level-1 or gb2312-level-1.",
    ),
]
Defects = Annotated[
    str | None,
    Option(metavar="PRESET_OR_FILE", help="Use a defect preset, or the defects in a JSON file."),
]
Seed = Annotated[int | None, Option(metavar="S", help="Set the random seed. Default: 0.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Use this many workers. Default: one for each core.")
]
RedisUrl = Annotated[
    str | None, Option(metavar="URL", help="Use your own Redis, at redis://HOST:PORT/DB.")
]
