"""From a dataset to a `defects` object: fit each page, then cover them all."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field

from defect_model.datasets import Dataset
from defect_model.fonts import FONT_PRESETS, Face, bundled_face
from defect_model.fonts.artwork import drawing_fault
from defect_model.parameters import PARAMETERS, POINTS_PER_INCH
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Bitmaps, binarize
from preclassifier.calibration import fitting
from preclassifier.calibration.fitting import Fit, fit_scanner, threshold_of
from preclassifier.calibration.matching import FontMatcher
from preclassifier.glyphs.cleanup import Status, clean

DEFAULT_RESOLUTION = 300.0
MOST_FONTS = 100

_MOST_SYMBOLS, _MOST_GROUPS = 12, 6
_LEAST_SYMBOLS = 3
_GLYPHS_RANGE = (5, 100)  # of one symbol in one group
# A box this many times the usual size for its symbol is a mistake.
_OVERSIZED = 3
# A uniform distribution reaches this many standard deviations from its mean.
_UNIFORM_REACH = math.sqrt(3)
# Scans of a font's own typeface come within about 0.6, and Fraktur no nearer than 1.1.
_UNLIKE = 0.9
_LIMITS = {parameter.name: (parameter.low, parameter.high) for parameter in PARAMETERS}
_NOTES = (
    "These defects are not checked, and a tree built on them can miss more than one without. "
    "`glyphsieve build --calibrate DATA` tests them on held-out pages, and keeps the better tree.",
    "Blur and threshold trade off, as do sensitivity and jitter, and type that is bolder than the "
    "font reads as a lower threshold: use these defects together, with fonts like those named.",
    "Parameters that are not stated, the tangents among them, follow the print preset.",
)


class GroupFit(BaseModel):
    """The middle of the estimates for one page, or for all the glyphs if pages are unknown."""

    group: str
    font: str = Field(description="The font most like these glyphs.")
    font_distance: float = Field(description=f"Over {_UNLIKE}, the typeface is another.")
    size: float
    blur: float
    threshold: float


class Calibration(BaseModel):
    """The defects under which fonts look like a dataset."""

    defects: dict[str, Any] = Field(description="For the `defects` field of a job.")
    fonts: list[str] = Field(description="The fonts most like the glyphs.")
    symbols: list[str] = Field(description="The symbols that were compared.")
    glyphs: int = Field(description="The glyphs that were compared.")
    groups: list[GroupFit] = Field(description=f"Up to {_MOST_GROUPS}, from all over the dataset.")
    notes: list[str]


def calibrate(
    dataset: Dataset, faces: Sequence[Face] | None = None, *, resolution: float = DEFAULT_RESOLUTION
) -> Calibration:
    """Estimate the scanner's defects, against the closest of `faces` (by default, classic20).

    Images show only the size in pixels, so `resolution` serves to state it in points.
    """
    faces = [bundled_face(font) for font in FONT_PRESETS["classic20"]] if faces is None else faces
    _check(faces, resolution)
    symbols = _commonest_drawable(dataset, faces)
    groups = _glyphs_by_group(dataset, symbols)
    matcher = FontMatcher(faces, symbols)
    matches = {group: matcher.closest(images) for group, images in groups.items()}
    fits = {group: fit_scanner(matches[group].face, images) for group, images in groups.items()}
    notes = list(_NOTES)
    if any(match.distance > _UNLIKE for match in matches.values()):
        notes.insert(
            0,
            "No font is much like some of these glyphs, so the estimates are rough. Name a closer "
            "font, or build the tree from the dataset itself.",
        )
    fonts = list(dict.fromkeys(match.face.id for match in matches.values()))
    return Calibration(
        defects=_covering(list(fits.values()), resolution) | {"fitted_to": fonts},
        fonts=fonts,
        symbols=[symbol for symbol in symbols if any(symbol in own for own in groups.values())],
        glyphs=sum(len(own) for images in groups.values() for own in images.values()),
        groups=[
            GroupFit(
                group=group,
                font=matches[group].face.id,
                font_distance=round(matches[group].distance, 2),
                size=round(math.exp(mean[fitting.LOG_EM]) * POINTS_PER_INCH / resolution, 2),
                blur=round(mean[fitting.BLUR], 2),
                threshold=round(threshold_of(mean[fitting.BLUR], mean[fitting.SWELL]), 3),
            )
            for group, (mean, _) in fits.items()
        ],
        notes=notes,
    )


def _check(faces: Sequence[Face], resolution: float) -> None:
    low, high = _LIMITS["resolution"]
    if not low <= resolution <= high:
        raise InputError(f"The resolution is {resolution:g}. Give {low:g} to {high:g} ppi.")
    if not 1 <= len(faces) <= MOST_FONTS:
        raise InputError(f"There are {len(faces):,} fonts. Name from 1 to {MOST_FONTS}.")


def _commonest_drawable(dataset: Dataset, faces: Sequence[Face]) -> list[str]:
    """Letters and digits: a full stop or a hyphen is too small to say much."""
    symbols: list[str] = []
    for symbol, count in Counter(dataset.labels[~dataset.repeats].tolist()).most_common():
        if count < _GLYPHS_RANGE[0] or len(symbols) == _MOST_SYMBOLS:
            break
        is_letter = len(symbol) == 1 and symbol.isalnum()
        if is_letter and not any(drawing_fault(face, symbol) for face in faces):
            symbols.append(symbol)
    return symbols


def _glyphs_by_group(dataset: Dataset, symbols: list[str]) -> dict[str, dict[str, Bitmaps]]:
    """Some pages that have enough glyphs, or else all the glyphs as one group."""
    is_usable = np.isin(dataset.labels, symbols) & ~dataset.repeats
    sizes = Counter(dataset.groups[is_usable].tolist())
    large = sorted(group for group, size in sizes.items() if size >= _GLYPHS_RANGE[1])
    chosen = [large[index] for index in _evenly(len(large), _MOST_GROUPS)]
    for masks in ({group: dataset.groups == group for group in chosen}, {"": is_usable}):
        found = {g: _by_symbol(dataset, mask & is_usable, symbols) for g, mask in masks.items()}
        if enough := {g: images for g, images in found.items() if len(images) >= _LEAST_SYMBOLS}:
            return enough
    raise InputError(
        f"Calibration needs {_GLYPHS_RANGE[0]} distinct glyphs each of {_LEAST_SYMBOLS} letters or "
        "digits that all the fonts have. Label more glyphs, or name fonts for their script."
    )


def _by_symbol(dataset: Dataset, mask: NDArray[np.bool_], symbols: list[str]) -> dict[str, Bitmaps]:
    found = {}
    for symbol in symbols:
        rows = np.flatnonzero(mask & (dataset.labels == symbol))
        rows = rows[_evenly(len(rows), _GLYPHS_RANGE[1])]
        if len(rows) >= _GLYPHS_RANGE[0]:
            sides = np.maximum(dataset.greys.heights[rows], dataset.greys.widths[rows])
            rows = rows[sides <= _OVERSIZED * np.median(sides)]
            images = binarize([dataset.image(row) for row in rows], "dark", own_size=True)
            readable = np.flatnonzero(clean(images).statuses == Status.GLYPH)
            if len(readable) >= _GLYPHS_RANGE[0]:
                found[symbol] = Bitmaps.of([images[index] for index in readable.tolist()])
    return found


def _evenly(count: int, most: int) -> NDArray[np.intp]:
    taken = min(count, most)
    return np.arange(taken) * count // max(taken, 1)


def _covering(fits: list[Fit], resolution: float) -> dict[str, Any]:
    """For each parameter, the uniform range that holds the range of every fit."""
    ranges: dict[str, list[float]] = {}
    # A threshold swells strokes in proportion to the blur, and a job draws the two apart.
    blur = float(np.mean([fit.settings[fitting.BLUR] for fit in fits]))
    for mean, deviations in fits:
        for ends in (mean - _UNIFORM_REACH * deviations, mean + _UNIFORM_REACH * deviations):
            values = {
                "size": math.exp(ends[fitting.LOG_EM]) * POINTS_PER_INCH / resolution,
                "blur": ends[fitting.BLUR],
                "threshold": threshold_of(blur, ends[fitting.SWELL]),
                "sensitivity": ends[fitting.SENSITIVITY],
                "jitter": ends[fitting.JITTER],
                "x_scale": math.exp(ends[fitting.LOG_X_SCALE]),
                "slant": ends[fitting.SLANT],
            }
            for name, value in values.items():
                ranges.setdefault(name, []).append(round(float(np.clip(value, *_LIMITS[name])), 3))
    stated = {name: {"uniform": [min(ends), max(ends)]} for name, ends in ranges.items()}
    return {"preset": "print", "resolution": resolution, **stated}
