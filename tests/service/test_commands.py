"""What every command has, whichever are added, and that the manual lists them and the routes."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command
from typer.testing import CliRunner

from glyphsieve import __version__
from service.cli import app
from service.cli.exits import EXIT_CODES_HELP, ExitCode

COMMANDS = get_command(app).commands
DOCS = Path(__file__).parents[2] / "docs"
# Any other command's first example is bad input, in a folder that has none of its files.
BAD_ARGUMENTS = {
    "serve": ["--port", "-1"],
    "worker": ["--redis-url", "nowhere"],
    "fonts": ["gone.otf"],
    "generate": ["--font", "gone.otf", "--out", "out"],
}

each_command = pytest.mark.parametrize("name", COMMANDS)


def examples_of(name):
    lines = re.findall(rf"^ +glyphsieve {name}\b(.*)", COMMANDS[name].help, re.MULTILINE)
    return [shlex.split(line.partition(" > ")[0]) for line in lines]


@each_command
def test_help_has_json_examples_and_the_exit_codes(name):
    text = " ".join(CliRunner().invoke(app, [name, "--help"]).stdout.split())
    assert "--json" in text
    assert f"glyphsieve {name}" in text.partition("Example")[2]
    assert EXIT_CODES_HELP in text
    assert [each.name for each in COMMANDS[name].params if not each.help] == []


@each_command
def test_help_has_whole_sentences_and_no_python_types(name):
    command = COMMANDS[name]
    text = " ".join(CliRunner().invoke(app, [name, "--help"]).stdout.split())
    assert not re.search(r"<\S+>|list\[|\{[A-Z]|\.{4}|\.\.\.\]\.|\[(default|required)", text)
    for parameter in command.params:
        assert parameter.help.endswith(".")
        assert " ".join(parameter.help.split()) in text
    summary = re.match(r".*?\.(?= |$)", " ".join(command.help.split()))[0]
    assert f"{name} {summary}" in " ".join(CliRunner().invoke(app, ["--help"]).stdout.split())


def test_help_shows_what_to_type_and_the_defaults():
    text = " ".join(CliRunner().invoke(app, ["lookup", "--help"]).stdout.split())
    assert "Usage: glyphsieve lookup TREE.npz IMAGE... [OPTIONS]" in text
    assert re.search(r"--polarity auto\|dark\|light [^-]* Default: auto\.", text)
    assert "build [JOB.json] --out TREE.npz" in CliRunner().invoke(app, ["build", "-h"]).stdout


@pytest.mark.parametrize(("flag", "shown"), [("--version", __version__), ("--help", "--version")])
def test_version_and_help_load_nothing_slow(flag, shown):
    command = [sys.executable, "-X", "importtime", "-c", "from service.cli import main; main()"]
    done = subprocess.run([*command, flag], capture_output=True, text=True, check=True)
    loaded = set(re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE))
    assert shown in done.stdout and "typer" in loaded
    assert not loaded & {"numpy", "numba", "PIL", "uharfbuzz", "httpx", "redis", "fastapi"}


@each_command
def test_every_example_parses(name):
    assert examples_of(name)
    for words in examples_of(name):
        COMMANDS[name].make_context(name, words)


@each_command
def test_bad_input_is_exit_code_2_with_nothing_on_standard_output(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = BAD_ARGUMENTS.get(name) or examples_of(name)[0]
    result = CliRunner().invoke(app, [name, *words, "--json"], catch_exceptions=False)
    assert (result.exit_code, result.stdout) == (ExitCode.BAD_INPUT, "")
    assert result.stderr.startswith("Error: ")


@each_command
def test_the_manual_lists_the_command(name):
    assert re.search(rf"^\| `{name}\b", (DOCS / "cli.md").read_text("utf-8"), re.MULTILINE)


def test_the_manual_lists_the_routes_and_no_others(api):
    def plain(route):
        return re.sub(r"\{\w+\}", "{}", route)

    paths = api.get("/openapi.json").json()["paths"]
    served = {plain(f"{method.upper()} {path}") for path in paths for method in paths[path]}
    rows = re.findall(r"^\|(.*?)\|", (DOCS / "api.md").read_text("utf-8"), re.MULTILINE)
    listed = re.findall(r"`((?:GET|POST|PUT|PATCH|DELETE) /[^`]*)`", "".join(rows))
    assert set(map(plain, listed)) == served
