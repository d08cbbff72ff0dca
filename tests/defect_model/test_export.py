"""Exported folders and archives, and contact sheets."""

import csv
import io
import re
import tracemalloc
import zipfile
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from defect_model import Defects, FontSource
from defect_model.datasets import load_dataset
from defect_model.export import SampleStream, write_folder, write_zip
from defect_model.sheets import contact_sheet, sample_sheet
from glyphsieve_io import InputError, LimitError, decode_image, read_npz
from tests.defect_model.helpers import TERMES, only
from tests.glyphsieve_io.helpers import limited

FORMATS = ["png", "box", "npz"]
AWKWARD_SYMBOLS = ["a", "A", "<", '"', "/", "\\", ".", "..", "=", ",", "*", "CON", "À"]


def sources(symbols="ab", font=TERMES.id, defects=None):
    face = replace(TERMES, id=font)
    return [FontSource(face, symbol, defects or Defects(preset="baird"), 0) for symbol in symbols]


def stream(count, *arguments, **options):
    return SampleStream(sources(*arguments, **options), count)


def table(folder, name="metadata.csv"):
    with (folder / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


class Pipe(io.RawIOBase):
    """Like a socket or standard output, it cannot seek."""

    def __init__(self):
        self.data = bytearray()

    def write(self, data):
        self.data += data
        return len(data)


def test_a_folder_holds_each_image_with_its_label_and_drawn_parameters(tmp_path):
    write_folder(stream(70), tmp_path / "new" / "out")
    rows = table(tmp_path / "new" / "out")
    assert [row["symbol"] for row in rows] == ["a"] * 70 + ["b"] * 70
    samples = sources()[1].open().draw("export", 0, 70)
    for index, row in enumerate(rows[70:]):
        image = decode_image((tmp_path / "new" / "out" / row["file_name"]).read_bytes())
        assert np.array_equal(image, samples.image(index))
        assert all(float(row[name]) == drawn[index] for name, drawn in samples.parameters.items())


def test_arrays_hold_each_image_with_its_label_and_drawn_parameters(tmp_path):
    samples = stream(70, ["a", "fi"])
    write_folder(samples, tmp_path, "npz")
    arrays = dict(np.load(tmp_path / "samples.npz", allow_pickle=False))
    images = np.split(arrays["pixels"], arrays["offsets"][1:-1])
    for row, (sample, ink) in enumerate(zip(samples, images, strict=True)):
        shape = arrays["heights"][row], arrays["widths"][row]
        assert np.array_equal(ink.reshape(shape), 255 - sample.image)
        assert (arrays["labels"][row], arrays["font"][row]) == (sample.symbol, sample.font)
        assert all(arrays["parameters"][row][k] == v for k, v in sample.parameters.items())


def test_boxes_are_tight_on_each_glyph_and_measured_from_the_bottom_left(tmp_path):
    large = only(size=400.0, blur=1.0, sensitivity=0.2, baseline={"uniform": [-0.3, 0.3]})
    samples = SampleStream(sources("Wg", defects=large) + sources(["fi", "À"], "other"), 40)
    write_folder(samples, tmp_path, "box")
    found = []
    for path in sorted(tmp_path.glob("*.box")):
        page = decode_image(path.with_suffix(".tif").read_bytes())
        for line in path.read_text("utf-8").splitlines():
            symbol, *numbers = line.split(" ")
            if symbol == "\t":
                continue
            left, bottom, right, top, _ = map(int, numbers)
            found.append((path.stem, symbol, page[::-1][bottom:top, left:right][::-1].copy()))
            page[::-1][bottom:top, left:right] = 255
        assert page.min() == 255
    rows = table(tmp_path, "parameters.csv")
    for sample, row, (page, symbol, crop) in zip(samples, rows, found, strict=True):
        y, x = np.nonzero(sample.image == 0)
        assert np.array_equal(crop, sample.image[y.min() : y.max() + 1, x.min() : x.max() + 1])
        assert (page, symbol, sample.font) == (row["page"], sample.symbol, row["font"])
        assert int(row["top"]) - int(row["origin_y"]) == sample.parameters["origin_y"] - y.min()
    assert len({row["page"] for row in rows}) == len({(r["page"], r["font"]) for r in rows}) > 2


def test_a_tab_ends_each_row_of_a_box_page_and_is_no_glyph(tmp_path):
    write_folder(stream(100, defects=only(size=20.0)), tmp_path, "box")
    rows = table(tmp_path, "parameters.csv")
    lengths = [len(list(row)) for _, row in groupby(rows, lambda row: row["origin_y"])]
    symbols = "".join(line[0] for line in (tmp_path / "page-000001.box").read_text().splitlines())
    assert len(lengths) > 1
    assert list(map(len, symbols.split("\t"))) == [*lengths, 0]
    dataset = load_dataset(tmp_path)
    assert (len(dataset), dataset.symbols, dataset.warnings) == (200, ["a", "b"], ())


def test_no_cell_is_a_formula_and_every_label_reads_back(tmp_path):
    signs, formulas = ["=", "+", "-", "@", "'"], ["=>", "+-", "->", "@a", "'=", "''-"]
    write_folder(SampleStream(sources(signs + formulas, "=1+1"), 1), tmp_path)
    rows = table(tmp_path)
    assert [row["symbol"] for row in rows] == signs + [f"'{each}" for each in formulas]
    assert {row["font"] for row in rows} == {"'=1+1"}
    dataset = load_dataset(tmp_path)
    assert (dataset.labels.tolist(), dataset.warnings) == (signs + formulas, ())


@pytest.mark.parametrize("font", ["../../up", 'a,"b"\n<i>', "1+1=", "C:\\字"])
def test_names_stay_text_and_files_cannot_collide_on_a_case_blind_disk(tmp_path, font):
    classes = sources(AWKWARD_SYMBOLS, font) + sources("a", font.upper())
    write_folder(SampleStream(classes, 1), tmp_path / "out")
    rows = table(tmp_path / "out")
    assert [(row["font"], row["symbol"]) for row in rows[:-1]] == [
        (font, symbol) for symbol in AWKWARD_SYMBOLS
    ]
    names = {row["file_name"] for row in rows}
    assert len(names) == len(AWKWARD_SYMBOLS) + 1
    assert all(re.fullmatch(r"[0-9][0-9a-z-]*\.png", name) for name in names)
    assert {path.name for path in tmp_path.rglob("*")} == names | {"out", "metadata.csv"}


@pytest.mark.parametrize("format", FORMATS)
def test_an_archive_holds_what_the_folder_does_and_streams(tmp_path, format):
    write_folder(stream(3), tmp_path, format)
    pipes = Pipe(), Pipe()
    for pipe in pipes:
        write_zip(stream(3), pipe, format)
    assert pipes[0].data == pipes[1].data
    with zipfile.ZipFile(io.BytesIO(pipes[0].data)) as archive:
        assert {entry.date_time[0] for entry in archive.infolist()} == {1980}
        members = {name: archive.read(name) for name in archive.namelist()}
    files = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    if format == "npz":  # A zip file that cannot seek puts its sizes elsewhere.
        members, files = (
            {name: array.tobytes() for name, array in read_npz(each["samples.npz"]).items()}
            for each in (members, files)
        )
    assert members == files


def test_empty_images_are_exported_and_not_dropped(tmp_path):
    samples = stream(5, ".", defects=only(size=4.0, blur=3.0))
    write_folder(samples, tmp_path)
    assert "5 of the 5 images are blank" in samples.warnings[0]
    assert [decode_image(path.read_bytes()).min() for path in tmp_path.glob("*.png")] == [255] * 5


@pytest.mark.parametrize("format", FORMATS)
def test_memory_does_not_grow_with_the_count(tmp_path, format):
    def peak(count):
        tracemalloc.start()
        try:
            write_folder(
                stream(count, "a", defects=only(size=250.0, resolution=150.0)),
                tmp_path / str(count),
                format,
            )
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)
    assert peak(300) < peak(200) + 1_000_000  # A hundred of these images take 5 MB.


