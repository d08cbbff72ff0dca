"""Every failure as an RFC 9457 problem document, whose detail names the cause and the cure."""

from collections.abc import Mapping
from http import HTTPMethod, HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.routing import Match

from glyphsieve_io import InputError, LimitError
from glyphsieve_io.validation import describe_faults
from workers import UNAVAILABLE, Conflict, NotFound, QueueFull

MEDIA_TYPE = "application/problem+json"
RETRY_AFTER = {"Retry-After": "2"}
_DETAIL_CHARACTERS = 2000

# The first match counts, so subclasses come before their bases.
STATUS_OF_ERROR = (
    (NotFound, HTTPStatus.NOT_FOUND),
    (Conflict, HTTPStatus.CONFLICT),
    (QueueFull, HTTPStatus.TOO_MANY_REQUESTS),
    (LimitError, HTTPStatus.REQUEST_ENTITY_TOO_LARGE),
    (InputError, HTTPStatus.UNPROCESSABLE_ENTITY),
)


class Problem(BaseModel):
    """An RFC 9457 problem document."""

    type: str = "about:blank"
    title: str = Field(examples=["Not Found"])
    status: int = Field(examples=[404])
    detail: str = Field(
        description="The cause and the cure.",
        examples=["There is no tree 'abc'. List the trees to see their ids."],
    )


_CONTENT = {MEDIA_TYPE: {"schema": Problem.model_json_schema()}}
RESPONSES: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "The request cannot be carried out.", "content": _CONTENT},
    503: {
        "description": "Redis is down or full, or the service is stopping. See Retry-After.",
        "content": _CONTENT,
    },
}


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None) -> JSONResponse:
    # A detail may quote input that is not valid Unicode.
    text = _abridged(detail).encode(errors="backslashreplace").decode()
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=text)
    return JSONResponse(body.model_dump(), status, headers, media_type=MEDIA_TYPE)


def _abridged(detail: str) -> str:
    """A detail may quote input of any length. The cause is at its start and the cure at its end."""
    half = _DETAIL_CHARACTERS // 2
    return detail if len(detail) <= 2 * half else f"{detail[:half]} ... {detail[-half:]}"


def install(app: FastAPI) -> None:
    app.exception_handler(InputError)(_bad_input)
    app.exception_handler(RequestValidationError)(_invalid_request)
    app.exception_handler(HTTPException)(_http_error)
    app.exception_handler(Exception)(_bug)
    for error_type in UNAVAILABLE:
        app.exception_handler(error_type)(_unavailable)


async def _bad_input(request: Request, error: InputError) -> JSONResponse:
    status = next(status for kind, status in STATUS_OF_ERROR if isinstance(error, kind))
    return problem(status, str(error), RETRY_AFTER if isinstance(error, QueueFull) else None)


async def _invalid_request(request: Request, error: RequestValidationError) -> JSONResponse:
    # FastAPI starts each path with "body", "query" or "header".
    faults = [{**fault, "loc": fault["loc"][1:]} for fault in error.errors()]
    return problem(HTTPStatus.UNPROCESSABLE_ENTITY, describe_faults(faults))


async def _http_error(request: Request, error: HTTPException) -> JSONResponse:
    path = request.scope["path"]
    if error.status_code == HTTPStatus.NOT_FOUND:
        return problem(error.status_code, f"There is no route {path}. See /docs for the routes.")
    if error.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
        allowed = ", ".join(method for method in HTTPMethod if _is_routed(request, method))
        detail = f"{path} does not take {request.method}. Use {allowed}."
        return problem(error.status_code, detail, {"Allow": allowed})
    return problem(error.status_code, error.detail, error.headers)


def _is_routed(request: Request, method: str) -> bool:
    """Starlette's own Allow header lists only the first of the routes that share a path."""
    scope = {**request.scope, "method": method}
    return any(route.matches(scope)[0] is Match.FULL for route in request.app.routes)


def _unavailable(request: Request, error: Exception) -> JSONResponse:
    detail = request.app.state.store.health.explain(error)
    return problem(HTTPStatus.SERVICE_UNAVAILABLE, detail, RETRY_AFTER)


async def _bug(request: Request, error: Exception) -> JSONResponse:
    detail = "glyphsieve failed on this request. Please report it, with the server's log."
    return problem(HTTPStatus.INTERNAL_SERVER_ERROR, detail)
