"""From the New job page to a looked-up glyph."""

import io
import json
import re
import shutil
import subprocess
import zipfile
from datetime import date
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import preclassifier
from defect_model.parameters import PARAMETERS
from preclassifier.building.request import JobRequest
from preclassifier.plan import RuleName
from tests.defect_model.fonts.builders import STEM, font_file
from tests.service.console.helpers import (
    card,
    choose_files,
    confirm,
    curl_command,
    download,
    drafted,
    drop,
    go_to,
    id_in_address,
    paste,
    press,
)
from tests.service.helpers import TINY_JOB, blank_png, build, encode, look_up, samples

MARKUP = "<img src=x onerror=alert(1)>"
RELEASED_TREE = Path(__file__).parents[2] / "compatibility" / "schema-1" / "tree.npz"


def test_from_a_new_job_to_a_lookup(visit, api):
    page = visit(api, draft=None)
    page.get_by_label("TeX Gyre Heros Regular").first.uncheck()  # an upload may share the name
    page.get_by_label("Symbols").fill("<&ox")
    page.get_by_label("Target error").fill("2")
    page.get_by_label("Name of the tree").fill(MARKUP)
    expect(card(page, "Estimate").locator("b")).to_have_text(re.compile("^4 classes"))
    press(page, "Start the job")

    job_id = id_in_address(page, "Job ")
    expect(page.get_by_text("succeeded")).to_be_visible()
    job = api.get(f"/v1/jobs/{job_id}").json()
    asked = {"fonts": ["termes-regular"], "alphabet": "<&ox", "target_error": 0.02}
    assert job["request"] == asked | {"name": MARKUP}
    assert "fail" not in page.locator("main").inner_text().lower()
    plot = page.get_by_role("img", name="Rate of adjustments")
    expect(plot).to_contain_text("target 2%")
    assert plot.locator("circle").count() == len(job["progress"]["failure_curve"]) > 0

    page.get_by_role("link", name="Open the tree").click()
    tree = api.get(f"/v1/trees/{id_in_address(page, MARKUP)}").json()
    expect(card(page, "Certificate")).to_contain_text(tree["certificate"]["statement"])
    expect(page.get_by_role("img", name="of 4 classes measured over the target")).to_be_visible()
    expect(page.get_by_role("img", name="Half of fresh samples")).to_be_visible()
    assert sorted(card(page, "Hardest classes").locator("bdi").all_inner_texts()) == sorted("<&ox")

    glyphs = {row["symbol"]: png for row, png in samples(api, **asked_classes(asked))}
    shortlist = page.get_by_role("list", name="Shortlist").locator("bdi")
    for symbol, name in (("<", "dropped.png"), ("&", "pasted.png")):
        if name == "dropped.png":
            drop(card(page, "Try a glyph"), name, glyphs[symbol])
        else:
            paste(page, name, glyphs[symbol])
        expect(page.get_by_alt_text(f"{name}, cleaned")).to_be_visible()
        (result,) = look_up(api, tree["id"], [glyphs[symbol]]).json()["results"]
        assert shortlist.all_inner_texts() == result["symbols"]
        assert symbol in result["symbols"]

    press(page, "Train one for this tree")
    expect(page.get_by_role("figure", name="Answer").locator("bdi")).to_have_text("&")

    assert preclassifier.load(download(page, lambda: press(page, "Tree file"))).id == tree["id"]
    library = download(page, lambda: press(page, "C library")).read_bytes()
    assert library == api.get(f"/v1/trees/{tree['id']}/export").content


def asked_classes(request):
    return {name: request[name] for name in ("fonts", "alphabet")}


def test_each_image_gets_its_own_answer_or_cure(visit, api, tree_id):
    page = visit(api, f"#/trees/{tree_id}")
    ((_, png),) = samples(api, fonts=["termes-regular"], alphabet="8")
    tiff = encode(Image.open(io.BytesIO(png)), "TIFF")
    choose_files(page, "Choose images", {"a.png": blank_png(), MARKUP: b"text", "c.tif": tiff})
    expect(page.get_by_role("alert")).to_contain_text(["a.png: The image is blank", MARKUP])
    expect(page.get_by_role("list", name="Shortlist")).to_contain_text("8")

    press(page, "Generate one")
    expect(
        page.get_by_alt_text(re.compile(r"Generated \d in \w+-regular, cleaned"))
    ).to_be_visible()


