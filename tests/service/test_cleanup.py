import io

import numpy as np
import pytest
from PIL import Image, ImageOps

from tests.service.helpers import assert_problem, blank_png, encode


def clean(api, *images, **params):
    return api.post("/v1/cleanup", files=[("image", ("g.png", x)) for x in images], params=params)


@pytest.mark.parametrize("polarity", ["dark", "light"])
def test_the_answer_is_the_glyph_without_its_margin_and_specks(api, polarity):
    ell = np.full((30, 20), 255, np.uint8)
    ell[:, :6] = ell[-6:] = 0
    scan = np.pad(np.where(ell, 230, 40).astype(np.uint8), 15, constant_values=230)
    scan[2, 47] = 40
    image = Image.fromarray(scan)
    given = ImageOps.invert(image) if polarity == "light" else image
    answer = clean(api, encode(given), polarity=polarity)
    np.testing.assert_array_equal(Image.open(io.BytesIO(answer.content)).convert("L"), ell)


def test_what_is_not_one_glyph_is_refused_by_name(api):
    assert_problem(clean(api, blank_png()), 422, "g.png", "blank")
    assert_problem(clean(api, b"text"), 422, "g.png")
    assert_problem(clean(api, blank_png(), blank_png()), 422, "one image")
