"""Files as people save them. The same cases go through Python, HTTP and the command line."""

import io
import unicodedata
import zipfile

import numpy as np

from tests.defect_model.datasets.helpers import (
    box_pair,
    encoded,
    npz,
    page_and_lines,
    shapes,
    table_folder,
    zipped,
)

PAGE, LINES = page_and_lines()
BOXES = "".join(f"{line} 0\n" for line in LINES)
TABLE = "file_name,symbol\n0.png,a\n1.png,é\n2.png,7\n"


def _several_pages():
    blank = np.full((20, 20), 255, np.uint8)
    text = f"{LINES[0]} 0\n{LINES[1]} 2\n{LINES[2]} 2\n"
    return {**box_pair(text), "page.tif": encoded(PAGE, blank, PAGE, image_format="TIFF")}


def _label_folders(prefix=""):
    names = ("U+0061/x.png", "e\u0301/x.png", "7/x.png")
    return {prefix + name: encoded(image) for name, image in zip(names, shapes(), strict=True)}


def _zip_with_unmarked_names(name_bytes):
    """As macOS and old Windows write it: the name's bytes, and no flag for their encoding."""
    stand_in = "@" * len(name_bytes)
    files = {name.replace("e\u0301", stand_in): data for name, data in _label_folders().items()}
    return zipped(files).replace(f"{stand_in}/x.png".encode(), name_bytes + b"/x.png")


def _ragged(**changes):
    sizes = np.array([image.shape for image in shapes()])
    arrays = {
        "pixels": 255 - np.concatenate([image.ravel() for image in shapes()]),
        "offsets": np.cumsum([0, *sizes.prod(1)]),
        "heights": sizes[:, 0],
        "widths": sizes[:, 1],
        "labels": np.array(["a", "é", "7"]),
    }
    return {"set.npz": npz(**arrays | changes)}


