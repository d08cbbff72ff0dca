"""What is no text, and what to tell the user of a page that this reader is not made for."""

import numpy as np

from glyphsieve_lines.blobs import LEFT, RIGHT, Boxes, Floats, Indexes, Mask

NO_TEXT = "No text was found."
_UNFAMILIAR = (
    "Most glyphs are like no class of this tree, so the text is likely wrong. The page may be "
    "upside down or on its side, handwritten, or in a script or type that the tree lacks."
)
_COLUMNS = (
    "The page seems to have several columns or a table, and each line is read right across them. "
    "Crop each column into an image of its own."
)
# Of the tree's familiar distance.
_POOR_PAGE, _POOR_GLYPH = 0.9, 1.0
_ISLAND = 2.5  # Ink that lies so many x-heights from other ink must prove to be text.
_FEW = 3  # glyphs
_GUTTER = 1.2  # in x-heights
_GUTTER_LINES, _GUTTER_SHARE = 5, 0.7


def without_stains(
    boxes: Boxes, lines: Indexes, unit: Floats, is_letter: Mask, odd: Floats
) -> Mask:
    """Which glyphs to keep. `unit` is the x-height, and `odd` is over 1 for an unfamiliar shape."""
    apart = (boxes[1:, LEFT] - boxes[:-1, RIGHT] > _ISLAND * unit[1:]) | (lines[1:] != lines[:-1])
    islands = np.cumsum(np.append(False, apart))
    sizes, is_good = np.bincount(islands), odd < _POOR_GLYPH
    letters, good = np.bincount(islands, is_letter & is_good), np.bincount(islands, is_good)
    is_text = np.where(sizes <= _FEW, 2 * letters >= sizes, (letters > 0) | (2 * good > sizes))
    is_text |= (sizes <= _FEW) & (letters > 0) & (good == sizes)
    # With nothing better on the page, a poor reading and its warning say more than none.
    is_text |= (sizes > 3 * _FEW) | ~is_text.any() & (np.bincount(islands, is_letter) > 0)
    kept: Mask = is_text[islands]
    return kept


def doubts(boxes: Boxes, lines: Indexes, unit: Floats, odd: Floats) -> tuple[str, ...]:
    found = {_UNFAMILIAR: np.median(odd) > _POOR_PAGE, _COLUMNS: _has_gutter(boxes, lines, unit)}
    return tuple(doubt for doubt, holds in found.items() if holds)


def _has_gutter(boxes: Boxes, lines: Indexes, unit: Floats) -> bool:
    """Whether most of the lines that pass some x have a wide gap there, with words at each side."""
    each = np.arange(1, len(lines))
    before, after = (
        each - np.searchsorted(lines, lines[1:]),
        np.searchsorted(lines, lines[1:], "right") - each,
    )
    starts, ends, width = boxes[:-1, RIGHT], boxes[1:, LEFT], boxes[:, RIGHT].max() + 1
    is_gap = (before > _FEW) & (after > _FEW) & (ends - starts > _GUTTER * unit[1:])

    def cover(lefts: Indexes, rights: Indexes) -> Indexes:
        return np.cumsum(np.bincount(lefts, minlength=width) - np.bincount(rights, minlength=width))

    gaps, ink = cover(starts[is_gap], ends[is_gap]), cover(boxes[:, LEFT], boxes[:, RIGHT])
    return bool(np.any((gaps >= _GUTTER_LINES) & (gaps >= _GUTTER_SHARE * (gaps + ink))))
