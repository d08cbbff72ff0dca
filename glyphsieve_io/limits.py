"""The stated limits on input, set well above real use and changed by environment variables."""

import os
from dataclasses import dataclass, fields
from functools import cache

from glyphsieve_io.errors import InputError, LimitError


@dataclass(frozen=True)
class Limits:
    """Each field is read from the variable of its name, such as GLYPHSIEVE_MAX_PIXELS."""

    max_body_bytes: int = 256 * 2**20
    max_pixels: int = 80_000_000  # An A3 page at 600 ppi has 70 million.
    max_batch: int = 10_000
    max_batch_pixels: int = 1_000_000_000  # 10,000 glyphs of 300 x 300, or 14 such pages.
    max_archive_bytes: int = 2**30  # After unpacking.
    max_classes: int = 200_000
    max_leaves: int = 2**20
    max_glyph_pixels: int = 1024  # Pixels per em: 245 points at 300 ppi.
    max_samples_per_class: int = 1_000_000_000
    max_dataset_glyphs: int = 5_000_000
    max_dataset_pixels: int = 500_000_000  # A stored dataset must fit one Redis value.
    max_queued_jobs: int = 1000
    max_xml_elements: int = 1_000_000  # A dense page of PAGE XML with glyphs has 30,000.
    max_page_blobs: int = 100_000  # On a page to read or align. A dense one has 10,000.
    max_font_seconds: int = 60  # Of CPU, to read an uploaded font and draw each glyph once.
    max_work_seconds: int = 300  # Of CPU, for one request. The Python client waits this long.
    max_work_bytes: int = 8 * 2**30  # For one request.
    max_silence_seconds: int = 8  # Of a worker, before its task goes to another.


@cache
def limits() -> Limits:
    """The limits of this process. `limits.cache_clear()` makes it read the variables again."""
    return Limits(**{field.name: _read(field.name) for field in fields(Limits)})


def adopt_limits(given: Limits) -> None:
    """Take on the limits of another process, and pass them on to any that this one starts."""
    os.environ.update({_variable(name): str(value) for name, value in vars(given).items()})
    limits.cache_clear()


def check_limit(name: str, value: float, what: str) -> None:
    """Raise LimitError if `value` is over the limit `name`, a field of `Limits`.

    `what` says what was counted, as in "the number of classes".
    """
    limit: int = getattr(limits(), name)
    if not value <= limit:  # Written so that NaN is refused too.
        shown = f"{value:,}" if isinstance(value, int) else f"{value:,.1f}"
        raise LimitError(
            f"{what[:1].upper()}{what[1:]} is {shown}, over the limit of {limit:,}. "
            f"Use less, or raise {_variable(name)}."
        )


def _variable(name: str) -> str:
    return f"GLYPHSIEVE_{name.upper()}"


def _read(name: str) -> int:
    text = os.environ.get(_variable(name), "").strip()
    if not text:
        default: int = getattr(Limits, name)
        return default
    if not text.replace("_", "").isdecimal() or not (value := int(text.replace("_", ""))):
        raise InputError(f"{_variable(name)} is {text!r}. Set it to a whole number above zero.")
    return value