def test_no_file_is_replaced(tmp_path):
    write_folder(stream(1), tmp_path)
    with pytest.raises(InputError, match="already holds"):
        write_folder(stream(1), tmp_path)
    (tmp_path / "metadata.csv").unlink()
    first = min(tmp_path.iterdir())
    first.write_text("mine")
    for target in (tmp_path, first):
        with pytest.raises(InputError, match="Cannot write"):
            write_folder(stream(1), target)
    assert first.read_text() == "mine"


@pytest.mark.parametrize(
    ("symbols", "count", "message"),
    [("a", 0, "at least 1"), ("a", 10**12, "MAX_SAMPLES_PER_CLASS"), ("", 1, "nothing")],
)
def test_an_empty_or_endless_export_is_refused(tmp_path, symbols, count, message):
    with pytest.raises(InputError, match=message):
        write_folder(stream(count, symbols), tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_sheet_shows_every_image_whole_and_wraps_long_rows():
    shades = range(1, 60)  # Darker than any caption.
    images = [np.full((shade, 70 - shade), shade, np.uint8) for shade in shades]
    sheet = np.asarray(contact_sheet([("long", images[:-1]), ("none", []), ("one", images[-1:])]))
    assert [(sheet == shade).sum() for shade in shades] == [image.size for image in images]
    assert sheet.shape[1] < 2000


def test_a_sample_sheet_shows_the_exported_images():
    drawn = [source.open().draw("export", 0, 4).bitmaps.pixels for source in sources()]
    assert (np.asarray(sample_sheet(stream(4))) == 0).sum() == np.concatenate(drawn).sum()


def test_captions_tell_apart_what_the_caption_font_lacks_and_stay_short():
    sheets = [contact_sheet([(text, [])]) for text in ("中", "文", "a\nb", "\0", "x" * 10_000)]
    assert len({sheet.tobytes() for sheet in sheets}) == len(sheets)
    assert max(sheet.width for sheet in sheets) < 600


def test_an_empty_or_huge_sheet_is_refused():
    with pytest.raises(InputError, match="nothing to show"):
        contact_sheet([])
    with limited(max_pixels=100_000), pytest.raises(LimitError, match="contact sheet"):
        sample_sheet(stream(10**8))
