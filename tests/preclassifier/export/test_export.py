"""The exported C answers as Python does. These are in one file to share what they compile."""

import json
import os
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from glyphsieve_io.errors import InputError, noting_assumptions
from preclassifier import Tree
from preclassifier.export import tables
from preclassifier.export.folder import write_folder
from tests.glyphsieve_io.hard_glyphs import assorted
from tests.preclassifier.export.glyphs import as_scanned, odd_images, voting_sets, write_pgms
from tests.preclassifier.export.helpers import SANITIZED, STRICT, in_c, in_python, run
from tests.preclassifier.helpers import images

FILES = {"glyphsieve.h", "glyphsieve.c", "tree.c", "lookup.c", "Makefile", "README.md"}
HOSTILE = ['"', "\\", "*/", "/*", "??/", "??=x", "%s%n", "é1", "中", "𝔄", "\x017", "\x7f", "a\nb"]


def assert_same(exported, *words, program=None):
    """Returns the results, so that a test can see that it compared something."""
    code, out, errors = in_c(program or exported.program, "--json", *words)
    expected = in_python("lookup", exported.file, "--json", *words)
    assert code == expected[0], errors
    results = json.loads(expected[1])["results"]
    for found, wanted in zip(json.loads(out)["results"], results, strict=True):
        assert found == wanted
    assert out == expected[1]
    assert sorted(errors.splitlines()) == sorted(expected[2].splitlines())
    return results


@pytest.mark.parametrize(("kind", "step"), [("gated", 1), ("plain", 3)])
def test_every_kind_of_image_under_the_sanitizers(exports, pgms, kind, step):
    results = assert_same(exports[kind], *pgms[::step])
    assert len({each["error"] for each in results}) == 3
    assert {each["unfamiliar"] for each in results} == {False, kind == "gated"}
    some = pgms[::10]
    assert in_c(exports[kind].program, *some) == in_python("lookup", exports[kind].file, *some)


@pytest.mark.parametrize(
    "options", ["--polarity dark", "--polarity=light", "--widen 1.7", "--widen=1e30"]
)
def test_options(exports, pgms, options):
    assert_same(exports["gated"], *pgms[::10], *options.split())


def assert_same_set(library, tree, arrays, polarity="auto"):
    """Returns the warnings."""
    with noting_assumptions() as doubts:
        expected = tree.lookup(arrays, polarity)
    found, warned = library.lookup(arrays, polarity)
    assert [number for number, each in enumerate(expected) if each != found[number]] == []
    assert warned == doubts
    return doubts


def test_thousands_of_images_as_gcc_optimises_them(library, gated, glyphs):
    arrays = [*as_scanned(glyphs * 3, seed=2), *assorted(900, seed=2), *odd_images()]
    assert_same_set(library, gated, arrays)
    assert_same_set(library, gated, arrays[::4], "dark")
    assert_same_set(library, gated, arrays[1::4], "light")


def test_sets_vote_alike_on_their_ink(library, gated, glyphs):
    doubts = Counter()
    for arrays in voting_sets(glyphs, 250):
        doubts.update(assert_same_set(library, gated, arrays))
    assert len(doubts) == 3


@pytest.mark.usefixtures("library")
def test_the_program_takes_as_many_files_for_a_set(exports, glyphs, tmp_path):
    light = [255 - glyph[2:-2, 2:-2] for glyph in glyphs[::20]]
    page = np.pad(glyphs[0], 2050, constant_values=255)
    paths = write_pgms([*light, page, *(glyph[2:-2, 2:-2] for glyph in glyphs[::9])], tmp_path)
    assert_same(exports["gated"], *paths, program=exports["gated"].folder / "lookup")


def test_names_stay_text(export, gated, pgms):
    names = HOSTILE * 2
    renamed = [
        replace(each, symbol=names[number], font=f"{names[number + 1]}{number}")
        for number, each in enumerate(gated.populations)
    ]
    exported = export(Tree(gated.structure, renamed))
    results = assert_same(exported, "--widen", "99", *pgms[:90])
    assert {symbol for each in results for symbol in each["symbols"]} == set(HOSTILE)
    assert in_c(exported.program, *pgms[:90]) == in_python("lookup", exported.file, *pgms[:90])


