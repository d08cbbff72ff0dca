"""Where each glyph of a dataset came from, so that a report can send its reader there."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from glyphsieve_io import InputError

# The columns of `Places.numbers`. The box fills the rest.
_FILE, _PAGE, _BOX_START, _LINE, _ROW, _COLUMNS = 0, 1, 2, 6, 7, 8
# Not -1: a box may stray over the edge of its page.
_NONE = np.iinfo(np.int32).min
_NO_BOX = (_NONE,) * 4


class Place(NamedTuple):
    """What does not apply to the file is None."""

    #: The image or array file that holds the glyph's pixels.
    file: str
    #: Counted from 0 within the file.
    page: int | None = None
    #: As the box file states it. Without one: left, top, right and bottom, from the top left.
    box: tuple[int, int, int, int] | None = None
    #: The line of the box file or the table that labels the glyph, counted from 1.
    line: int | None = None
    #: The glyph's index in a file of arrays.
    row: int | None = None

    def __str__(self) -> str:
        box = self.box and " ".join(map(str, self.box))
        parts = {"page": self.page, "box": box, "row": self.row, "labelled on line": self.line}
        known = (f"{name} {value}" for name, value in parts.items() if value is not None)
        return ", ".join([self.file, *known])


@dataclass(frozen=True, eq=False)
class Places:
    """A column of places. Each file's name is kept once, however many glyphs it holds."""

    files: tuple[str, ...]
    numbers: NDArray[np.int32]

    @classmethod
    def of(cls, places: Iterable[Place]) -> Self:
        files: dict[str, int] = {}
        rows = [
            (files.setdefault(file, len(files)), page, *(box or _NO_BOX), line, row)
            for file, page, box, line, row in places
        ]
        numbers = [[_NONE if value is None else value for value in row] for row in rows]
        return cls(tuple(map(printable, files)), np.array(numbers, np.int32).reshape(-1, _COLUMNS))

    @classmethod
    def unknown(cls, count: int) -> Self:
        return cls((), np.full((count, _COLUMNS), _NONE, np.int32))

    @classmethod
    def rows_of(cls, file: str, count: int) -> Self:
        """The places of all the glyphs of one file of arrays."""
        numbers = cls.unknown(count).numbers
        numbers[:, _FILE], numbers[:, _ROW] = 0, np.arange(count)
        return cls((printable(file),), numbers)

    @classmethod
    def joined(cls, columns: Sequence["Places"]) -> Self:
        files: dict[str, int] = {}
        pieces = []
        for column in columns:
            renumbered = np.array([files.setdefault(file, len(files)) for file in column.files])
            pieces.append(column._with_file_numbers(renumbered))
        return cls(tuple(files), np.concatenate(pieces))

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]], count: int) -> Self | None:
        """The inverse of `arrays`. None for a dataset that was stored without its places."""
        if "places" not in arrays or "place_files" not in arrays:
            return None
        numbers = arrays["places"]
        files = arrays["place_files"].tobytes().decode(errors="replace").split("\0")[:-1]
        if numbers.dtype == np.int32 and numbers.shape == (count, _COLUMNS):
            used = numbers[:, _FILE]
            if ((used == _NONE) | ((used >= 0) & (used < len(files)))).all():
                return cls(tuple(files), numbers)
        raise InputError("The dataset is damaged: its `places` do not fit. Save it again.")

    def arrays(self) -> dict[str, NDArray[Any]]:
        """The names go end to end: in an array of text, each would be as long as the longest."""
        names = "".join(f"{file}\0" for file in self.files).encode()
        return {"places": self.numbers, "place_files": np.frombuffer(names, np.uint8)}

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: int) -> Place | None:
        row = [None if value == _NONE else value for value in self.numbers[index].tolist()]
        if (file := row[_FILE]) is None:
            return None
        box: Any = tuple(row[_BOX_START:_LINE])
        return Place(self.files[file], row[_PAGE], None if None in box else box, *row[_LINE:])

    def take(self, indices: NDArray[np.intp]) -> Self:
        return type(self)(self.files, self.numbers[indices])

    def within(self, folder: PurePosixPath) -> Self:
        return type(self)(tuple(printable(f"{folder}/{file}") for file in self.files), self.numbers)

    def _with_file_numbers(self, renumbered: NDArray[Any]) -> NDArray[np.int32]:
        numbers = self.numbers.copy()
        known = numbers[:, _FILE] != _NONE
        numbers[known, _FILE] = renumbered[numbers[known, _FILE]]
        return numbers


def printable(text: str) -> str:
    """A file name that is not Unicode can be neither printed nor sent as JSON."""
    return text.encode(errors="backslashreplace").decode().replace("\0", "\\0")
