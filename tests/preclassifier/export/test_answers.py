"""The exported program prints what `glyphsieve lookup` prints."""

import json
import os
from dataclasses import replace

import numpy as np
import pytest

from preclassifier import Tree
from preclassifier.export import tables
from tests.preclassifier.export.glyphs import write_pgms
from tests.preclassifier.export.helpers import STRICT, in_c, in_python, run
from tests.preclassifier.helpers import images

HOSTILE = ['"', "\\", "*/", "/*", "??/", "??=x", "%s%n", "é1", "中", "𝔄", "\x017", "\x7f", "a\nb"]


def assert_same(exported, *words, program=None):
    """Returns the results, so that a test can see that it compared something."""
    code, out, errors = in_c(program or exported.program, "--json", *words)
    expected = in_python("lookup", exported.file, "--json", *words)
    assert code == expected[0], errors
    results = json.loads(expected[1])["results"]
    for found, wanted in zip(json.loads(out)["results"], results, strict=True):
        assert found == wanted
    assert (out, errors) == expected[1:]
    return results


@pytest.mark.parametrize("kind", ["gated", "plain"])
def test_every_kind_of_image_under_the_sanitizers(exports, pgms, kind):
    results = assert_same(exports[kind], *pgms)
    assert len({each["error"] for each in results}) == 3
    assert {each["unfamiliar"] for each in results} == {False, kind == "gated"}
    assert in_c(exports[kind].program, *pgms) == in_python("lookup", exports[kind].file, *pgms)


@pytest.mark.parametrize(
    "options", ["--polarity dark", "--polarity=light", "--widen 1.7", "--widen=1e30"]
)
def test_options(exports, pgms, options):
    assert_same(exports["gated"], *pgms, *options.split())


def test_optimised_by_gcc_through_the_makefile(exports, pgms):
    exported = exports["gated"]
    assert "warning" not in run("sh", "-c", "make CC='gcc -Werror' 2>&1", cwd=exported.folder)
    assert_same(exported, *pgms, program=exported.folder / "lookup")


def test_optimised_by_clang(exports, pgms):
    exported, files = exports["gated"], ("lookup.c", "glyphsieve.c", "tree.c")
    run("clang", "-std=c99", "-O3", *STRICT, *files, "-oquick", cwd=exported.folder)
    assert_same(exported, *pgms, program=exported.folder / "quick")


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


def test_more_marks_than_16_bits_can_number(export, gated, pgms, monkeypatch):
    monkeypatch.setattr(tables, "NARROW_MARKS", 8)
    assert tables.arrays_of(gated)["narrow_lists"] is None
    assert_same(export(gated), *pgms[:90])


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
    for white, brightest in [*depths, (65535, 1), (65535, 255), (65535, 1023), (65535, 9000)]:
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
