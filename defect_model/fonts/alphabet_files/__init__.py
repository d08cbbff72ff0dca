"""Alphabet files as other tools write them.

A file in none of these forms is one string, in which every character with ink is a symbol.
"""

import regex

from defect_model.fonts.alphabet_files import layouts, syntaxes
from defect_model.fonts.alphabet_files.reading import Reading
from glyphsieve_io import InputError, decode_text
from glyphsieve_io.limits import check_limit

# More than a line of a unicharset takes, even in UTF-16.
_BYTES_PER_SYMBOL = 256
# The surest first.
_FORMS = (
    syntaxes.read_json,
    syntaxes.read_unicharset,
    syntaxes.read_setting,
    syntaxes.read_code_points,
    layouts.read_table,
    layouts.read_joined_forms,
    layouts.read_lines,
    layouts.read_chart,
)
# Markdown's, around what was copied from a page, and Excel's line that names the delimiter.
_WRAPPING = regex.compile(r"```\w*|sep=.")
_FENCED = regex.compile(r"(?s)\A\s*```\w*\s*\n(.*)\n\s*```\s*\Z")
_LIKE_JSON = regex.compile(r"""[\[{(]\s*["'“‘].+["'”’]\s*[,:]\s*["'“‘\[\d]""", regex.DOTALL)


def read_alphabet(data: bytes, name: str) -> Reading:
    """The alphabet in the file called `name`, in whichever form it is."""
    check_limit(
        "max_classes", len(data) // _BYTES_PER_SYMBOL, f"the least number of symbols in {name}"
    )
    text = decode_text(data, name)
    reading = other_form(text)
    if reading is None and _LIKE_JSON.match(text.strip()):
        raise InputError(
            f"{name} looks like JSON, and no alphabet can be read from it. Write one list, with "
            'straight quotes, such as ["a", "b", "fi"], or put one symbol on each line.'
        )
    reading = reading or Reading(_FENCED.sub(r"\1", text))
    return reading._replace(warnings=tuple(f"{name}: {each}" for each in reading.warnings))


def other_form(text: str) -> Reading | None:
    """What a text holds if it is more than a string of symbols."""
    lines = [line.strip(" \t\ufeff") for line in regex.split("[\r\n]", text)]
    lines = [line for line in lines if line and not _WRAPPING.fullmatch(line)]
    readings = (read(lines) for read in _FORMS) if lines else ()
    return next(filter(None, readings), None)
