"""The Real scans page."""

import json

from playwright.sync_api import expect

from defect_model.datasets import Dataset, dataset_to_bytes
from preclassifier.bounds import at_most
from tests.defect_model.datasets.helpers import box_pair, encoded, scanned, shapes
from tests.service.console.helpers import (
    card,
    choose_files,
    choose_folder,
    confirm,
    download,
    drafted,
    press,
)
from tests.service.helpers import assert_problem

PRINT_BOUNDS = """async (shares) => {
  const main = document.querySelector("script[type=module]").src;
  return shares.map((await import(new URL("lib/format.js", main))).bound);
}"""


def test_from_an_upload_to_the_misses_and_a_calibrated_job(visit, api, tree_id):
    glyphs = scanned("02378", 40)
    labels = ["1" if label == "8" else label for label in glyphs.labels.tolist()]
    mislabelled = Dataset.of(list(glyphs.images()), labels)
    page = visit(api, f"#/scans?tree={tree_id[:8]}")
    choose_files(page, "Choose files", {"<b>book.npz": dataset_to_bytes(mislabelled)})
    expect(page.get_by_role("radio", name="<b>book.npz")).to_be_checked()

    press(page, "Run the audit")
    misses = page.get_by_alt_text("Glyphs whose shortlist lacked their symbol")
    expect(misses).to_be_visible()
    audits = api.get(f"/v1/trees/{tree_id}/audits").json()["audits"]
    (report,) = [each for each in audits if each["dataset_id"] == mislabelled.id]
    expect(card(page, "Audit")).to_contain_text("The target is violated")
    expect(card(page, "Audit")).to_contain_text(report["statement"])
    expect(page.get_by_role("table", name="By symbol").locator("bdi").first).to_have_text("1")
    shares = [report["upper_bound"], 0.00444, 0.0044, 0.000123, 3e-7, 0.10401, 0.99999, 1.0]
    assert page.evaluate(PRINT_BOUNDS, shares) == [at_most(share) for share in shares]

    page.get_by_label("Scanned at").fill("200")
    with page.expect_response(lambda got: got.request.method == "POST") as answer:
        press(page, "Calibrate")
    fit = answer.value.json()
    expect(page.get_by_alt_text("Calibrated synthetic glyphs")).to_be_visible()
    page.reload()
    expect(misses).to_be_visible()
    expect(page.get_by_label("Scanned at")).to_have_value("200")
    expect(page.get_by_alt_text("Real glyphs")).to_be_visible()
    expect(page.get_by_alt_text("Calibrated synthetic glyphs")).to_be_visible()
    expect(card(page, "Calibration")).to_contain_text("These defects are not checked")
    saved = download(page, lambda: press(page, "Download the defects"))
    assert json.loads(saved.read_text()) == fit["defects"]
    press(page, "New job with these defects")
    assert drafted(page)["fonts"] == {"preset": "classic20"}
    assert drafted(page)["defects"] == fit["defects"]
    expect(card(page, "Estimate")).to_contain_text("94 symbols")


def test_datasets_are_read_built_on_and_deleted(visit, idle_api):
    page = visit(idle_api, "#/scans")
    choose_files(page, "Choose files", {"page.box": box_pair()["page.box"]})
    expect(page.get_by_role("alert")).to_contain_text("page.box")

    files = {f"{label}/0.png": encoded(image) for label, image in zip("aé7", shapes(), strict=True)}
    choose_folder(page, "Choose a folder", {f"labelled/{path}": files[path] for path in files})
    expect(card(page, "Audit")).to_contain_text("There is no tree to audit")
    (dataset,) = idle_api.get("/v1/datasets").json()["datasets"]
    assert_problem(idle_api.get(f"/v1/datasets/{dataset['id']}/calibration"), 404, "no calibration")
    assert sorted(label["symbol"] for label in dataset["labels"]) == sorted("aé7")

    page.get_by_role("button", name="Build a tree from").click()
    expect(page.get_by_alt_text("Real glyphs")).to_be_visible()
    page.get_by_label("Preset").select_option("fax")  # which cannot apply without a font
    assert drafted(page) == {"datasets": [dataset["id"]]}

    page.go_back()
    page.get_by_role("button", name="Delete the dataset").click()
    confirm(page, "Delete")
    expect(page.get_by_text("There are no datasets yet")).to_be_visible()
    assert idle_api.get("/v1/datasets").json()["total"] == 0
