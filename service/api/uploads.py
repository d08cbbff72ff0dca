"""Files sent as multipart/form-data.

Starlette's form parser makes a temporary file and a header object for every part, which costs more
than looking a glyph up. This drives the same underlying parser and keeps only names and bytes.
"""

import re
from typing import Any, NamedTuple

from fastapi import HTTPException, Request, status
from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit
from service.api.aside import in_thread

MULTIPART = "multipart/form-data"
# How nearly every client writes the header. The general parser takes a tenth of a lookup's time.
_PLAIN_DISPOSITION = re.compile(rb'form-data; name="(\w+)"; filename="([^"\\%]*)"')


class Upload(NamedTuple):
    """One uploaded file. Its names are shown and compared, and never used as paths."""

    name: str  # For messages: the file's name and its place in the form.
    data: bytes
    file_name: str  # As the client sent it, which may be "".


async def read_uploads(request: Request, field: str) -> list[Upload]:
    """The files of the form field `field`, in order: at least one, and no other field."""
    cure = f'Send each file in the form field "{field}", as in curl -F {field}=@FILE.'
    media_type, options = parse_options_header(request.headers.get("content-type"))
    if media_type.lower() != MULTIPART.encode() or not options.get(b"boundary"):
        raise HTTPException(
            status.HTTP_415_UNSUPPORTED_MEDIA_TYPE,
            f"The body is not {MULTIPART} with a boundary. {cure}",
        )
    form = _Form(field, cure)
    return await in_thread(form.parse)(await request.body(), options[b"boundary"])


def upload_schema(field: str, description: str, *, repeated: bool) -> dict[str, Any]:
    """The OpenAPI request body of a route that calls `read_uploads`."""
    file = {"type": "string", "format": "binary"}
    value = {"type": "array", "items": file, "minItems": 1} if repeated else file
    schema = {
        "type": "object",
        "properties": {field: {**value, "description": description}},
        "required": [field],
        "additionalProperties": False,
    }
    return {"requestBody": {"required": True, "content": {MULTIPART: {"schema": schema}}}}


def _names(disposition: bytes) -> tuple[str, str]:
    """The field and the file name in a part's Content-Disposition header."""
    if plain := _PLAIN_DISPOSITION.fullmatch(disposition):
        field, file_name = plain.groups()
    else:
        _, options = parse_options_header(disposition)
        field, file_name = options.get(b"name", b""), options.get(b"filename", b"")
    return field.decode(errors="replace"), file_name.decode(errors="replace")


class _Form:
    """Collects parts from the parser's callbacks, which may hand each piece over in slices."""

    def __init__(self, field: str, cure: str) -> None:
        self._field = field
        self._cure = cure
        self._uploads: list[Upload] = []
        self._header_name = b""
        self._header_value = b""
        self._disposition = b""
        self._slices: list[bytes] = []
        self._complete = False

    def parse(self, body: bytes, boundary: bytes) -> list[Upload]:
        try:
            parser = MultipartParser(
                boundary,
                {
                    "on_header_field": self._on_header_name,
                    "on_header_value": self._on_header_value,
                    "on_header_end": self._on_header_end,
                    "on_part_data": self._on_part_data,
                    "on_part_end": self._on_part_end,
                    "on_end": self._on_end,
                },
            )
            parser.write(body)
            parser.finalize()
        except FormParserError as error:
            raise InputError(f"The multipart body is damaged ({error}). {self._cure}") from error
        if not self._uploads:
            raise InputError(f"The request holds no whole file. {self._cure}")
        if not self._complete:
            raise InputError(f"The multipart body is cut short. {self._cure}")
        return self._uploads

    def _on_header_name(self, data: bytes, start: int, end: int) -> None:
        self._header_name += data[start:end]

    def _on_header_value(self, data: bytes, start: int, end: int) -> None:
        self._header_value += data[start:end]

    def _on_header_end(self) -> None:
        if self._header_name.lower() == b"content-disposition":
            self._disposition = self._header_value
        self._header_name = self._header_value = b""

    def _on_part_data(self, data: bytes, start: int, end: int) -> None:
        self._slices.append(data[start:end])

    def _on_part_end(self) -> None:
        field, file_name = _names(self._disposition)
        if field != self._field:
            raise InputError(f'Unknown form field "{field}". {self._cure}')
        position = len(self._uploads)
        check_limit("max_batch", position + 1, "The number of files")
        name = f'"{file_name}" ({field}[{position}])' if file_name else f"{field}[{position}]"
        self._uploads.append(Upload(name, b"".join(self._slices), file_name))
        self._disposition, self._slices = b"", []

    def _on_end(self) -> None:
        self._complete = True
