import json
import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import glyphsieve
from defect_model.datasets import load_dataset, read_dataset
from glyphsieve_io import InputError, LimitError
from glyphsieve_lines import aligning
from glyphsieve_lines.aligning import align
from glyphsieve_lines.placing import Reason
from tests.glyphsieve_io.helpers import limited, zipped
from tests.glyphsieve_lines.helpers import LINES, alto_xml, page_xml, run, typeset, write_lines

SYMBOLS = "".join("".join(LINES).split())


def assert_placed(dataset, truth, scale=1):
    assert dataset.labels.tolist() == [symbol for symbol, _ in truth]
    boxes = np.array([dataset.place(row).box for row in range(len(dataset))])
    assert np.abs(boxes / scale - [box for _, box in truth]).max() <= 3


@pytest.fixture
def page(tmp_path):
    image, truth = typeset(LINES)
    image.save(tmp_path / "page.png")
    return image, truth


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("page.xml", lambda size: page_xml(LINES, size).encode()),
        ("page.xml", lambda size: page_xml(LINES, size, outlines=False).encode()),
        ("page/other.xml", lambda size: page_xml(LINES, size, r"C:\scans\page.jpg").encode()),
        ("page.xml", lambda size: alto_xml(LINES, size).encode("utf-16")),
        ("page.txt", lambda size: " ".join(LINES).encode()),
        ("page.gt.txt", lambda size: "\r\n\r\n".join(LINES).encode("utf-8-sig")),
    ],
)
def test_each_transcription_of_a_page_gives_its_glyphs(tree, tmp_path, page, name, write):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(write(page[0].size))
    for given in (tmp_path, tmp_path / name):
        found = align(tree, [given])
        assert_placed(found.dataset, page[1])
        assert found.dataset.aligned.all() and found.placed == found.characters == len(SYMBOLS)
        assert found.dataset.place(0).file.endswith("page.png")


def test_an_image_may_have_been_scaled_but_not_cropped(tree, tmp_path, page):
    image, truth = page
    (tmp_path / "page.xml").write_text(alto_xml(LINES, image.size))
    image.resize((2 * image.width, 2 * image.height)).save(tmp_path / "page.png")
    assert_placed(align(tree, [tmp_path]).dataset, truth, 2)
    image.crop((0, 0, 500, image.height)).save(tmp_path / "page.png")
    with pytest.raises(InputError, match=r"page\.xml: It describes a page of"):
        align(tree, [tmp_path])


def test_symbols_that_the_tree_lacks_are_placed(tree, tmp_path):
    # The last two letters are in no bundled face, as the text spells them.
    lines = ["the word λόγος means speech", "and ψυχή is the soul", "so þ and ð are old, þe ðe"] * 2
    write_lines(tmp_path, lines, face="oldstandard-regular")
    private = str.maketrans("þð", "\ue000\ue001")
    for path in tmp_path.glob("*.txt"):
        path.write_text(path.read_text("utf-8").translate(private), "utf-8")
    dataset = align(tree, [tmp_path]).dataset
    truth = [each for line in lines for each in typeset([line], "oldstandard-regular")[1]]
    assert_placed(dataset, [(symbol.translate(private), box) for symbol, box in truth])


def test_slips_of_the_transcriber_are_reported_and_cost_nothing_else(tree, tmp_path, page):
    text = "\n".join(LINES[1:]).replace("coins", "cxins").replace("with", "with great")
    (tmp_path / "page.txt").write_text(text)
    found = align(tree, [tmp_path])
    assert [(each.line, each.column, each.text, each.reason) for each in found.unplaced] == [
        ("1", 23, "x", Reason.RIVAL),
        ("2", 26, "great", Reason.NO_INK),
    ]
    assert "".join(found.dataset.labels) == "".join(
        "".join(LINES[1:]).replace("coins", "cins").split()
    )


def test_bad_pairs_are_left_out_by_name(tree, tmp_path):
    write_lines(tmp_path, [*LINES, *LINES[:2]])
    (tmp_path / "0001.gt.txt").write_text(LINES[3])
    (tmp_path / "0002.png").write_bytes(b"not an image")
    (tmp_path / "0003.gt.txt").write_text("שלום עולם", "utf-8")
    (tmp_path / "0004.png").unlink()
    (tmp_path / "0005.gt.txt").unlink()
    found = align(tree, [tmp_path])
    assert "".join(found.dataset.labels) == LINES[0].replace(" ", "")
    assert {Path(each.file).name[:4]: each.reason for each in found.unplaced} == {
        "0001": Reason.MISMATCH,
        "0002": Reason.BLANK,
        "0003": Reason.DIRECTION,
    }
    assert all(name in str(found.dataset.warnings) for name in ("0002.png", "0004.gt", "0005.png"))
    with pytest.raises(InputError, match=r"No character could be placed\. In 0001\.gt\.txt"):
        align(tree, [tmp_path / "0001.png"])


