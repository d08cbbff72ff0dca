"""`glyphsieve info`, for each kind of file."""

import json

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from service.cli import app
from tests.classifiers import printed
from tests.defect_model.datasets.cases import GOOD
from tests.defect_model.datasets.helpers import shapes, write


def info(*arguments):
    return CliRunner().invoke(app, ["info", *map(str, arguments)], catch_exceptions=False)


def test_a_tree_of_any_name_is_described_as_the_service_does(api, tree_id, tree_file, tmp_path):
    path = write(tmp_path, {"download": tree_file.read_bytes()}) / "download"
    served, own = api.get(f"/v1/trees/{tree_id}").json(), json.loads(info(path, "--json").stdout)
    assert own.pop("kind") == "tree"
    assert own.items() <= served.items()
    assert served["certificate"]["statement"] in " ".join(info(path).stdout.split())


def test_a_recogniser_shows_its_method_and_classes(tmp_path):
    bayes = printed.bayes()
    path = write(tmp_path, {"bayes.npz": bayes.to_bytes()}) / "bayes.npz"
    text = info(path).stdout
    assert all(part in text for part in (f"{bayes.id}: bayes", "heros-regular", "1 2 3"))
    assert json.loads(info(path, "--json").stdout)["kind"] == "classifier"


def test_a_dataset_is_described_as_the_service_does(api, tmp_path):
    files = GOOD["box with an empty box"]
    served = api.post("/v1/datasets", files=[("files", file) for file in files.items()]).json()
    result = info(write(tmp_path, files), "--json")
    own = json.loads(result.stdout)
    assert own | {"names": served["names"]} == served | {"kind": "dataset"}
    assert (own["kind"], own["heights"], own["widths"]) == ("dataset", [7, 9, 11], [5, 6, 8])
    assert "1 empty boxes" in result.stderr
    assert "'é'×1" in info(tmp_path).stdout


@pytest.mark.parametrize(("options", "shown"), [([], [0, 1, 2]), (["--symbol", "e\u0301"], [1])])
def test_the_sheet_shows_the_glyphs_as_read(tmp_path, options, shown):
    folder = write(tmp_path / "scans", GOOD["box on a negative"])
    assert info(folder, "--sheet", tmp_path / "new" / "sheet.png", *options).exit_code == 0
    sheet = np.asarray(Image.open(tmp_path / "new" / "sheet.png"))
    assert (sheet == 20).sum() == sum((shapes()[row] == 20).sum() for row in shown)


def test_a_refusal_names_its_cause(tree_file, tmp_path):
    data, sheet = write(tmp_path / "scans", GOOD["box"]), tmp_path / "sheet.png"
    cut = write(tmp_path, {"cut.npz": tree_file.read_bytes()[:500]}) / "cut.npz"
    for arguments, words in [
        ([tree_file, data], "Give it alone"),
        ([tree_file, "--sheet", sheet], "is no dataset"),
        ([cut], "cut short"),
        ([tmp_path / "none.npz"], "no file or folder"),
        ([data, "--symbol", "a"], "Add --sheet"),
        ([data, "--sheet", sheet, "--symbol", "x"], "No glyph is labelled 'x'"),
    ]:
        result = info(*arguments)
        assert (result.exit_code, words in result.stderr) == (2, True), result.stderr
    assert not sheet.exists()
