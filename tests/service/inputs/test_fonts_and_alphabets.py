"""Fonts by folder and by name, alphabet files, and where their warnings arrive."""

import json
import re

import pytest
from typer.testing import CliRunner

import glyphsieve
from defect_model.fonts import BUNDLED_IDS, FONT_PRESETS, read_faces
from glyphsieve.client import Client
from glyphsieve.local import LocalLibrary
from preclassifier.building.classes import job_classes
from preclassifier.building.request import JobRequest
from service.cli import app
from service.cli.remote import Uploads
from tests.defect_model.datasets.helpers import scanned
from tests.defect_model.fonts.builders import (
    MISSING_BOX,
    STEM,
    collection,
    font_file,
    stem_font,
    variable_font,
)
from tests.service.helpers import TINY_JOB

BDF = b"STARTFONT 2.1\nFONT trial\n"
LIGATURES = "a\ne\nn\nfi\n"


def run(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)


def write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


@pytest.fixture
def installed(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    family = [stem_font(20, "Qwx Sans", "Bold"), stem_font(10, "Qwx Sans", "Book")]
    files = {
        "a/qwx.TTC": collection(*family),
        "flex.ttf": variable_font({"Black": 1000}),
        "slanted.ttf": stem_font(30, "Qwx Slanted", "Italic"),
        "empty.ttf": b"",
    }
    return write(tmp_path / "fonts", files)


@pytest.mark.parametrize(
    ("name", "file", "style"),
    [
        ("Qwx Sans", "a/qwx.TTC", "Book"),
        ("Qwx Sans Bold", "a/qwx.TTC", "Bold"),
        ("qwxsans-bold", "a/qwx.TTC", "Bold"),
        ("Flex Black", "flex.ttf", "Black"),
    ],
)
def test_an_installed_font_is_the_one_face_of_that_name(installed, name, file, style):
    (face,) = (each for each in read_faces((installed / file).read_bytes()) if each.style == style)
    library = LocalLibrary()
    assert (library.font_ids([name]), library.warnings) == ([face.id], [])


def test_a_family_without_a_regular_face_says_which_is_used(installed):
    assert "Italic is used" in run("fonts", "Qwx Slanted").stderr


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("Qwx Sanz Bold", "Did you mean 'Qwx Sans Bold'"),
        ("termes", "Did you mean 'termes-regular'"),
        ("Palatino Qwx", "pagella-regular stands in for Palatino"),
        ("", "no font ''"),
        ("x" * 5000, "no font"),
    ],
    ids=lambda text: text[:15],
)
def test_an_unknown_font_gets_a_hint(installed, name, hint):
    with pytest.raises(glyphsieve.InputError, match=hint):
        LocalLibrary().font_ids([name])


def test_a_folder_gives_every_face_and_names_what_it_skips(tmp_path, installed, api):
    files = {"b.TTF": stem_font(10, "B"), "sub/a.otf": stem_font(20, "A"), "old.bdf": BDF}
    folder = write(tmp_path / "own", files | {"OFL.txt": b"licence", "._b.TTF": b"\0\5\x16\7"})
    (folder / "sub" / "loop").symlink_to(folder)
    faces = [face.id for name in ("b.TTF", "sub/a.otf") for face in read_faces(files[name])]
    here = LocalLibrary()
    with Client(str(api.base_url)) as client:
        for intake in (here, Uploads(client)):
            assert intake.font_ids([folder]) == faces
            (warning,) = intake.warnings
            assert re.match(r"Skipped .*old\.bdf.*bitmap font", warning)
        assert Uploads(client).font_ids(["Qwx Sans"]) == here.font_ids(["Qwx Sans"])


@pytest.mark.parametrize(("files", "cause"), [({"a.txt": b""}, r"\.ttf"), ({"a.bdf": BDF}, "BDF")])
def test_a_folder_without_a_font_is_refused(tmp_path, files, cause):
    with pytest.raises(glyphsieve.InputError, match=f"holds no usable font.*{cause}"):
        LocalLibrary().font_ids([write(tmp_path, files)])


