"""Exported folders and archives, and contact sheets."""

import csv
import io
import re
import tracemalloc
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from defect_model import Defects, FontSource
from defect_model.export import write_folder, write_zip
from defect_model.sheets import contact_sheet, sample_sheet
from glyphsieve_io import InputError, LimitError, decode_image
from tests.defect_model.helpers import TERMES, only
from tests.glyphsieve_io.helpers import limited

AWKWARD_SYMBOLS = ["a", "A", "<", '"', "/", "\\", ".", "..", "=", ",", "*", "CON", "À"]


def sources(symbols="ab", font=TERMES.id, defects=None):
    face = replace(TERMES, id=font)
    return [FontSource(face, symbol, defects or Defects(preset="baird"), 0) for symbol in symbols]


def table(folder):
    with (folder / "metadata.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


class Pipe(io.RawIOBase):
    """Like a socket or standard output, it cannot seek."""

    def __init__(self):
        self.data = bytearray()

    def write(self, data):
        self.data += data
        return len(data)


def test_a_folder_holds_each_image_with_its_label_and_drawn_parameters(tmp_path):
    assert write_folder(sources(), 70, tmp_path / "new" / "out") == 140
    rows = table(tmp_path / "new" / "out")
    assert [row["symbol"] for row in rows] == ["a"] * 70 + ["b"] * 70
    samples = sources()[1].open().draw("export", 0, 70)
    for index, row in enumerate(rows[70:]):
        image = decode_image((tmp_path / "new" / "out" / row["file_name"]).read_bytes())
        assert np.array_equal(image, samples.image(index))
        assert all(float(row[name]) == drawn[index] for name, drawn in samples.parameters.items())


@pytest.mark.parametrize("font", ["../../up", 'a,"b"\n<i>', "=1+1", "C:\\字"])
def test_names_stay_text_and_files_cannot_collide_on_a_case_blind_disk(tmp_path, font):
    write_folder(sources(AWKWARD_SYMBOLS, font) + sources("a", font.upper()), 1, tmp_path / "out")
    rows = table(tmp_path / "out")
    assert [(row["font"], row["symbol"]) for row in rows[:-1]] == [
        (font, symbol) for symbol in AWKWARD_SYMBOLS
    ]
    names = {row["file_name"] for row in rows}
    assert len(names) == len(AWKWARD_SYMBOLS) + 1
    assert all(re.fullmatch(r"[0-9][0-9a-z-]*\.png", name) for name in names)
    assert {path.name for path in tmp_path.rglob("*")} == names | {"out", "metadata.csv"}


def test_an_archive_holds_what_the_folder_does_and_streams(tmp_path):
    write_folder(sources(), 3, tmp_path)
    pipes = Pipe(), Pipe()
    assert [write_zip(iter(sources()), 3, pipe) for pipe in pipes] == [6, 6]
    assert pipes[0].data == pipes[1].data
    with zipfile.ZipFile(io.BytesIO(pipes[0].data)) as archive:
        assert {entry.date_time[0] for entry in archive.infolist()} == {1980}
        members = {name: archive.read(name) for name in archive.namelist()}
    assert members == {path.name: path.read_bytes() for path in tmp_path.iterdir()}


def test_empty_images_are_exported_and_not_dropped(tmp_path):
    assert write_folder(sources(".", defects=only(size=4.0, blur=3.0)), 5, tmp_path) == 5
    assert [decode_image(path.read_bytes()).min() for path in tmp_path.glob("*.png")] == [255] * 5


def test_memory_does_not_grow_with_the_count(tmp_path):
    def peak(count):
        tracemalloc.start()
        try:
            write_folder(sources("a", defects=only(size=20.0)), count, tmp_path / str(count))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(1)
    assert peak(1500) < peak(300) + 100_000


def test_no_file_is_replaced(tmp_path):
    write_folder(sources(), 1, tmp_path)
    with pytest.raises(InputError, match="already holds"):
        write_folder(sources(), 1, tmp_path)
    (tmp_path / "metadata.csv").unlink()
    first = min(tmp_path.iterdir())
    first.write_text("mine")
    for target in (tmp_path, first):
        with pytest.raises(InputError, match="Cannot write"):
            write_folder(sources(), 1, target)
    assert first.read_text() == "mine"


@pytest.mark.parametrize(
    ("symbols", "count", "message"),
    [("a", 0, "at least 1"), ("a", 10**12, "MAX_SAMPLES_PER_CLASS"), ("", 1, "nothing")],
)
def test_an_empty_or_endless_export_is_refused(tmp_path, symbols, count, message):
    with pytest.raises(InputError, match=message):
        write_folder(sources(symbols), count, tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_sheet_shows_every_image_whole_and_wraps_long_rows():
    shades = range(1, 60)  # Darker than any caption.
    images = [np.full((shade, 70 - shade), shade, np.uint8) for shade in shades]
    sheet = np.asarray(contact_sheet([("long", images[:-1]), ("none", []), ("one", images[-1:])]))
    assert [(sheet == shade).sum() for shade in shades] == [image.size for image in images]
    assert sheet.shape[1] < 2000


def test_a_sample_sheet_shows_the_exported_images():
    drawn = [source.open().draw("export", 0, 4).bitmaps.pixels for source in sources()]
    assert (np.asarray(sample_sheet(sources(), 4)) == 0).sum() == np.concatenate(drawn).sum()


def test_captions_tell_apart_what_the_caption_font_lacks_and_stay_short():
    sheets = [contact_sheet([(text, [])]) for text in ("中", "文", "a\nb", "\0", "x" * 10_000)]
    assert len({sheet.tobytes() for sheet in sheets}) == len(sheets)
    assert max(sheet.width for sheet in sheets) < 600


def test_an_empty_or_huge_sheet_is_refused():
    with pytest.raises(InputError, match="nothing to show"):
        contact_sheet([])
    with limited(max_pixels=100_000), pytest.raises(LimitError, match="contact sheet"):
        sample_sheet(sources(), 10**8)
