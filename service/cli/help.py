"""The layout of --help: whole sentences, and the user's words in place of Python's types."""

import textwrap
from collections.abc import Sequence
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperOption

# A longer term gets a line of its own, so that it does not squeeze every description.
_WIDEST_TERM = 26
_GAP = 2


class Command(TyperCommand):
    """Every command is one of these. Typer keeps the types of `ctx` and `formatter` private."""

    def get_short_help_str(self, limit: int = 0) -> str:
        """The first sentence, however long: the list of commands wraps it."""
        paragraph = " ".join((self.help or "").partition("\n\n")[0].split())
        return paragraph.partition(". ")[0].removesuffix(".") + "."

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [
            _term(each) if each.required else f"[{_term(each)}]" for each in self._arguments(ctx)
        ]
        required = [_term(each) for each in self._options(ctx) if each.required]
        return [*arguments, *required, "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write_section(formatter, "Arguments", self._arguments(ctx))
        _write_section(formatter, "Options", self._options(ctx))

    def _arguments(self, ctx: Any) -> list[TyperArgument]:
        return [p for p in self.get_params(ctx) if isinstance(p, TyperArgument) and not p.hidden]

    def _options(self, ctx: Any) -> list[TyperOption]:
        return [p for p in self.get_params(ctx) if isinstance(p, TyperOption) and not p.hidden]


def _term(parameter: TyperArgument | TyperOption) -> str:
    """The parameter as it is typed, such as `IMAGE...` or `--polarity auto|dark|light`."""
    choices = "|".join(str(getattr(c, "value", c)) for c in parameter.type_descriptor.choices or ())
    value = parameter.metavar or choices or str(parameter.name).upper()
    if isinstance(parameter, TyperArgument):
        return value if parameter.nargs == 1 else value.removesuffix("...") + "..."
    flags = ", ".join([*sorted(parameter.opts, key=len), *parameter.secondary_opts])
    return flags if parameter.is_flag or parameter.count else f"{flags} {value}"


def _description(parameter: TyperArgument | TyperOption) -> str:
    text, default = parameter.help or "", getattr(parameter.default, "value", parameter.default)
    is_stated = type(default) in (str, int, float) and "default" not in text.lower()
    return f"{text} Default: {default}." if is_stated else text


def _write_section(
    formatter: Any, title: str, parameters: Sequence[TyperArgument | TyperOption]
) -> None:
    """Typer's own list would break a name such as `tree-ensemble` at its hyphen."""
    if not parameters:
        return
    terms = [" " * _GAP + _term(each) for each in parameters]
    column = min(max(map(len, terms)), _GAP + _WIDEST_TERM) + _GAP
    formatter.write(f"\n{title}:\n")
    for term, parameter in zip(terms, parameters, strict=True):
        fits = len(term) + _GAP <= column
        text = textwrap.fill(
            _description(parameter),
            formatter.width,
            initial_indent=(term if fits else "").ljust(column),
            subsequent_indent=" " * column,
            break_on_hyphens=False,
            break_long_words=False,
        )
        formatter.write(f"{text}\n" if fits and text else f"{term}\n{text}\n")
