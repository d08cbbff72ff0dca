"""Font files of every packaging, and bad ones, through HTTP and the command line."""

import json
import subprocess
import sys

import httpx
import pytest

from defect_model.fonts import bundled_face, isolated, read_faces
from glyphsieve_io import InputError, LimitError
from tests.defect_model.fonts import builders
from tests.defect_model.fonts.builders import font_file, stem_font
from tests.defect_model.helpers import only
from tests.glyphsieve_io.helpers import limited
from tests.service.inputs.doors import Http, Refused

FEW_FILES = "import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256));"
PROGRAM = [sys.executable, "-c", FEW_FILES + "from service.cli import main; main()"]
QUICK = only(size=10.0).resolved()


def test_every_face_of_every_packaging_is_usable_and_the_right_one(door):
    files = [
        builders.collection(stem_font(5, "Pair", "Thin"), stem_font(30, "Pair", "Fat")),
        builders.repacked(builders.variable_font({"Bold": 800}), "woff2"),
        builders.repacked(stem_font(15, "Web"), "woff"),
        builders.symbol_font(),
    ]
    found = door.generate("I", files, defects=only().resolved())
    names = [row["font"].rpartition("-")[0] for row in found.rows]
    widths = [(image == 0).sum() / 70 for image in found.images]
    assert dict(zip(names, widths, strict=True)) == {
        "pair-thin": 5,
        "pair-fat": 30,
        "flex-regular": 10,
        "flex-bold": 20,
        "web-regular": 15,
        "boxes-regular": 10,
    }


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (builders.picture_font("CBDT", keep_outline_tables=False), "colour bitmap"),
        (bundled_face("termes-regular").data[:50_000], "truncated"),
        (b"Dear reader,\r\n", "not a font"),
    ],
    ids=["colour", "truncated", "text"],
)
def test_a_file_that_is_no_usable_font_is_refused_with_its_name_and_cause(door, data, cause):
    with pytest.raises(Refused, match=rf"\.ttf.*{cause}"):
        door.generate("a", [data])


@pytest.fixture(scope="module")
def many_fonts():
    font = builders.builder({"I": [builders.STEM]}).font
    files = []
    for number in range(600):
        font["name"].setName(f"Family {number}", 1, 3, 1, 0x409)
        files.append(builders.saved(font))
    return files


def test_600_font_files_need_few_file_descriptors(many_fonts, tmp_path):
    words = ["generate", "--alphabet", "I", "--out", "out", "--format", "npz", "--json"]
    (tmp_path / "defects.json").write_text(json.dumps(QUICK))
    words += ["--defects", "defects.json"]
    for number, data in enumerate(many_fonts):
        (tmp_path / f"{number}.ttf").write_bytes(data)
        words += ["--font", f"{number}.ttf"]
    assert json.loads(subprocess.check_output([*PROGRAM, *words], cwd=tmp_path))["images"] == 600


def test_a_server_with_few_file_descriptors_takes_600_faces(many_fonts, idle_redis_url):
    words = ["serve", "--port", "0", "--workers", "0", "--redis-url", idle_redis_url, "--json"]
    with subprocess.Popen([*PROGRAM, *words], stdout=subprocess.PIPE) as server:
        try:
            url = json.loads(server.stdout.readline())["url"]
            with httpx.Client(base_url=url, timeout=120, trust_env=False) as api:
                found = Http(api, None).generate(
                    "I", [builders.collection(*many_fonts)], defects=QUICK
                )
        finally:
            server.terminate()
    assert len({row["font"] for row in found.rows}) == 600


def test_a_font_that_would_tie_up_the_rasteriser_is_refused(http):
    hairs = [(x % 50, -16_000, x % 50 + 5, 16_000) for x in range(8000)]
    with pytest.raises(Refused, match="too intricate"):
        http.generate("I", [font_file({"I": [builders.STEM], "x": hairs})])


def test_a_crash_of_the_rasteriser_is_a_refusal(monkeypatch):
    """No font is known to crash HarfBuzz, so the reader's process is made to."""
    monkeypatch.setattr(isolated, "_CHILD", "import os; os.kill(os.getpid(), 9)")
    with pytest.raises(InputError, match="crashed"):
        isolated.read_faces_isolated(font_file())


@pytest.mark.parametrize(
    ("hang", "wall_factor"),
    [("isolated.read_faces = lambda _: all(iter(object, 0))", 600), ("time.sleep(600)", 0.2)],
)
def test_a_hang_of_the_rasteriser_ends_at_its_limit(monkeypatch, hang, wall_factor):
    child = "import sys, time; sys.path[:] = sys.argv[3:]; from defect_model.fonts import isolated"
    monkeypatch.setattr(isolated, "_CHILD", f"{child}; {hang}; isolated._answer()")
    monkeypatch.setattr(isolated, "_WALL_FACTOR", wall_factor)
    with limited(max_font_seconds=1), pytest.raises(LimitError, match="_MAX_FONT_SECONDS"):
        isolated.read_faces_isolated(font_file())


def test_only_faces_with_the_same_outlines_share_a_trial():
    first, twin, other = (
        read_faces(data)[0] for data in (stem_font(5, "A"), stem_font(5, "B"), stem_font(6, "A"))
    )
    assert isolated._outlines(first) == isolated._outlines(twin) != isolated._outlines(other)
