"""Text in the cells of a CSV file, which a spreadsheet must not run as a formula."""

import re

# A sign alone is no formula. It stays bare, so that any CSV reader gets those four symbols right.
# Text that looks guarded already is guarded again, so that it too reads back.
_NEEDS_GUARD = re.compile(r"\s*[=+\-@].|\s+[=+\-@]|[\t\r]|'+(?:\s*[=+\-@]|[\t\r])", re.DOTALL)
_GUARDED = re.compile(r"'+(?:\s*[=+\-@]|[\t\r])")


def guarded(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet would take it for a formula."""
    return f"'{text}" if _NEEDS_GUARD.match(text) else text


def unguarded(cell: str) -> str:
    """The inverse of `guarded`. It also serves for programs that guard a sign alone."""
    return cell[1:] if _GUARDED.match(cell) else cell