def test_ties_copies_and_anchors_of_no_class(export, gated, pgms):
    """As merging leaves a tree. Some leaves are then held by nothing."""
    first, second = gated.populations[:2]
    twin = replace(first, symbol="twin")
    exported = export(Tree(gated.structure, [second, twin, first, replace(second, samples=1)]))
    results = assert_same(exported, *pgms[:200])
    assert {("twin", first.symbol), ()} <= {tuple(each["symbols"]) for each in results}


def test_long_lists_and_more_marks_than_16_bits_can_number(export, gated, pgms, monkeypatch):
    copies = [
        replace(each, font=f"{each.font}{n}") for n in range(12) for each in gated.populations
    ]
    large = Tree(gated.structure, copies)
    monkeypatch.setattr(tables, "NARROW_MARKS", 8)
    assert tables.arrays_of(large)["narrow_lists"] is None
    results = assert_same(export(large), "--widen=40", *pgms[::15])
    assert any(len(each["classes"]) > 100 and max(each["scores"]) >> 16 for each in results)


def test_an_uncertified_tree_says_so(export, tree, pgms):
    first, *others = tree.populations
    exported = export(Tree(tree.structure, [replace(first, certified=False), *others]))
    assert "uncertified" in in_c(exported.program, pgms[0])[2]
    assert "Nothing is certified" in (exported.folder / "README.md").read_text()


def test_every_form_of_pgm(exports, letters, tmp_path):
    rng, paths = np.random.default_rng(0), []
    glyph = images(letters[0], 1)[0] / 255
    grey = np.clip(glyph + rng.normal(0, 0.15, glyph.shape), 0, 1)
    depths = [(white, white) for white in (1, 2, 15, 100, 255, 256, 1000, 4095, 65535)]
    unscaled = [(255, 1), *((65535, brightest) for brightest in (1, 16, 255, 1023, 9000))]
    for white, brightest in depths + unscaled:
        levels = np.rint(grey * brightest).astype(">u2" if white > 255 else "u1")
        head = f"\r\n# by hand\r\n{grey.shape[1]}\t{grey.shape[0]} #\n{white}\n".encode()
        text = "\r\n".join(" ".join(map(str, row)) for row in levels.tolist()).encode()
        for kind, body in ((b"P5", levels.tobytes()), (b"P2", text)):
            paths.append(tmp_path / f"{len(paths)}.pgm")
            paths[-1].write_bytes(kind + head + body)
    assert all(each["symbols"] for each in assert_same(exports["gated"], *paths))


def test_paths_are_printed_alike(exports, letters, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path,) = write_pgms(images(letters[0], 1), tmp_path)
    names = ['é "𝔄"\\.pgm', "-.pgm", os.fsdecode(b"\xe9\xed\xa0\x80\xc0\xaf.pgm")]
    for name in names:
        os.link(path, name)
    paths = ["./0.pgm", ".//./0.pgm", f"/{path}", f"//{path}", f"..//{tmp_path.name}/./0.pgm"]
    assert_same(exports["gated"], "--", *paths, *names)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a PGM"),
        (b"\x89PNG\r\n", "not a PGM"),
        (b"P5 4 4 255 abc", "cut short"),
        (b"P5 4 4 999 abc", "cut short"),
        (b"P2 2 1 9 3 10", "damaged"),
        (b"P5 0 4 255 ", "damaged"),
        (b"P5 -1 4 255 ", "damaged"),
        (b"P5 99999999999999999999 1 255 ", "damaged"),
        (b"P5 65536 1 255 ", "65,535"),
        (b"P5 9000 9000 255 ", "80,000,000"),
    ],
)
def test_a_bad_file_is_named_and_nothing_is_printed(exports, pgms, tmp_path, content, cause):
    (tmp_path / "bad.pgm").write_bytes(content)
    code, out, errors = in_c(exports["gated"].program, pgms[0], tmp_path / "bad.pgm")
    assert (code, out) == (2, "")
    assert "bad.pgm" in errors
    assert cause in errors


@pytest.mark.parametrize("words", ["--widen 0.9", "--widen nan", "--polarity x", "--widen", "-x"])
def test_a_bad_option_is_named(exports, pgms, words):
    code, out, errors = in_c(exports["gated"].program, pgms[0], *words.split())
    assert (code, out) == (2, "")
    assert words.split()[0] in errors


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
