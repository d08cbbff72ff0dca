"""What the library promises to a caller, and what `glyphsieve export` writes."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from glyphsieve_io import InputError
from preclassifier import Tree
from preclassifier.export.folder import write_folder
from tests.preclassifier.export.helpers import SANITIZED, STRICT, in_python, run

FILES = {"glyphsieve.h", "glyphsieve.c", "tree.c", "lookup.c", "Makefile", "README.md"}


def test_two_trees_from_cpp_with_strides_threads_and_refusals(exports, sanitized, gated, tree):
    folder, caller = exports["gated"].folder, Path(__file__).with_name("caller.cpp")
    plain = ("-DGLYPHSIEVE_TREE=plain", "-c", exports["plain"].folder / "tree.c", "-oplain.o")
    run("gcc", *STRICT, *plain, cwd=folder)
    inputs = (sanitized / "glyphsieve.o", "plain.o", "-xc++", caller, "tree.c")
    run("clang++", *STRICT, *SANITIZED, "-pthread", "-I.", *inputs, "-ocaller", cwd=folder)
    *ids, workspace = run(folder / "caller").split()
    assert ids == [gated.id, tree.id]
    assert f"workspace[{workspace}]" in (folder / "README.md").read_text()


def test_every_file_is_also_cpp(exports):
    files = ("glyphsieve.c", "tree.c", "lookup.c")
    run("g++", *STRICT, "-fsyntax-only", *files, cwd=exports["gated"].folder)


def test_it_has_no_state_no_allocation_and_no_floating_point(sanitized):
    flags = ("-mgeneral-regs-only", "-fno-pie", "-fno-stack-protector")
    run("gcc", *flags, "-r", "-nostdlib", "glyphsieve.c", "tree.c", "-obare.o", cwd=sanitized)
    symbols = [line.split()[-2:] for line in run("nm", sanitized / "bare.o").splitlines()]
    assert {name for kind, name in symbols if kind == "U"} == {"memcpy", "memset"}
    assert {kind.upper() for kind, _ in symbols} == {"T", "R", "U"}  # code and constants
    assert all(name.startswith("glyphsieve_") for kind, name in symbols if kind in "TR")


def test_the_readme_has_the_certificate_and_an_example_that_compiles(exports, gated):
    folder = exports["gated"].folder
    readme = (folder / "README.md").read_text()
    assert gated.summary().certificate.statement in " ".join(readme.split())
    (folder / "example.c").write_text(re.search(r"```c\n(.*?)```", readme, re.DOTALL)[1])
    run("gcc", "-std=c99", *STRICT, "-fsyntax-only", "example.c", cwd=folder)


def test_the_command_replaces_an_export_and_nothing_of_the_users(exports, tree, tmp_path):
    out = tmp_path / "new" / "sieve"
    assert in_python("export", exports["gated"].file, "--out", out)[0] == 0
    code, printed, _ = in_python("export", exports["plain"].file, "--out", out, "--json")
    assert (code, json.loads(printed)["tree"]) == (0, tree.id)
    assert {path.name for path in out.iterdir()} == FILES == set(json.loads(printed)["files"])

    (out / "README.md").write_text("Mine.")
    code, _, errors = in_python("export", exports["gated"].file, "--out", out)
    assert (code, (out / "README.md").read_text()) == (2, "Mine.")
    assert "README.md" in errors
    assert tree.id in (out / "tree.c").read_text()
    assert in_python("export", exports["gated"].file, "--out", out / "tree.c")[0] == 2


@pytest.mark.parametrize("symbol", ["a\0b", "x" * 4096])
def test_a_name_that_c_cannot_hold_is_refused(tree, tmp_path, symbol):
    odd = Tree(tree.structure, [replace(tree.populations[0], symbol=symbol)])
    with pytest.raises(InputError, match="C string"):
        write_folder(odd, tmp_path / "out")
    assert not (tmp_path / "out").exists()