def test_a_lookup_shows_scores_can_be_widened_and_flags_a_stranger(visit, api):
    tree_id = build(api, TINY_JOB | {"alphabet": "8B3", "leaves": 1})["tree_id"]
    page = visit(api, f"#/trees/{tree_id}")
    ((_, png),) = samples(api, fonts=["schola-regular"], alphabet="8")
    drop(card(page, "Try a glyph"), "8.png", png)
    lengths = []
    for widen in ("1", "5"):
        page.get_by_label("Length of the list").select_option(widen)
        (result,) = look_up(api, tree_id, [png], widen=widen).json()["results"]
        expect(page.locator(".lookup li bdi")).to_have_text(result["symbols"])
        expect(page.locator(".score")).to_have_text([f"{each:,}" for each in result["scores"]])
        lengths.append(len(result["symbols"]))
    assert lengths[0] < lengths[1]
    expect(page.get_by_text("Unfamiliar")).to_have_count(0)
    ((_, three_letters),) = samples(api, fonts=["termes-regular"], alphabet=["wxm"])
    drop(card(page, "Try a glyph"), "wxm.png", three_letters)
    expect(page.get_by_text("Unfamiliar")).to_be_visible()


def test_a_tree_is_known_by_its_name_its_contents_and_its_short_id(visit, idle_api, idle_store):
    old = preclassifier.load(RELEASED_TREE)
    idle_store.trees.put(old)
    page = visit(idle_api, "#/trees")
    row = page.get_by_role("row").last
    for shown in ("Termes, Heros × a g é 8", old.id[:8], "heros-italic", str(date.today().year)):
        expect(row).to_contain_text(shown)

    go_to(page, f"#/trees/{old.id[:8]}")
    expect(card(page, "Fonts and alphabet")).to_contain_text("a g é 8")
    expect(page.get_by_label("Length of the list")).to_have_count(0)  # It has no gate.
    press(page, "Rename")
    page.get_by_label("Name", exact=True).fill(MARKUP)
    confirm(page, "Save the name")
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)

    press(page, "Add classes")
    page.get_by_label("Symbols").press("End")
    page.get_by_label("Symbols").press_sequentially(" x")
    expect(card(page, "Estimate").locator("b")).to_have_text(re.compile("^2 classes"))
    expect(card(page, "Estimate")).not_to_contain_text("different terms")
    assert (drafted(page)["base_tree"], drafted(page)["target_error"]) == (old.id[:8], 0.05)


def test_samples_are_shown_and_downloaded_in_grey_and_in_one_shape(visit, idle_api):
    def save(output_format):
        press(page, "Download samples")
        page.get_by_label("Images of each").fill("3")
        page.get_by_label("Format").select_option(output_format)
        return download(page, lambda: confirm(page, "Download")).read_bytes()

    page = visit(idle_api)
    with zipfile.ZipFile(io.BytesIO(save("zip"))) as archive:
        pngs = [archive.read(name) for name in archive.namelist() if name.endswith(".png")]
    assert pngs == [png for _, png in samples(idle_api, **drafted(page), count=3)]

    page.get_by_label("Pixels").select_option("scan")
    page.get_by_label("Height").fill("24")
    page.get_by_label("Width").fill("16")
    page.get_by_label("Width").press("Tab")
    with page.expect_response(lambda got: '"line"' in (got.request.post_data or "")) as answer:
        page.get_by_label("The glyph", exact=True).select_option("line")
    look = {"tones": {"preset": "scan"}, "shape": [24, 16], "framing": "line"}
    assert answer.value.ok and look.items() <= answer.value.request.post_data_json.items()
    assert not look.keys() & drafted(page).keys()
    request = drafted(page) | look | {"count": 3, "format": "npz"}
    served = np.load(io.BytesIO(idle_api.post("/v1/samples", json=request).content))["images"]
    assert served.shape == (6, 24, 16) and len(np.unique(served)) > 2
    assert np.array_equal(np.load(io.BytesIO(save("npz")))["images"], served)


def test_sliders_redraw_the_sheet_and_change_only_their_parameter(visit, api):
    page = visit(api)
    expect(page.get_by_alt_text("Generated samples")).to_be_visible()
    assert page.locator(".parameter b").all_text_contents() == [each.name for each in PARAMETERS]
    page.get_by_label("Preset").select_option("fax")
    page.get_by_label("blur distribution").select_option("uniform")
    page.get_by_role("slider", name="blur from").press("End")
    most = float(page.get_by_role("slider", name="blur to").get_attribute("max"))
    assert drafted(page)["defects"] == {"preset": "fax", "blur": {"uniform": [most, most]}}

    page.get_by_label("blur distribution").select_option("constant")
    page.get_by_text("Simard's tangents").click()
    page.get_by_label("Deform the glyphs").uncheck()
    defects = {"preset": "fax", "blur": 1.25, "tangents": False}
    with page.expect_response(lambda got: (got.request.post_data or "").count("1.25")) as answer:
        page.get_by_label("blur value, exactly").fill("1.25")
    assert answer.value.url.endswith("/v1/samples") and answer.value.ok
    assert answer.value.request.post_data_json["defects"] == defects

    page.reload()
    assert drafted(page)["defects"] == defects
    press(page, "Reset blur")
    assert drafted(page)["defects"] == {"preset": "fax", "tangents": False}


