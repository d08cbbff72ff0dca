"""Request bodies: limits on their size, and JSON read just as the command line reads it."""

import re
from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import HTTPException, Request, Response, status
from fastapi.routing import APIRoute
from pydantic import BaseModel
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from glyphsieve_io import InputError, decode_text
from glyphsieve_io.limits import check_limit, limits
from glyphsieve_io.validation import parse_json_object, validate
from service.api.aside import aside_if
from service.api.problems import RETRY_AFTER

JSON = "application/json"

# The bodies of all requests under way may add up to this many of the largest.
_LARGEST_BODIES_HELD = 4
# A body this small is taken even then, so that uploads cannot shut out lookups.
_SMALL_BODY_BYTES = 2**20
# The JSON parser holds the interpreter's lock, for a tenth of a second at this size.
_LARGE_JSON_BYTES = 2**24
# A request that states every setting has some 200 values beside its lists of symbols and ids.
# Each wrong value costs the validator about a kilobyte, and two bytes are enough to write one.
_MOST_SETTINGS = 5000
_TOKEN = re.compile(
    r'(?P<text>"(?:[^"\\]++|\\.)*+"?)(?P<is_field>\s*+:)?|[\[{]|[^\s",:\[\]{}]++', re.DOTALL
)
_FIELD_CHARACTERS_SHOWN = 60


class BodyLimit:
    """Refuses a body by its declared length before reading it, or else as soon as it overruns."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app
        self._held = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        declared, received = int(Headers(scope=scope).get("content-length", 0)), 0

        async def receive_within_limit() -> Message:
            nonlocal received
            _check_size(declared)
            message = await receive()
            size = len(message.get("body", b""))
            received += size
            self._held += size
            _check_size(received)
            if received > _SMALL_BODY_BYTES:
                self._check_room()
            return message

        try:
            await self._app(scope, receive_within_limit, send)
        finally:
            self._held -= received

    def _check_room(self) -> None:
        if self._held > _LARGEST_BODIES_HELD * limits().max_body_bytes:
            raise HTTPException(
                status.HTTP_503_SERVICE_UNAVAILABLE,
                f"The requests under way already hold {_LARGEST_BODIES_HELD} times "
                "GLYPHSIEVE_MAX_BODY_BYTES. Try again shortly, and send fewer at once.",
                RETRY_AFTER,
            )


def _check_size(size: int) -> None:
    check_limit("max_body_bytes", size, "the number of bytes in the request")


class JsonRoute(APIRoute):
    """Reads the body before FastAPI does, which would hide why it fails, and at any cost."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        if self.body_field is None:
            return handle
        model: Any = self.body_field.field_info.annotation

        async def parse_and_handle(request: Request) -> Response:
            _require_json(request)
            parsed = _ParsedRequest(request.scope, request.receive)
            body = await parsed.body()
            parsed.document = await aside_if(len(body) > _LARGE_JSON_BYTES, _read)(model, body)
            return await handle(parsed)

        return parse_and_handle


class _ParsedRequest(Request):
    document: dict[str, Any]

    async def json(self) -> Any:
        return self.document


def _require_json(request: Request) -> None:
    """Insisting on the type also keeps a form on another site from posting jobs."""
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != JSON:
        raise HTTPException(
            status.HTTP_415_UNSUPPORTED_MEDIA_TYPE,
            f"The body must be JSON. Send the header 'Content-Type: {JSON}' (curl --json does).",
        )


def _read(model: type[BaseModel], body: bytes) -> dict[str, Any]:
    """The body's JSON, once it is known to make a `model`."""
    name = "The request body"
    _count_values(decode_text(body, name))
    document = parse_json_object(body, name)
    validate(model, document)
    return document


def _count_values(text: str) -> None:
    """Refuse JSON that has more values than any request needs, before any of them is built."""
    most_strings = limits().max_classes + _MOST_SETTINGS
    strings = others = 0
    field = ""
    for token in _TOKEN.finditer(text):
        if token.lastgroup == "text":
            strings += 1
        else:
            others += 1
        if token.lastgroup == "is_field":
            field = f", the last at {token['text'][:_FIELD_CHARACTERS_SHOWN]}"
        if strings > most_strings:
            check_limit("max_classes", strings, "the number of symbols and ids so far")
        if others > _MOST_SETTINGS:
            raise InputError(
                f"The request body is nested too deeply, or has over {_MOST_SETTINGS:,} fields and "
                f"values that are not strings{field}. Send only the known fields, with symbols and "
                "ids in quotes."
            )
