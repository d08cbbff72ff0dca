"""`import glyphsieve`, as a user meets it."""

import subprocess
import sys
import warnings

import numpy as np
import pytest
from PIL import Image

import glyphsieve
from preclassifier.building.request import JobRequest
from tests.defect_model.fonts.builders import font_file
from tests.workers.helpers import wait_for_job
from workers import submit

SMALL = {"fonts": ["termes-regular"], "alphabet": "018", "target_error": 0.05}
COMMAND = "from service.cli import main; main()"
TELL_MODULES = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"


def run(code, *arguments, cwd=None, safe_path=False):
    command = [sys.executable, *["-P"] * safe_path, "-c", code, *map(str, arguments)]
    return subprocess.check_output(command, cwd=cwd, text=True, timeout=300)


@pytest.fixture(scope="module")
def tree():
    return glyphsieve.build(**SMALL)


@pytest.fixture(scope="module")
def eight():
    return glyphsieve.Samples(["termes-regular"], "8", shape=(48, 48), seed=1).batch(0, 1)[0][0]


def test_a_build_gives_the_bytes_that_the_service_gives(tree, store):
    job = wait_for_job(store, submit(store, JobRequest(**SMALL)).id)
    assert tree.to_bytes() == store.trees.data(job.tree_id)


def test_a_saved_tree_loads_whole(tree, eight, tmp_path):
    tree.save(tmp_path / "tree.npz")
    loaded = glyphsieve.load(tmp_path / "tree.npz")
    assert (loaded.id, loaded.lookup([eight])) == (tree.id, tree.lookup([eight]))
    assert loaded.lookup([eight])[0].symbols[0] == "8"
    assert [each.name for each in tmp_path.iterdir()] == ["tree.npz"]


def test_font_files_and_base_trees_are_taken_by_path(tree, tmp_path):
    (tmp_path / "stem.ttf").write_bytes(font_file())
    tree.save(tmp_path / "base.npz")
    grown = glyphsieve.build(
        fonts=tmp_path / "stem.ttf", alphabet="I", base_tree=tmp_path / "base.npz"
    )
    assert grown.certified
    assert [each.symbol for each in grown.class_reports()] == [*"018I"]


def test_a_doubtful_request_is_warned_of_and_the_tree_keeps_the_warning():
    with pytest.warns(UserWarning, match="a-z") as told:
        summary = glyphsieve.build(**SMALL | {"alphabet": "a-z"}).summary()
    assert (summary.classes, summary.warnings) == (3, [str(each.message) for each in told])


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"fonts": ["nope"]}, "nope"),
        ({"target": 0.01}, "target"),
        ({"target_error": 2}, "target_error"),
        ({"threads": 0}, "threads"),
    ],
)
def test_bad_fields_are_named(fields, cause):
    with pytest.raises(glyphsieve.InputError, match=cause):
        glyphsieve.build(**SMALL | fields)


@pytest.mark.parametrize("progress", [True, None])
def test_progress_is_shown_when_asked_for_and_never_in_a_pipe(capfd, progress):
    glyphsieve.build(**SMALL, progress=progress)
    out, error = capfd.readouterr()
    assert (out, "populat" in error.lower()) == ("", bool(progress))


def test_the_users_own_modules_are_never_taken_for_ours(tree, eight, tmp_path):
    for name in ("fonts", "workers", "service"):
        (tmp_path / f"{name}.py").write_text(f"raise SystemExit('{name}.py was imported')")
    np.save(tmp_path / "8.npy", eight)
    code = f"""
import glyphsieve, numpy
for name in glyphsieve.__all__:
    getattr(glyphsieve, name)
glyphsieve.build(**{SMALL!r}).save("tree.npz")
tree = glyphsieve.merge([glyphsieve.load("tree.npz")])
print(tree.id, tree.lookup([numpy.load("8.npy")])[0].symbols[0], tree.summary().certified)
"""
    assert run(code, cwd=tmp_path).split() == [tree.id, "8", "True"]


def test_the_client_loads_no_compiler_and_no_server():
    loaded = set(run(TELL_MODULES + "import glyphsieve; glyphsieve.Client").split())
    assert "httpx" in loaded
    assert not loaded & {"numba", "redis", "rq", "scipy", "fastapi"}


def test_a_lookup_loads_neither_scipy_nor_the_generator(tree, eight, tmp_path):
    tree.save(tmp_path / "tree.npz")
    Image.fromarray(eight).save(tmp_path / "8.png")
    arguments = "lookup", tmp_path / "tree.npz", tmp_path / "8.png"
    tree.lookup([Image.open(arguments[2])])  # Compiling needs SciPy, so it is done beforehand.
    answer, modules = run(TELL_MODULES + COMMAND, *arguments, safe_path=True).splitlines()
    assert answer.split("\t")[1].startswith("8")
    assert not set(modules.split()) & {"scipy", "defect_model", "uharfbuzz", "redis", "httpx"}


def test_a_large_alphabet_gets_a_shorter_reach_here_and_in_the_service(tree, store):
    pairs = [first + second for first in "abcdefghijklmnopqrs" for second in "0123456789ABCDEF"]
    request = {**SMALL, "alphabet": pairs, "target_error": 0.3, "max_samples_per_class": 60}
    with warnings.catch_warnings(action="ignore"):
        large = glyphsieve.build(**request, base_tree=tree)
    request["base_tree"] = store.trees.put(tree).id
    assert large.id == wait_for_job(store, submit(store, JobRequest(**request)).id).tree_id
    least = [min(each.region.reaches[0] for each in own.populations) for own in (large, tree)]
    assert least[0] < least[1]
