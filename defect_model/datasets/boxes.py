"""Tesseract's box files: a line `SYMBOL left bottom right top [page]` for each glyph."""

import re
from itertools import pairwise
from typing import NamedTuple

from defect_model.datasets.collector import naming
from defect_model.datasets.dataset import check_size
from defect_model.datasets.labels import is_invisible, tidy_label, whole_number
from defect_model.fonts.alphabets import without_idle_characters
from glyphsieve_io import InputError

_SEPARATOR = re.compile(r"[ \t]+|(?<=\S)[\xa0\u3000](?=[0-9])")
_NUMBER = re.compile(r"[-+]?[0-9]{1,9}")
_SIDES = 4
_LINE_LEVEL_CURE = "Make one box for each glyph, as `tesseract IMAGE NAME makebox` does."


class Box(NamedTuple):
    """In pixels from the bottom left of the page. `right` and `top` are just outside the glyph."""

    line: int
    symbol: str
    left: int
    bottom: int
    right: int
    top: int
    page: int

    @property
    def sides(self) -> tuple[int, int, int, int]:
        return self.left, self.bottom, self.right, self.top

    @property
    def area(self) -> int:
        return (self.right - self.left) * (self.top - self.bottom)


def parse_boxes(text: str) -> list[Box]:
    """The boxes of a file, without those of spaces and line ends."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    check_size(len(lines), 0)
    has_pages = any(len(_fields(line)) == _SIDES + 2 for _, line in lines)
    boxes = []
    for number, line in lines:
        with naming(f"line {number}"):
            if box := _parse_line(number, line, has_pages):
                boxes.append(box)
    _refuse_shared_boxes(boxes)
    return boxes


def _fields(line: str) -> list[str]:
    """Editors put direction marks round the numbers of a line too, and pandas adds a ".0"."""
    fields = _SEPARATOR.split(line.strip(" \t"), _SIDES + 4)
    if len(fields) > _SIDES + 2 and is_invisible(fields[0]):
        del fields[0]
    numbers = (
        field if field.isdecimal() else whole_number(without_idle_characters(field))
        for field in fields[1:]
    )
    return [fields[0], *filter(None, numbers)]


def _parse_line(number: int, line: str, has_pages: bool) -> Box | None:
    fields = _fields(line)
    if fields[0] == "WordStr":
        raise InputError(f"WordStr boxes hold whole lines of text. {_LINE_LEVEL_CURE}")
    # Five numbers after a blank are a space's box and its page, or an indented digit and its box.
    is_space = line[0] in " \t" and len(fields) in (_SIDES, _SIDES + has_pages)
    if is_space and all(map(_NUMBER.fullmatch, fields)):
        return None
    symbol, *numbers = fields
    if len(numbers) not in (_SIDES, _SIDES + 1) or not all(map(_NUMBER.fullmatch, numbers)):
        raise InputError(
            f"{line[:60]!r} is not a box. Write a symbol, then left, bottom, right, top and "
            "perhaps the page, as whole numbers."
        )
    if is_invisible(symbol):
        return None
    left, bottom, right, top, page = [*map(int, numbers), 0][: _SIDES + 1]
    if left > right or bottom > top or page < 0:
        raise InputError(
            f"The box {line[:60]!r} is inside out. Give left, bottom, right and top, measured "
            "from the bottom left of the page, not a width and a height, and count pages from 0."
        )
    tidy_label(symbol)
    return Box(number, symbol, left, bottom, right, top, page)


def _refuse_shared_boxes(boxes: list[Box]) -> None:
    """Files for Tesseract's LSTM give every symbol of a line the box of the whole line."""
    shared = [
        second
        for first, second in pairwise(boxes)
        if first[2:] == second[2:] and first.symbol != second.symbol and first.area
    ]
    if 2 * len(shared) > len(boxes):
        raise InputError(
            f"These are line-level (lstmbox) boxes: from line {shared[0].line} on, the symbols of "
            f"a line of text share one box. {_LINE_LEVEL_CURE}"
        )