def test_a_dropped_font_is_chosen_and_its_missing_glyphs_are_named(visit, idle_api):
    page = visit(idle_api)
    drop(card(page, "Fonts"), "notes.txt", b"not a font")
    expect(card(page, "Fonts").get_by_role("alert")).to_contain_text("notes.txt")
    drop(card(page, "Fonts"), "own.ttf", font_file({"I": [STEM]}, MARKUP))
    expect(page.get_by_role("checkbox", name=MARKUP)).to_be_checked()
    page.get_by_label("Symbols").fill("IQ")
    expect(card(page, "Estimate")).to_contain_text(re.compile("Skipped in the font .*Q"))
    expect(card(page, "Estimate").locator("b")).to_have_text(re.compile("^5 classes"))

    page.get_by_label("Symbols").fill("I漢")
    press(page, "Start the job")
    expect(page.get_by_role("alert").filter(has_text="Add a font that can")).to_have_count(3)
    assert idle_api.get("/v1/jobs").json()["total"] == 0


def test_a_dropped_alphabet_file_is_read_by_the_service(visit, idle_api):
    page = visit(idle_api)
    drop(card(page, "Alphabet"), "dict.txt", "a\r\ne\r\n<\r\nfi\r\n".encode("utf-16"))
    expect(page.get_by_label("Symbols")).to_have_value("a e < fi")
    expect(card(page, "Alphabet")).to_contain_text(re.compile("4 symbols.*read as one symbol"))
    expect(card(page, "Estimate")).to_contain_text("4 symbols: a e < fi")


@pytest.mark.skipif(not shutil.which("curl"), reason="This test needs curl.")
def test_the_curl_command_makes_the_same_job_which_can_be_cancelled(visit, idle_api):
    page = visit(idle_api)
    page.get_by_label("Symbols").fill("'\"$`\\")
    page.get_by_label("Split at spaces").check()
    page.get_by_label("Symbols").press_sequentially(" fi")
    page.get_by_label("Confidence, %").fill("99.9")
    command = f"{curl_command(page)} --noproxy '*'"
    by_curl = json.loads(subprocess.check_output(["sh", "-c", command]))["request"]
    assert sorted(by_curl["alphabet"]) == sorted([*"'\"$`\\", "fi"])
    assert by_curl["confidence"] == 0.999

    press(page, "Start the job")
    path = f"/v1/jobs/{id_in_address(page, 'Job ')}"
    assert idle_api.get(path).json()["request"] == by_curl
    press(page, "Cancel")
    confirm(page, "Cancel the job")
    expect(page.get_by_text("The job was cancelled")).to_be_visible()
    assert idle_api.get(path).json()["status"] == "cancelled"


def test_the_form_states_the_defaults_and_rules_of_the_service(visit, idle_api):
    job = idle_api.post("/v1/jobs", json={}).json()
    page = visit(idle_api, f"#/jobs/{job['id']}")
    press(page, "Edit as a new job")
    shown = {
        name: float(page.get_by_label(label).get_attribute("placeholder")) / 100
        for name, label in (("target_error", "Target error, %"), ("confidence", "Confidence, %"))
    }
    rule = page.get_by_label("Rule", exact=True)
    assert rule.get_by_role("option").all_text_contents() == list(get_args(RuleName))
    expect(rule).to_have_accessible_description(re.compile("^The default"))
    holdout = page.get_by_label("held out, %").get_attribute("placeholder")
    assert float(holdout) / 100 == JobRequest().holdout
    explicit = JobRequest(**drafted(page), **shown, rule=rule.input_value())
    assert explicit.model_dump() == JobRequest().model_dump()
    rule.select_option("baird-mallows")
    expect(rule).to_have_accessible_description(re.compile("^The paper's rule"))


def test_an_uncertified_tree_never_looks_certified_and_can_be_deleted(visit, api):
    job = build(api, TINY_JOB | {"max_samples_per_class": 5, "seed": 41})
    page = visit(api, f"#/jobs/{job['id']}")
    expect(page.get_by_text("nothing is certified")).to_be_visible()
    page.get_by_role("link", name="Open the tree").click()
    expect(card(page, "Hardest classes").get_by_text("uncertified")).to_have_count(2)
    expect(page.locator(".badge")).to_have_text("uncertified")
    expect(page.locator(".good")).to_have_count(0)

    for section, noun, item in (("Trees", "tree", job["tree_id"]), ("Jobs", "job", job["id"])):
        page.get_by_role("link", name=section, exact=True).click()
        expect(page.get_by_role("heading", level=1)).to_have_text(section)
        remove = page.get_by_role("button", name=re.compile(f"^Delete .*{noun} .*{item[:8]}"))
        remove.click()
        confirm(page, "Go back")
        assert api.get(f"/v1/{noun}s/{item}").status_code == 200
        remove.click()
        confirm(page, "Delete")
        expect(remove).to_have_count(0)
        assert api.get(f"/v1/{noun}s/{item}").status_code == 404
