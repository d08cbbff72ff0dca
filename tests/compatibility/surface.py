"""What programs can use of a release: Python names, commands, settings and routes, as sets."""

import inspect
import pkgutil
import re
from operator import attrgetter
from pathlib import Path

from typer.main import get_command

from service.cli import app
from service.settings import Settings

_METHODS = ("Client", "Samples")  # classes that are public with all their methods


def public_names(page: Path):
    """Each name in the table of public names, with its object."""
    section = page.read_text("utf-8").split("## Public names")[1].split("\n## ")[0]
    rows = [re.findall(r"`([\w.]+)`", line) for line in section.splitlines() if line[:3] == "| `"]
    named = {
        f"{owner}.{name}": attrgetter(name)(pkgutil.resolve_name(owner))
        for owner, *names in rows
        for name in names
    }
    for path, owner in list(named.items()):
        if path.endswith(_METHODS):
            methods = inspect.getmembers(owner, inspect.isfunction)
            named |= {f"{path}.{name}": each for name, each in methods if name[0] != "_"}
    return named


def surface(page: Path, openapi):
    """One line for each thing that a caller can count on."""
    lines = [*_python(public_names(page)), *_commands(), *_routes(openapi)]
    return sorted({*lines, *(f"setting {name}" for name in Settings.model_fields)})


def _python(named):
    for path, thing in named.items():
        yield path
        if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
            continue
        for place, each in enumerate(inspect.signature(thing).parameters.values()):
            value = getattr(each.default, "__name__", repr(each.default))
            default = "" if each.default is each.empty else f"={value}"
            where = "keyword" if each.kind is each.KEYWORD_ONLY else place
            yield f"{path} {where}: {each.name}{default}"


def _commands():
    for name, command in get_command(app).commands.items():
        yield f"command {name}"
        for each in command.params:
            yield from (f"command {name} {flag}" for flag in each.opts if flag[0] == "-")


def _routes(openapi):
    def fields(schema, prefix, above=()):
        if (name := schema.get("$ref", "").rpartition("/")[2]) and name not in above:
            yield from fields(openapi["components"]["schemas"][name], prefix, (*above, name))
        for choice in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), schema.get("items")):
            yield from fields(choice, prefix, above) if choice else ()
        for field, inner in schema.get("properties", {}).items():
            yield f"{prefix}.{field}"
            yield from fields(inner, f"{prefix}.{field}", above)

    for path, methods in openapi["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {re.sub(r'{.*?}', '{}', path)}"
            yield route
            asked = operation.get("parameters", ())
            yield from (f"{route} {each['name']}" for each in asked if each["in"] != "path")
            bodies = {"body": operation.get("requestBody", {}), **operation["responses"]}
            for name, body in bodies.items():
                if name[0] in "b2":
                    for content in body.get("content", {}).values():
                        yield from fields(content.get("schema", {}), f"{route} {name}")