def test_the_fonts_command_tells_what_each_face_stands_in_for():
    assert re.search(
        r"termes-regular +TeX Gyre Termes +Regular +classic20.* Times\n", run("fonts").stdout
    )
    listed = json.loads(run("fonts", "--json").stdout)
    assert tuple(font["id"] for font in listed["fonts"]) == BUNDLED_IDS
    assert all(font["stands_in_for"] for font in listed["fonts"])
    assert listed["presets"] == {name: list(ids) for name, ids in FONT_PRESETS.items()}


def test_an_alphabet_file_reads_alike_in_a_command_over_http_and_in_python(tmp_path, api):
    file = write(tmp_path, {"dict.txt": LIGATURES.encode("utf-16")}) / "dict.txt"
    told = "Each line was read as one symbol"
    done = run(
        "generate", "--font=termes-regular", "--alphabet-file", file, "--out", tmp_path / "o"
    )
    assert "Symbols (4): a e n fi\n" in done.stderr and told in done.stderr
    answer = api.post("/v1/alphabets", files={"file": file.read_bytes()}).json()
    assert answer["symbols"] == LIGATURES.split() and told in answer["warnings"][0]
    with pytest.warns(UserWarning, match=told):
        samples = glyphsieve.Samples(["termes-regular"], file)
    assert list(samples.symbols) == LIGATURES.split()


def test_a_string_keeps_its_meaning_and_is_told_the_cure(door):
    for alphabet, symbols, cure in [("digits", "digts", "preset digits"), ("a-e", "a-e", "abcde")]:
        found = door.generate(alphabet)
        assert found.symbols == list(symbols) and cure in found.warnings


def test_a_refusal_tells_of_a_misread_alphabet():
    with pytest.raises(glyphsieve.InputError, match=r"None of the fonts.*run of marks"):
        glyphsieve.build(fonts=["termes-regular"], alphabet="กขาิีึุู่้")


def test_a_job_and_its_estimate_show_the_symbols(tmp_path, api):
    request = TINY_JOB | {"alphabet": "xA\u0300x"}
    assert api.post("/v1/jobs/estimate", json=request).json()["symbols"] == ["x", "À"]
    file = write(tmp_path, {"job.json": json.dumps(request).encode()}) / "job.json"
    for place in ([], ["--url", api.base_url]):
        assert (
            "Symbols (2): x À\n" in run("build", file, "--out", tmp_path / "t.npz", *place).stderr
        )


def test_a_fonts_warning_is_saved_with_the_tree(tmp_path, api):
    shapes = {"I": [STEM], "-": [(0, 300, 500, 400)], "é": [MISSING_BOX]}
    font = write(tmp_path, {"demo.ttf": font_file(shapes)}) / "demo.ttf"
    fields = {"fonts": [str(font)], "alphabet": "I-é", "rule": "gated", "target_error": 0.1}
    with pytest.warns(UserWarning):
        glyphsieve.build(**fields).save(tmp_path / "here.npz")
    job = write(tmp_path, {"job.json": json.dumps(fields).encode()}) / "job.json"
    run("build", job, "--out", tmp_path / "served.npz", "--url", api.base_url)
    for name in ("here.npz", "served.npz"):
        summary = glyphsieve.load(tmp_path / name).summary()
        assert summary.classes == 2
        assert re.search(r"placeholder.*U\+00E9", " ".join(summary.warnings))


def test_a_font_beside_a_dataset_need_not_have_the_datasets_symbols(tmp_path):
    shapes = {"1": [STEM], "-": [(0, 300, 500, 400)], "é": [MISSING_BOX]}
    font = write(tmp_path, {"demo.ttf": font_file(shapes)}) / "demo.ttf"
    library = LocalLibrary()

    def classes(labels):
        fields = {"fonts": [font], "datasets": [scanned(labels, 2)], "holdout": 0}
        found = job_classes(JobRequest(**library.with_ids(fields)), library)
        return [symbol for font, symbol in found.names if "dataset" not in font], found.warnings

    assert classes("1éx") == (["1"], [])
    assert classes("éx") == ([], ["The fonts are not used: they have none of the symbols."])
