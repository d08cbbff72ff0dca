"""Reading a JSON request, and saying in one sentence per field what is wrong with it."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import filterfalse
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from glyphsieve_io import InputError
from glyphsieve_io.text import decode_text

Model = TypeVar("Model", bound=BaseModel)

# Enough to fix a request in one go; a list of a thousand bad items would bury the first.
MAX_FAULTS_SHOWN = 8
MAX_VALUE_CHARACTERS = 60
_MAX_FAULTS_READ = 100
# Of a field's name. Looking for a like one takes memory in proportion.
_MAX_STEP_CHARACTERS = 200
# Pydantic puts the branches of a union in a path, as "list[str]" or "Preset". Nobody typed those.
_UNION_BRANCH = re.compile(r"\[|^[A-Z]|^(str|int|float|bool)$")


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """Put the name of the file at fault in front of an InputError raised in the block."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{name}: {error}") from error


def parse_json_object(data: bytes, name: str) -> dict[str, Any]:
    """Parse a JSON object however an editor saved it. `name` says what it is, for messages."""
    text = decode_text(data, name)
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
        # An escape such as \ud800 parses, but is no character and cannot be stored or sent.
        json.dumps(document, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name} is not JSON: {error.msg} at line {error.lineno}, column {error.colno}. "
            'Write one object, such as {"alphabet": "0123456789"}.'
        ) from error
    except UnicodeEncodeError as error:
        raise InputError(f"{name} holds half of a surrogate pair. Write the whole one.") from error
    except RecursionError as error:
        raise InputError(f"{name} is nested too deeply. Send only the known fields.") from error
    except ValueError as error:
        raise InputError(f"{name} cannot be read: {error}") from error
    if not isinstance(document, dict):
        raise InputError(f"{name} must be a JSON object. Put its fields between {{ and }}.")
    return document


def validate(model: type[Model], document: Mapping[str, Any]) -> Model:
    """Make a `model`, or raise an InputError that names every bad field."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InputError(describe_faults(_faults(error), list(model.model_fields))) from None


def _faults(error: ValidationError) -> Sequence[Mapping[str, Any]]:
    """All of them, or else the first few: `errors()` takes a kilobyte for each."""
    if error.error_count() <= _MAX_FAULTS_READ:
        return error.errors()
    text, end = error.json(include_url=False, include_context=False), 0
    faults: list[Mapping[str, Any]] = []
    while len(faults) <= _MAX_FAULTS_READ:
        fault, end = json.JSONDecoder().raw_decode(text, end + 1)  # past the bracket or comma
        faults.append(fault)
    return faults


def describe_faults(faults: Sequence[Mapping[str, Any]], fields: Sequence[str] = ()) -> str:
    """Put pydantic's errors into words. `fields` are the known top-level names, for hints."""
    sentences = list(dict.fromkeys(_describe(fault, fields) for fault in faults))
    text = " ".join(sentences[:MAX_FAULTS_SHOWN])
    hidden = len(sentences) - MAX_FAULTS_SHOWN
    if len(faults) > _MAX_FAULTS_READ:
        return f"{text} And many more."
    return f"{text} And {hidden} more." if hidden > 0 else text


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON parsers keep the last of two equal keys, which would drop a setting silently."""
    document: dict[str, Any] = {}
    for key, value in pairs:
        if key in document:
            raise ValueError(f'the field "{key}" is given twice. Keep one.')
        document[key] = value
    return document


def _describe(fault: Mapping[str, Any], fields: Sequence[str]) -> str:
    steps = [str(step)[:_MAX_STEP_CHARACTERS] for step in fault["loc"]]
    if fault["type"] == "extra_forbidden":
        field = ".".join([*filterfalse(_UNION_BRANCH.search, steps[:-1]), steps[-1]])
        return f'Unknown field "{field}". {_hint(field, fields if len(steps) == 1 else ())}'
    field = ".".join(filterfalse(_UNION_BRANCH.search, steps))
    if fault["type"] == "missing":
        return f'The field "{field}" is missing. Add it.'
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if fault["type"] != "value_error":
        message += f", not {_shorten(fault['input'])}"
    return f"{field}: {message}." if field else f"{message}."


def _hint(unknown: str, fields: Sequence[str]) -> str:
    if close := get_close_matches(unknown, fields, n=1):
        return f'Did you mean "{close[0]}"?'
    return f"Use only: {', '.join(fields)}." if fields else "Remove it or check its spelling."


def _shorten(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False, default=repr)
    return text if len(text) <= MAX_VALUE_CHARACTERS else text[:MAX_VALUE_CHARACTERS] + "..."
