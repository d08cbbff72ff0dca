"""The faces that ship with glyphsieve."""

import hashlib
from pathlib import Path
from string import ascii_letters, digits

from defect_model.fonts import FONT_PRESETS, STANDS_IN_FOR, bundled_face
from defect_model.fonts.artwork import drawing_fault

FOLDER = Path(__file__).parents[3] / "fonts"


def test_classic20_keeps_its_faces_and_their_order():
    data = b"".join(bundled_face(id).data for id in FONT_PRESETS["classic20"])
    assert hashlib.sha256(data).hexdigest()[:16] == "de50ed6b56de277d"
    assert FONT_PRESETS["broad"][:20] == FONT_PRESETS["classic20"]


def test_every_broad_face_draws_letters_and_digits_and_says_what_it_stands_in_for():
    for face in map(bundled_face, FONT_PRESETS["broad"]):
        assert STANDS_IN_FOR[face.id]
        assert not [s for s in ascii_letters + digits if drawing_fault(face, s)], face.id


def test_every_file_is_used_and_every_folder_has_its_licence_and_credit():
    files = list(FOLDER.glob("*/*.?tf"))
    assert {f.read_bytes() for f in files} == {bundled_face(id).data for id in STANDS_IN_FOR}
    for folder in {file.parent for file in files}:
        assert list(folder.glob("*LICENSE.txt"))
        assert f"`{folder.name}`" in (FOLDER / "README.md").read_text(encoding="utf-8")
