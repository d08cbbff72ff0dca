from types import SimpleNamespace

import pytest

from preclassifier.export.folder import write_folder
from tests.glyphsieve_io.hard_glyphs import assorted
from tests.preclassifier.export.binding import Library
from tests.preclassifier.export.glyphs import as_scanned, odd_images, write_pgms
from tests.preclassifier.export.helpers import SANITIZED, STRICT, run
from tests.preclassifier.helpers import images


@pytest.fixture(scope="session")
def glyphs(letters):
    return [image for source in letters for image in images(source, 20)]


@pytest.fixture(scope="session")
def pgms(glyphs, tmp_path_factory):
    every_kind = [*glyphs[::4], *as_scanned(glyphs[::2]), *assorted(200), *odd_images()]
    return write_pgms(every_kind, tmp_path_factory.mktemp("pgms"))


@pytest.fixture(scope="session")
def sanitized(gated, tmp_path_factory):
    """The library and the example, compiled once under the sanitizers, and as for any processor."""
    folder = tmp_path_factory.mktemp("sanitized")
    write_folder(gated, folder)
    files = ("glyphsieve.c", "lookup.c")
    run("clang", "-std=c99", "-U__SSE2__", *STRICT, *SANITIZED, "-c", *files, cwd=folder)
    return folder


@pytest.fixture(scope="session")
def export(sanitized, tmp_path_factory):
    """Gives a tree's file, its exported folder, and its sanitized program."""

    def exported(tree):
        folder = tmp_path_factory.mktemp("export")
        tree.save(folder / "tree.npz")
        write_folder(tree, folder)
        objects = (sanitized / "glyphsieve.o", sanitized / "lookup.o")
        run("clang", "-std=c99", *STRICT, *SANITIZED, "tree.c", *objects, "-osafe", cwd=folder)
        return SimpleNamespace(folder=folder, file=folder / "tree.npz", program=folder / "safe")

    return exported


@pytest.fixture(scope="session")
def library(exports):
    """As GCC optimises it for this processor, through the Makefile."""
    folder = exports["gated"].folder
    run("make", "CC=gcc -Werror -fPIC", cwd=folder)
    run("gcc", "-shared", "glyphsieve.o", "tree.o", "-olibrary.so", cwd=folder)
    return Library(folder / "library.so")


@pytest.fixture(scope="session")
def exports(export, gated, tree):
    return {"gated": export(gated), "plain": export(tree)}
