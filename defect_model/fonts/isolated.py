"""Reading a font in a process of its own, so that a crash or a hang costs only that process."""

import hashlib
import subprocess
import sys
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

from defect_model.fonts.artwork import TRIAL_PIXELS_PER_EM
from defect_model.fonts.face import Face
from defect_model.fonts.files import check_signature, read_faces
from defect_model.fonts.raster import rasterise
from defect_model.fonts.shaping import try_every_character
from glyphsieve_io import InputError, LimitError, pack_arrays, unpack_arrays
from glyphsieve_io.limits import limits
from glyphsieve_io.processes import OUT_OF_TIME, restrict

_FORMAT, _VERSION = "glyphsieve-faces", 1
# A real glyph takes under a millisecond at the trial size. Later it is drawn up to 64 times as
# large, in a process that has other work, so a far slower one is refused here.
_GLYPH_SECONDS = 0.025
_TIMING_ATTEMPTS = 3
_MEMORY_BYTES = 4 * 2**30
# The limit is on processor time. Only a reader that waits for nothing needs this many times that.
_WALL_FACTOR = 10
# All that decides a glyph's outline. The faces of a collection often share these.
_OUTLINE_TABLES = ("glyf", "loca", "CFF ", "CFF2", "VARC", "maxp")
_CURE = "It is probably damaged: export it again, or use another font."
# The child gets our import path, so it runs this same code, however that was installed.
_CHILD = f"import sys; sys.path[:] = sys.argv[3:]; from {__name__} import _answer; _answer()"


def read_faces_isolated(data: bytes, *, memory_bytes: int = _MEMORY_BYTES) -> list[Face]:
    """`read_faces`, with a trial drawing of every glyph, under limits on time and memory.

    It blocks until the child process ends, so call it from a thread and not an event loop.
    """
    check_signature(data)
    timeout = limits().max_font_seconds
    command = [sys.executable, "-P", "-c", _CHILD, str(memory_bytes), str(timeout), *sys.path]
    too_slow = LimitError(
        f"Reading the font took more than {timeout} s. Use a smaller or a simpler font, or raise "
        "GLYPHSIEVE_MAX_FONT_SECONDS."
    )
    try:
        child = subprocess.run(
            command, input=data, capture_output=True, timeout=_WALL_FACTOR * timeout, check=False
        )
    except subprocess.TimeoutExpired:
        raise too_slow from None
    if child.returncode == OUT_OF_TIME:
        raise too_slow
    if child.returncode:
        raise InputError(
            f"The font crashed its reader or ran out of memory (status {child.returncode}). "
            + _CURE
        )
    meta, arrays = unpack_arrays(child.stdout, _FORMAT, _VERSION)
    if "error" in meta:
        raise (LimitError if meta["over_limit"] else InputError)(meta["error"])
    return [Face(id, family, style, arrays[id].tobytes()) for id, family, style in meta["faces"]]


def _answer() -> None:
    """The child: a font file on standard input, its faces or the refusal on standard output."""
    restrict(seconds=float(sys.argv[2]), memory_bytes=int(sys.argv[1]))
    meta: dict[str, Any] = {"format": _FORMAT, "version": _VERSION}
    arrays: dict[str, NDArray[np.uint8]] = {}
    try:
        faces = read_faces(sys.stdin.buffer.read())
        for face in {_outlines(face): face for face in faces}.values():
            _try_every_glyph(face)
        for face in faces:
            try_every_character(face.font)
        meta["faces"] = [(face.id, face.family, face.style) for face in faces]
        arrays = {face.id: np.frombuffer(face.data, np.uint8) for face in faces}
    except InputError as error:
        meta |= {"error": str(error), "over_limit": isinstance(error, LimitError)}
    sys.stdout.buffer.write(pack_arrays(meta, arrays, compress=False))


def _outlines(face: Face) -> tuple[object, ...]:
    """Equal for faces whose glyphs take the same work to draw."""
    source = face.font.face
    tables = (source.reference_table(tag).data for tag in _OUTLINE_TABLES)
    return source.upem, *(hashlib.sha256(table).digest() for table in tables)


def _try_every_glyph(face: Face) -> None:
    source = face.font.face
    for glyph in range(source.glyph_count):
        if all(_seconds_to_draw(face, glyph) > _GLYPH_SECONDS for _ in range(_TIMING_ATTEMPTS)):
            raise InputError(f"Glyph {glyph} of {face.family!r} is too intricate to draw. {_CURE}")


def _seconds_to_draw(face: Face, glyph: int) -> float:
    start = time.process_time()
    rasterise(face.font, glyph, TRIAL_PIXELS_PER_EM / face.font.face.upem)
    return time.process_time() - start
