"""Request bodies: a limit on their size, and JSON read just as the command line reads it."""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import HTTPException, Request, Response, status
from fastapi.routing import APIRoute
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from glyphsieve_io.limits import check_limit
from glyphsieve_io.validation import parse_json_object

JSON = "application/json"


class BodyLimit:
    """Refuses a body by its declared length before reading it, or else as soon as it overruns."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        declared, received = int(Headers(scope=scope).get("content-length", 0)), 0

        async def receive_within_limit() -> Message:
            nonlocal received
            _check_size(declared)
            message = await receive()
            received += len(message.get("body", b""))
            _check_size(received)
            return message

        await self._app(scope, receive_within_limit, send)


def _check_size(size: int) -> None:
    check_limit("max_body_bytes", size, "the number of bytes in the request")


class JsonRoute(APIRoute):
    """Parses the body before FastAPI does, which would hide the reason for a failure."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()
        if self.body_field is None:
            return handle
        fields = list(getattr(self.body_field.field_info.annotation, "model_fields", ()))

        async def parse_and_handle(request: Request) -> Response:
            _require_json(request)
            parsed = _ParsedRequest(request.scope, request.receive)
            parsed.state.body_fields = fields
            parsed.document = await run_in_threadpool(
                parse_json_object, await parsed.body(), "The request body"
            )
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