def test_a_glyph_keeps_its_own_grey_ink_and_none_of_its_neighbours(tree, tmp_path):
    write_lines(tmp_path, ["a jay of Troy"], face="termes-italic")
    dataset = align(tree, [tmp_path]).dataset
    for symbol in "jf":
        alone = 255 - np.asarray(typeset([symbol], "termes-italic")[0], float)
        crop = dataset.image(dataset.labels.tolist().index(symbol))
        assert (255.0 - crop).sum() == pytest.approx(alone.sum(), rel=0.03)
        assert len(np.unique(crop)) > 20


def test_lines_are_grouped_by_page_across_batches_and_archives(tree, tmp_path, monkeypatch):
    monkeypatch.setattr(aligning, "_BATCH_CHARACTERS", 50)
    write_lines(tmp_path, LINES[:2], "book_0007_{:03}")
    write_lines(tmp_path, LINES[2:], "book_0008_{:03}")
    members = [
        (path.name.replace(".png", ".bin.png"), path.read_bytes()) for path in tmp_path.iterdir()
    ]
    (tmp_path / "all.zip").write_bytes(zipped(members))
    dataset = align(tree, [tmp_path / "all.zip"]).dataset
    assert "".join(dataset.labels) == SYMBOLS
    assert sorted(set(dataset.groups)) == ["all.zip/book_0007", "all.zip/book_0008"]


def test_the_manuals_two_commands_give_a_certified_tree(tree_file, tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "lines.md").read_text("utf-8")
    commands = re.search(r"```sh\n(.*?)```", manual, re.DOTALL)[1].splitlines()
    monkeypatch.chdir(tmp_path)
    shutil.copy(tree_file, "tree.npz")
    for number in range(4):
        lines = ["no one on a moon", "a man named moe"]
        write_lines(Path("lines"), lines, f"p{number}_{{}}", face="bonum-regular", size=40 + number)
    aligned, built = (run(*shlex.split(command)[1:]) for command in commands)
    assert (aligned.exit_code, built.exit_code) == (0, 0) and "96 of 96" in aligned.stdout
    own = glyphsieve.load("own.npz")
    line = typeset(["a demon"], "bonum-regular")[0]
    assert own.certified and glyphsieve.read(own, line).text == "a demon"
    pictures = [np.asarray(Image.open(path)) for path in Path("cuts").iterdir()]
    assert len(pictures) == 4 and all(
        (each == (0, 114, 178)).all(axis=2).any() for each in pictures
    )
    report = json.loads(run("audit", "tree.npz", "glyphs.npz", "--json").stdout)
    assert "optimistic" in report["statement"]
    assert "overwrite" in run("align", "tree.npz", "lines", "--out", "tree.npz").stderr


def test_glyph_boxes_are_a_dataset_as_they_stand(tree, tmp_path, page):
    image, truth = page
    (tmp_path / "page.xml").write_text(page_xml(LINES, image.size, glyphs=truth))
    for dataset in (load_dataset(tmp_path / "page.xml"), align(tree, [tmp_path]).dataset):
        assert_placed(dataset, truth)
        assert np.array_equal(dataset.image(0), image.crop(truth[0][1].tolist()))
        assert not dataset.aligned.any()


def test_line_data_is_sent_to_align_and_its_folders_are_no_labels(tmp_path, page):
    (tmp_path / "page.xml").write_text(alto_xml(LINES, page[0].size))
    lines = [write_lines(tmp_path / "lines" / name, LINES[:1]) for name in "ab"]
    for given in ([tmp_path / "lines"], lines, [lines[0] / "0000.png"], [tmp_path / "page.xml"]):
        with pytest.raises(InputError, match="glyphsieve align"):
            load_dataset(*given)
    assert load_dataset(write_lines(tmp_path / "glyphs", "ab")).labels.tolist() == ["a", "b"]


@pytest.mark.parametrize(
    "doctype",
    [
        '<!DOCTYPE alto [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]>',
        '<!DOCTYPE alto [<!ENTITY b SYSTEM "page.png">]>',
        '<!DOCTYPE alto SYSTEM "alto.dtd">',
    ],
)
def test_xml_with_entities_is_refused(doctype):
    with pytest.raises(InputError, match=r"page\.xml: .*DOCTYPE"):
        read_dataset({"page.xml": f"{doctype}<alto>&b;</alto>".encode()})


def test_damaged_or_huge_xml_is_refused_by_name(tree, tmp_path):
    xml = page_xml(LINES, (900, 300))
    for text, message in {
        xml[:-30]: "XML is damaged",
        xml.replace('points="9,', 'points="nan,'): "not a position",
        xml: r"Give page\.png",
    }.items():
        (tmp_path / "page.xml").write_text(text)
        with pytest.raises(InputError, match=message):
            align(tree, [tmp_path])
    with limited(max_xml_elements=10), pytest.raises(LimitError, match="MAX_XML_ELEMENTS"):
        align(tree, [tmp_path])
