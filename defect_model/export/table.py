"""The CSV file that gives each exported image its label and its drawn parameters."""

import csv
import tempfile
from collections.abc import Callable, Iterable, Mapping
from typing import IO

from glyphsieve_io.cells import guarded

#: Opens a new file of an export, by name.
Create = Callable[[str], IO[bytes]]
Row = Mapping[str, str | float]


def write_table(rows: Iterable[Row], name: str, create: Create) -> None:
    """Write it after the last row is made, so that an export which has its table is complete."""
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as table:
        writer = csv.writer(table, quoting=csv.QUOTE_NONNUMERIC)
        for number, row in enumerate(rows):
            if not number:
                writer.writerow(row)
            writer.writerow(guarded(v) if isinstance(v, str) else v for v in row.values())
        table.seek(0)
        with create(name) as file:
            file.writelines(line.encode() for line in table)