def _bomb():
    """A few kilobytes that claim to unpack to four gigabytes."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a/1.png", bytes(1000))
        archive.filelist[0].file_size = 2**32 - 2
    return file.getvalue()


#: Each holds the three shapes, labelled a, é and 7.
GOOD = {
    "box": box_pair(),
    "box without pages": box_pair("\n".join(LINES)),
    "box with BOM and CRLF": box_pair("\r\n" + BOXES.replace("\n", " \r\n\r\n"), "utf-8-sig"),
    "box in UTF-16": box_pair(BOXES, "utf-16"),
    "box decomposed": box_pair(unicodedata.normalize("NFD", BOXES)),
    "box with tabs between": box_pair(BOXES.replace(" ", "\t")),
    "box with spaces and tabs": box_pair(f"  1 2 3 4 0\n{BOXES}\t 1 2 3 4 0\n\xa0 1 2 3 4 0\n"),
    "box with spaces, no pages": box_pair("\n".join(["  1 2 3 4", *(f" {x}" for x in LINES)])),
    "box with an empty box": box_pair(BOXES + "~ 0 0 0 0 0\n"),
    "box on several pages": _several_pages(),
    "box on a negative": {"page.PNG": encoded(255 - PAGE), "page.box": BOXES.encode()},
    "table": table_folder(),
    "table from Excel": table_folder("sep=;\r\n" + TABLE.replace(",", ";") + ";\r\n", "utf-8-sig"),
    "table as Unicode text": table_folder(TABLE.replace(",", "\t"), "utf-16"),
    "table with a title": table_folder(
        'My glyphs,,\n\nLabel, File Name,Note\n"a", ./0.png,"x,\ny"\né,.\\1.PNG\n\n7 ,2.png,\n'
    ),
    "table without a header": table_folder(TABLE.partition("\n")[2]),
    "zip of box pairs": {"set.zip": zipped(box_pair(), "scans/")},
    "zip from a Mac": {"set.zip": zipped({**table_folder(), "__MACOSX/._metadata.csv": b"\0"})},
    "zip of label folders": {"set.zip": zipped({**_label_folders("set/"), "set/notes.txt": b""})},
    "zip with unmarked UTF-8": {"set.zip": _zip_with_unmarked_names("é".encode())},
    "zip of an npz": {"set.zip": zipped(_ragged())},
    "npz": _ragged(),
    "npz without a suffix": {"download": _ragged()["set.npz"]},
    "npz with byte labels": _ragged(labels=np.array([b"a", "é".encode(), b"7"])),
}

#: Each with the words that its refusal must hold.
BAD = {
    "box in Latin-1": (box_pair(BOXES, "latin-1"), "page.box", "Latin-1"),
    "WordStr boxes": (box_pair("WordStr 1 2 30 40 0 #a line\n\t 30 2 31 40 0\n"), "WordStr"),
    "LSTM boxes": (box_pair("".join(f"{c} 1 2 30 30 0\n" for c in "word")), "line-level"),
    "box off the page": (box_pair(BOXES + "x 100 2 120 9 0\n"), "line 4", "90 x 40"),
    "box from the top": (box_pair("x 1 20 9 10 0\n"), "line 1", "bottom left"),
    "box on no page": (box_pair("x 1 2 9 10 1\n"), "no page 1"),
    "box of words": (box_pair(BOXES + "x 1 2 three 4\n"), "line 4", "not a box"),
    "box alone": ({"page.box": BOXES.encode()}, "page.tif"),
    "box empty": (box_pair(""), "no boxes"),
    "box huge": (box_pair("x 0 0 900000 900000 0\n"), "GLYPHSIEVE_MAX_DATASET_PIXELS"),
    "page cut short": ({**box_pair(), "page.tif": box_pair()["page.tif"][:900]}, "page.tif"),
    "table in Latin-1": (table_folder(TABLE, "latin-1"), "metadata.csv", "Latin-1"),
    "wide table without a header": (table_folder("0.png,w1,a\n"), "file_name,symbol"),
    "table with a bare comma": (table_folder(TABLE + "0.png,,\n"), "Line 5", "double quotes"),
    "table with a bare quote": (table_folder(TABLE + '0.png,"\n1.png,b\n'), "Line 5"),
    "table leading out": (table_folder(TABLE + "../outside.png,b\n"), "line 5", "not among"),
    "image that is none": ({**table_folder(), "1.png": b"text"}, "1.png", "not an image"),
    "images alone": ({"set.zip": zipped({"glyphs/1.png": encoded(PAGE)})}, "metadata.csv"),
    "folders in folders": (
        {"set.zip": zipped({"latin/1/x.png": encoded(PAGE), "greek/1/x.png": encoded(PAGE)})},
        "side by side",
    ),
    "zip with legacy names": ({"set.zip": _zip_with_unmarked_names(b"\x82")}, "UTF-8"),
    "zip leading out": ({"set.zip": zipped({"../a/1.png": encoded(PAGE)})}, "leads out"),
    "zip bomb": ({"set.zip": _bomb()}, "GLYPHSIEVE_MAX_ARCHIVE_BYTES"),
    "zip cut short": ({"set.zip": zipped(box_pair())[:200]}, "set.zip", "cut short"),
    "npz with pickles": (_ragged(labels=np.array(["a", "b", 7], object)), "pickled"),
    "npz out of step": (_ragged(offsets=np.array([0, 1, 2, 3])), "do not fit"),
    "npz short of labels": (_ragged(labels=np.array(["a"])), "`labels`", "3 images"),
    "npz of NaN": ({"set.npz": npz(images=np.full((1, 2, 2), np.nan), labels=[1])}, "nan"),
    "npz of other arrays": ({"set.npz": npz(x=np.zeros(3))}, "'x'", "`labels`"),
    "npz from the future": (
        _ragged(meta=np.frombuffer(b'{"format":"glyphsieve-dataset","version":99}', np.uint8)),
        "Upgrade",
    ),
}
