"""How many pixels the images of a class can have, worked out before any is drawn."""

import math
from collections.abc import Iterable, Iterator

from defect_model.defects import em_pixels
from defect_model.distributions import Spread
from defect_model.font_source import FontSource, artwork_em
from defect_model.fonts import draw_artwork
from defect_model.fonts.alphabets import name_symbols
from defect_model.fonts.artwork import TRIAL_PIXELS_PER_EM
from glyphsieve_io.limits import check_limit, limits

# The widest character of Unicode, U+FDFD, has about ten ems. Most have under one.
_MOST_EMS_PER_CHARACTER = 12


def pixels_to_draw(sources: Iterable[FontSource], count: int) -> int:
    """At most how many pixels `count` images of each class have."""
    return count * sum(
        largest_image(*_ems(source), spreads) for source, spreads in _with_spreads(sources)
    )


def check_image_sizes(sources: Iterable[FontSource]) -> None:
    """Refuse a class whose artwork, or one of whose images, could be over the limit on pixels."""
    could_be_over: dict[tuple[int, int], bool] = {}
    for source, spreads in _with_spreads(sources):
        # Measuring takes a trial drawing, which type of any ordinary size can be spared.
        kind = len(source.symbol), id(source.defects)
        if kind not in could_be_over:
            most = _MOST_EMS_PER_CHARACTER * len(source.symbol), _MOST_EMS_PER_CHARACTER
            could_be_over[kind] = _peak(*most, spreads) > limits().max_pixels
        if could_be_over[kind]:
            what = f"the number of pixels in an image of {name_symbols([source.symbol])}"
            check_limit("max_pixels", _peak(*_ems(source), spreads), what)


def largest_image(width: float, height: float, spreads: dict[str, Spread]) -> int:
    """A bound on the pixels of the frame that the scanner gives to ink of this size in ems."""

    def reach(name: str) -> float:
        return max(abs(spreads[name].low), abs(spreads[name].high))

    swell = 2 * max(spreads["thickness"].high, 0)
    width, height = width + swell, height + swell
    # The scanner applies the inverse of the tangents' matrix: its adjugate over its determinant.
    mixing = reach("diagonal") + reach("rotation")
    lowest = 1 + spreads["scale"].low
    determinant = lowest**2 - reach("axis") ** 2 - reach("diagonal") ** 2
    along, across = (lowest + reach("axis")) / determinant, mixing / determinant
    width, height = along * width + across * height, across * width + along * height

    em = em_pixels(spreads)[1]
    height *= em * spreads["y_scale"].high
    width = width * em * spreads["x_scale"].high + height * math.tan(math.radians(reach("slant")))
    threshold = spreads["threshold"].low
    spill = spreads["blur"].high * math.sqrt(-2 * math.log(threshold)) + 2 * spreads["jitter"].high
    margin = 2 * (spill + 1)
    # Turned by t, a box of w by h needs wh + (w² + h²) |sin 2t| / 2.
    turned = width * height + (width**2 + height**2) * _most_tilt(spreads["skew"]) / 2
    return math.ceil(turned + margin * math.sqrt(2) * (width + height) + margin**2)


def _most_tilt(skew: Spread) -> float:
    """The greatest |sin 2t| over the range, which is 1 at each diagonal."""
    if math.floor((skew.high - 45) / 90) >= math.ceil((skew.low - 45) / 90):
        return 1.0
    return max(abs(math.sin(math.radians(2 * end))) for end in (skew.low, skew.high))


def _peak(width: float, height: float, spreads: dict[str, Spread]) -> int:
    artwork = math.ceil(width * height * artwork_em(spreads) ** 2)
    return max(artwork, largest_image(width, height, spreads))


def _ems(source: FontSource) -> tuple[float, float]:
    """The width and height of the ink. The bounds that a font declares may be false."""
    rows, columns = draw_artwork(source.face, source.symbol, TRIAL_PIXELS_PER_EM).coverage.shape
    return columns / TRIAL_PIXELS_PER_EM, rows / TRIAL_PIXELS_PER_EM


def _with_spreads(sources: Iterable[FontSource]) -> Iterator[tuple[FontSource, dict[str, Spread]]]:
    """The classes of a request share their defects, which are slow to resolve."""
    defects, spreads = None, {}
    for source in sources:
        if source.defects is not defects:
            defects, spreads = source.defects, source.defects.spreads()
        yield source, spreads
