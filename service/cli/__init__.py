"""The command line. Commands import what they need when they run, so that --help is instant."""

import atexit
import gc
import io
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from glyphsieve import __version__
from service.cli import (
    align,
    audit,
    build,
    calibrate,
    evaluate,
    export,
    fonts,
    generate,
    info,
    lookup,
    read,
    recognize,
    serve,
    train,
    worker,
)
from service.cli.exits import EXIT_CODES_HELP, reporting_errors
from service.cli.help import Command

__all__ = ["main"]

_OBJECTS_BETWEEN_COLLECTIONS = 100_000

app = typer.Typer(
    name="glyphsieve",
    help="Preclassification trees for OCR, with a statistical certificate on their error.",
    epilog=f"Example:\n\n\b\n  glyphsieve build --alphabet 0123456789 --out digits.npz\n\n"
    f"{EXIT_CODES_HELP}",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_COMMANDS: tuple[Callable[..., None], ...] = (
    serve.serve,
    worker.worker,
    build.build,
    lookup.lookup,
    read.read,
    export.export,
    generate.generate,
    info.info,
    fonts.fonts,
    align.align,
    audit.audit,
    calibrate.calibrate,
    train.train,
    recognize.recognize,
    evaluate.evaluate,
    recognize.rules,
)
for _command in _COMMANDS:
    app.command(cls=Command, epilog=EXIT_CODES_HELP)(reporting_errors(_command))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"glyphsieve {__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    pass


def main() -> None:
    # A symbol that the terminal's encoding lacks is no reason to lose a result.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Imports make objects that live to the end. Searching them for garbage, as they are made and
    # again at exit, would take a third of a short command's time.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    app(prog_name="glyphsieve")
