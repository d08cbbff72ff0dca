"""Values on their way to and from a side process: JSON, with its long strings and bytes beside it.

Nothing here can name code to run, as a pickle can, for the other end has parsed untrusted files.
"""

import json
import struct
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from operator import attrgetter
from typing import IO, Any

from pydantic import BaseModel
from starlette.responses import Response

_LENGTH = struct.Struct(">Q")
# Escaping a longer string would hold the interpreter's lock for too long.
_LONG_TEXT = 2**16
_COLLECTIONS = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}


def pack(value: object) -> list[bytes]:
    """The pieces to write, in order. TypeError for a kind of value that `_encode` lacks."""
    blobs: list[bytes] = []
    head = json.dumps([_encode(value, blobs), len(blobs)]).encode()
    return [piece for blob in (head, *blobs) for piece in (_LENGTH.pack(len(blob)), blob)]


def unpack(stream: IO[bytes]) -> Any:
    """The next value. EOFError if the stream ends first."""
    value, count = json.loads(_read_blob(stream))
    return _decode(value, iter([_read_blob(stream) for _ in range(count)]))


def name_of(named: Any) -> str:
    return f"{named.__module__}:{named.__qualname__}"


def _read_blob(stream: IO[bytes]) -> bytes:
    def exactly(size: int) -> bytes:
        if len(data := stream.read(size)) < size:
            raise EOFError
        return data

    return exactly(*_LENGTH.unpack(exactly(_LENGTH.size)))


def _encode(value: Any, blobs: list[bytes]) -> Any:
    """A plain value as it is, and any other as [kind, *parts]."""

    def tagged(kind: str, *parts: object) -> list[Any]:
        return [kind, *(_encode(part, blobs) for part in parts)]

    match value:
        case str() if len(value) > _LONG_TEXT:
            return tagged("text", value.encode(errors="surrogatepass"))
        case None | int() | float() | str():
            return value
        case bytes():
            blobs.append(value)
            return ["bytes"]
        case tuple() if hasattr(value, "_fields"):
            return tagged("named tuple", name_of(type(value)), *value)
        case list() | tuple() | set() | frozenset():
            return tagged(type(value).__name__, *value)
        case dict():
            return tagged("dict", *value.items())
        case datetime():
            return tagged("time", value.isoformat())
        case BaseModel():
            return tagged("model", type(value), value.model_fields_set, dict(value))
        case type() if issubclass(value, BaseModel):
            return tagged("model class", name_of(value))
        case Response():
            return tagged("response", value.status_code, value.raw_headers, value.body)
        case Exception():
            return tagged("error", name_of(type(value)), str(value), dict(_plain_fields(value)))
    from workers import Store  # Slow to import, and many calls need none.

    if isinstance(value, Store):
        return tagged("store", *value.address)
    raise TypeError(f"a {type(value).__name__} cannot pass to or from a side process")


def _plain_fields(error: Exception) -> Iterator[tuple[str, object]]:
    for name, value in vars(error).items():
        with suppress(TypeError):
            json.dumps(value)
            yield name, value


def _decode(value: Any, blobs: Iterator[bytes]) -> Any:
    if not isinstance(value, list):
        return value
    match [value[0], *(_decode(part, blobs) for part in value[1:])]:
        case ["text", data]:
            return data.decode(errors="surrogatepass")
        case ["bytes"]:
            return next(blobs)
        case ["named tuple", name, *fields]:
            return tuple.__new__(_known_class(name, tuple), fields)
        case ["dict", *items]:
            return dict(items)
        case ["time", text]:
            return datetime.fromisoformat(text)
        case ["model", model, given, fields]:
            return model.model_construct(given, **fields)
        case ["model class", name]:
            return _known_class(name, BaseModel)
        case ["response", status, headers, body]:
            response = Response(body, status)
            response.raw_headers = headers
            return response
        case ["error", name, message, fields]:
            return _error(name, message, fields)
        case ["store", *address]:
            from workers.store import kept_store

            return kept_store(*address)
        case [kind, *items]:
            return _COLLECTIONS[kind](items)


def _error(name: str, message: str, fields: dict[str, Any]) -> Exception:
    error: Exception = RuntimeError(f"{name}: {message}")
    with suppress(LookupError, AttributeError, TypeError):  # Only the other end has its class.
        kind = _known_class(name, Exception)
        error = kind.__new__(kind)
        error.args = (message,)
    vars(error).update(fields)
    return error


def _known_class(name: str, base: type) -> Any:
    """A subclass of `base` that is already loaded. Nothing is imported."""
    module, _, path = name.partition(":")
    kind = attrgetter(path)(sys.modules[module])
    if not issubclass(kind, base):
        raise TypeError(f"{name} is no {base.__name__}")
    return kind
