"""Answers that are files and not JSON."""

from typing import Any


def attachment(file_name: str) -> dict[str, str]:
    """Headers that name a download. The name is not escaped, so it must be ours, not a user's."""
    return {"Content-Disposition": f'attachment; filename="{file_name}"'}


def binary_content(*media_types: str) -> dict[int | str, dict[str, Any]]:
    """The OpenAPI responses of a route that answers with a file."""
    schema = {"schema": {"type": "string", "format": "binary"}}
    return {200: {"description": "The file.", "content": dict.fromkeys(media_types, schema)}}
