"""Reading a font in a process of its own, so that a crash or a hang costs only that process."""

import subprocess
import sys
import time
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from defect_model.fonts.artwork import TRIAL_PIXELS_PER_EM
from defect_model.fonts.face import Face
from defect_model.fonts.files import check_signature, read_faces
from defect_model.fonts.raster import rasterise
from defect_model.fonts.shaping import shape
from glyphsieve_io import InputError, LimitError, pack_arrays, unpack_arrays
from glyphsieve_io.limits import limits

_FORMAT, _VERSION = "glyphsieve-faces", 1
# A real glyph takes under a millisecond at the trial size. Later it is drawn up to 64 times as
# large, in a process that has other work, so a far slower one is refused here.
_GLYPH_SECONDS = 0.025
_TIMING_ATTEMPTS = 3
_MEMORY_BYTES = 4 * 2**30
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
    try:
        child = subprocess.run(
            command, input=data, capture_output=True, timeout=timeout, check=False
        )
    except subprocess.TimeoutExpired:
        raise LimitError(
            f"Reading the font took more than {timeout} s. {_CURE} "
            "For a very large font, raise GLYPHSIEVE_MAX_FONT_SECONDS."
        ) from None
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
    _restrict(memory_bytes=int(sys.argv[1]), seconds=float(sys.argv[2]))
    meta: dict[str, Any] = {"format": _FORMAT, "version": _VERSION}
    arrays: dict[str, NDArray[np.uint8]] = {}
    try:
        faces = read_faces(sys.stdin.buffer.read())
        for face in faces:
            _try_every_glyph(face)
        meta["faces"] = [(face.id, face.family, face.style) for face in faces]
        arrays = {face.id: np.frombuffer(face.data, np.uint8) for face in faces}
    except InputError as error:
        meta |= {"error": str(error), "over_limit": isinstance(error, LimitError)}
    sys.stdout.buffer.write(pack_arrays(meta, arrays, compress=False))


def _restrict(memory_bytes: int, seconds: float) -> None:
    if sys.platform == "win32":
        return
    import resource

    # The limit on processor time ends a child whose parent died, and so cannot time it out.
    # Linux counts only writable memory as data, not the address space that libraries reserve.
    caps = {
        resource.RLIMIT_DATA: memory_bytes,
        resource.RLIMIT_CPU: int(seconds) + 2,
        resource.RLIMIT_CORE: 0,
    }
    for kind, cap in caps.items():
        with suppress(ValueError, OSError):  # A lower limit is in force, or the system has none.
            resource.setrlimit(kind, (cap, cap))


def _try_every_glyph(face: Face) -> None:
    source = face.font.face
    for glyph in range(source.glyph_count):
        if all(_seconds_to_draw(face, glyph) > _GLYPH_SECONDS for _ in range(_TIMING_ATTEMPTS)):
            raise InputError(f"Glyph {glyph} of {face.family!r} is too intricate to draw. {_CURE}")
    for code in source.unicodes:
        if code <= sys.maxunicode:
            shape(face.font, chr(code))


def _seconds_to_draw(face: Face, glyph: int) -> float:
    start = time.process_time()
    rasterise(face.font, glyph, TRIAL_PIXELS_PER_EM / face.font.face.upem)
    return time.process_time() - start
