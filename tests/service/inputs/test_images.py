"""Glyph images as people save them, through HTTP and the command line."""

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from service.cli import app
from tests.defect_model.datasets.helpers import write
from tests.glyphsieve_io import encodings
from tests.glyphsieve_io.encodings import encoded
from tests.service.helpers import DIGITS, look_up
from tests.service.inputs.doors import Http, Refused


@pytest.fixture(scope="module")
def glyphs(api):
    """Digits with every kind of blemish, at least two pixels from the edge."""
    defects = {"preset": "baird", "sensitivity": 0.05, "specks": 1, "slivers": 0.3}
    return Http(api, None).generate("23479", DIGITS["fonts"][:1], defects=defects).images


def png(pixels):
    return encoded("PNG", pixels=pixels)


def cropped(glyph):
    y, x = np.nonzero(glyph == 0)
    return glyph[y.min() : y.max() + 1, x.min() : x.max() + 1]


def test_every_way_to_save_a_glyph_gives_its_shortlist(door, glyphs):
    clean = door.look_up(list(map(png, glyphs)))
    assert len({result["leaf"] for result in clean}) > 2
    for glyph, expected in zip(glyphs, clean, strict=True):
        exif = Image.Exif()
        exif[encodings.ORIENTATION] = 6
        files = encodings.lossless_files(glyph) | {
            "jpeg": encoded("JPEG", pixels=glyph, quality=90),
            "jpeg cmyk": encoded("JPEG", "CMYK", glyph, quality=90),
            "jpeg on its side": encoded("JPEG", pixels=np.rot90(glyph), exif=exif, quality=90),
            "wide margins": png(np.pad(glyph, [(300, 41), (7, 500)], constant_values=255)),
            "no margins": png(cropped(glyph)),
            "grey paper": png(glyph // 3 + 30),
            "faded ink": png(glyph // 3 + 160),
            "yellowed paper": png(np.dstack([glyph, glyph, glyph // 2])),
            "light ink on dark": png(~glyph),
        }
        results = dict(zip(files, door.look_up(list(files.values())), strict=True))
        assert [name for name, result in results.items() if result != expected] == []


def test_polarity_can_be_stated_where_a_tight_crop_hides_it(door, glyphs):
    clean = door.look_up(list(map(png, glyphs)))
    negatives = [png(~cropped(glyph)) for glyph in glyphs]
    assert door.look_up(negatives, polarity="light") == clean
    assert door.look_up(negatives, polarity="dark") != clean


def test_both_ways_in_say_what_they_assume_of_tight_light_crops(
    api, tree_id, tree_file, glyphs, tmp_path
):
    files = {f"{number}.png": png(~cropped(glyph)) for number, glyph in enumerate(glyphs * 2)}
    (warning,) = look_up(api, tree_id, files.values()).json()["warnings"]
    assert "light ink" in warning
    assert "warnings" not in look_up(api, tree_id, files.values(), polarity="light").json()
    result = CliRunner().invoke(app, ["lookup", str(tree_file), str(write(tmp_path, files))])
    assert warning in result.stderr


@pytest.mark.parametrize("shape", [(3, 12), (4, 4), (30, 3), (1, 1), (40, 40)])
def test_a_tight_crop_that_is_all_ink_has_the_shortlist_of_the_mark(door, shape):
    ink = np.zeros(shape, np.uint8)
    framed, *tight = door.look_up(
        [png(np.pad(ink, 5, constant_values=255)), png(ink), png(ink + 40), png(ink > 0)]
    )
    assert framed["leaf"] is not None
    assert tight == [framed] * 3


def test_a_blank_image_or_a_page_is_an_error_for_that_item_alone(door, glyphs):
    letter = np.pad(glyphs[0], 3, constant_values=255)
    blanks = [np.full((20, 20), shade, np.uint8) for shade in (255, 200)]
    images = [letter, *blanks, np.tile(letter, (1, 30)), np.tile(letter, (50, 60)), letter]
    first, *others, last = door.look_up(list(map(png, images)))
    assert first == last and first["symbols"]
    for result, cause in zip(others, ["blank"] * 2 + ["one glyph is expected"] * 2, strict=True):
        assert (result["leaf"], result["symbols"]) == (None, [])
        assert cause in result["error"]


def test_the_command_takes_a_folder_of_images(command_line, glyphs, tree_file, tmp_path):
    folder = tmp_path / "glyphs"
    folder.mkdir()
    for name in ("metadata.csv", "._0.png", "Thumbs.db"):
        (folder / name).write_text("no image")
    with pytest.raises(Refused, match="holds no image"):
        command_line.run("lookup", tree_file, folder)
    paths = [folder / f"{number}.PNG" for number in range(len(glyphs))]
    for path, glyph in zip(paths, glyphs, strict=True):
        path.write_bytes(png(glyph))
    assert command_line.run("lookup", tree_file, folder) == command_line.run(
        "lookup", tree_file, *paths
    )


@pytest.mark.parametrize("side", [9000, 50_000])
def test_a_decompression_bomb_is_refused_from_its_header(door, side):
    with pytest.raises(Refused, match=r"\.png.*pixels"):
        door.look_up([encodings.png_claiming(side)])


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"", "empty"), (b"%PDF-1.7", "not an image"), (png(encodings.GLYPH)[:60], "cut short")],
)
def test_a_file_that_is_no_image_is_refused_with_its_name_and_cause(door, data, cause):
    with pytest.raises(Refused, match=rf"\.png.*{cause}"):
        door.look_up([data])
