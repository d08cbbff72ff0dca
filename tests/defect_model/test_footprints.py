import numpy as np
import pytest

from defect_model import Defects, FontSource
from defect_model.fonts import bundled_face
from defect_model.footprints import check_image_sizes, pixels_to_draw
from defect_model.imaging import stages
from defect_model.imaging.look import Look
from defect_model.imaging.renderer import Renderer
from defect_model.parameters import BAIRD, PRINTING, TANGENTS
from glyphsieve_io import LimitError
from tests.glyphsieve_io.helpers import limited

SHAPING = {"skew", "x_scale", "y_scale", "slant", "jitter", "threshold"}


def largest_drawn(source):
    frames = source.open().draw("test", 0, 100).frames
    return (frames["width"] * frames["height"]).max()


def odd_source(seed):
    rng = np.random.default_rng(seed)

    def ranges(parameters):
        chosen = (each for each in parameters if rng.random() < 0.6)
        return {p.name: {"uniform": sorted(rng.uniform(p.low, p.high, 2))} for p in chosen}

    shaping = ranges(each for each in BAIRD + PRINTING if each.name in SHAPING)
    defects = Defects(size=5.0, tangents=ranges(TANGENTS), **shaping)
    return FontSource(bundled_face("termes-italic"), ["f", "Wide", "_"][seed % 3], defects, 0)


@pytest.mark.parametrize("seed", range(20))
def test_no_image_outgrows_the_bound(seed):
    source = odd_source(seed)
    assert largest_drawn(source) <= pixels_to_draw([source], 1)


@pytest.mark.parametrize("seed", range(20))
def test_no_look_outgrows_the_bound(seed, monkeypatch):
    def measured(frames, *arguments):
        pieces, windows = cut(frames, *arguments)
        sizes.extend(np.diff(frames.offsets) + np.diff(pieces.offsets))
        return pieces, windows

    sizes, cut, source = [], stages.cut, odd_source(seed)
    monkeypatch.setattr(stages, "cut", measured)
    shape, framing = [(None, "ink"), ((32, 32), "ink"), ((4, 40), "line"), ((90, 8), "ink")][
        seed % 4
    ]
    look = Look(shape=shape, framing=framing, grey=True)
    Renderer([source], look).draw(0, 20)
    assert max(sizes) + np.prod(shape or 0) <= pixels_to_draw([source], 1, look)


def test_the_bound_is_close_and_is_what_the_limit_holds():
    defects = Defects(size=20.0, skew=45.0, x_scale=4.0, y_scale=4.0, slant=0.0, tangents=False)
    source = FontSource(bundled_face("termes-regular"), "WW", defects, 0)
    bound = pixels_to_draw([source], 1)
    assert bound < 1.3 * largest_drawn(source)
    with limited(max_pixels=bound):
        check_image_sizes([source])
    with limited(max_pixels=bound - 1), pytest.raises(LimitError, match="GLYPHSIEVE_MAX_PIXELS"):
        check_image_sizes([source])
