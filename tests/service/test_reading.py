import io
from xml.etree import ElementTree

from service.api.routes.reading import ReadPages
from tests.glyphsieve_io.helpers import limited
from tests.glyphsieve_lines.helpers import run, typeset
from tests.service.helpers import encode

LINES = ["3 1415 9265", "35 89 793"]


def read(api, tree_id, data, name="pi <&>.png", **params):
    return api.post(f"/v1/trees/{tree_id}/read", files={"images": (name, data)}, params=params)


def test_the_route_answers_as_the_command_does(api, tree_id, tree_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pi <&>.png").write_bytes(png := encode(typeset(LINES)[0]))
    for form in ("text", "hocr", "alto"):
        printed = run("read", tree_file, "pi <&>.png", "--format", form).stdout_bytes
        assert read(api, tree_id, png, format=form).content == printed
    assert ElementTree.fromstring(printed).findtext(".//{*}fileName") == "pi <&>.png"
    answer = read(api, tree_id, png).json()
    assert ReadPages(**answer).model_dump() == answer
    assert answer["results"][0]["text"] == "\n".join(LINES)


def test_every_page_of_a_tiff_counts_towards_the_budget(api, tree_id):
    image = typeset(LINES)[0]
    image.save(tiff := io.BytesIO(), "TIFF", save_all=True, append_images=[image, image])
    with limited(max_batch_pixels=2 * image.width * image.height):
        answer = read(api, tree_id, tiff.getvalue())
    assert answer.status_code == 413 and "MAX_BATCH_PIXELS" in answer.json()["detail"]
    answer = read(api, tree_id, b"no image", "notes.png")
    assert answer.status_code == 422 and "notes.png" in answer.json()["detail"]
