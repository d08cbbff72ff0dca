"""What is no text, and what to tell the user of a page that this reader is not made for."""

import numpy as np

from glyphsieve_lines.blobs import LEFT, RIGHT, Boxes, Floats, Indexes, Mask

NO_TEXT = "No text was found."
_UNFAMILIAR = (
    "Many glyphs are like no class of this tree, so the text is likely wrong. The page may be "
    "upside down or on its side, handwritten, or in a script or type that the tree lacks."
)
_COLUMNS = (
    "The page seems to have several columns or a table, and each line is read right across them. "
    "Crop each column into an image of its own."
)
_POOR_GLYPH = 1.0  # of the tree's familiar distance
_POOR_SHARE = 0.16  # Broken print has a third as many poor glyphs, and inverted print twice.
_ISLAND = 2.5  # Ink that lies so many x-heights from other ink must prove to be text.
_STROKES = frozenset("iIlj1tf")
_FEW = 3  # glyphs
_GUTTER = 1.2  # in x-heights
_GUTTER_LINES, _GUTTER_SHARE = 5, 0.7


def without_stains(
    boxes: Boxes, lines: Indexes, unit: Floats, names: list[str], symbols: Indexes, odd: Floats
) -> Mask:
    """Which glyphs to keep. `unit` is the x-height, and `odd` is over 1 for an unfamiliar shape."""
    apart = (boxes[1:, LEFT] - boxes[:-1, RIGHT] > _ISLAND * unit[1:]) | (lines[1:] != lines[:-1])
    islands = np.cumsum(np.append(False, apart))
    sizes, is_good = np.bincount(islands), odd < _POOR_GLYPH
    is_letter = np.array([name[0].isalnum() for name in names])[symbols]
    if len(text := boxes[sizes[islands] > 3 * _FEW]):
        # In the margin, a stroke is a piece of a frame or of the page's edge.
        is_outside = (boxes[:, LEFT] > text[:, RIGHT].max()) | (
            boxes[:, RIGHT] < text[:, LEFT].min()
        )
        is_good &= ~(is_outside & np.array([name in _STROKES for name in names])[symbols])
    letters, good = np.bincount(islands, is_letter & is_good), np.bincount(islands, is_good)
    is_text = (2 * letters >= sizes) | (letters > 0) & ((good == sizes) | (sizes > _FEW))
    is_text |= (sizes > _FEW) & (2 * good > sizes) | (sizes > 3 * _FEW)
    # With nothing better on the page, a poor reading and its warning say more than none.
    kept: Mask = (is_text if is_text.any() else np.bincount(islands, is_letter) > 0)[islands]
    return kept


def doubts(boxes: Boxes, lines: Indexes, unit: Floats, odd: Floats) -> tuple[str, ...]:
    found = {
        _UNFAMILIAR: np.sum(odd > _POOR_GLYPH) > max(_POOR_SHARE * len(odd), 1),
        _COLUMNS: _has_gutter(boxes, lines, unit),
    }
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
