"""The command line. Commands import what they need when they run, so that --help is instant."""

import io
import sys
from collections.abc import Callable

import typer

from service.cli import (
    audit,
    build,
    calibrate,
    evaluate,
    generate,
    lookup,
    recognize,
    serve,
    train,
    worker,
)
from service.cli.exits import EXIT_CODES_HELP, reporting_errors

__all__ = ["main"]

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
    generate.generate,
    audit.audit,
    calibrate.calibrate,
    train.train,
    recognize.recognize,
    evaluate.evaluate,
    recognize.rules,
)
for _command in _COMMANDS:
    app.command(epilog=EXIT_CODES_HELP)(reporting_errors(_command))


def main() -> None:
    # A symbol that the terminal's encoding lacks is no reason to lose a result.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="glyphsieve")
