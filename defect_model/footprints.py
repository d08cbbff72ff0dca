"""How many pixels the images of a class can have, worked out before any is drawn."""

import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from defect_model.defects import em_pixels
from defect_model.distributions import Spread
from defect_model.font_source import FontSource, artwork_em
from defect_model.fonts import draw_artwork
from defect_model.fonts.alphabets import name_symbols
from defect_model.fonts.artwork import TRIAL_PIXELS_PER_EM
from defect_model.imaging.blackness import BLUR_REACH
from glyphsieve_io.limits import check_limit, limits

if TYPE_CHECKING:
    from defect_model.imaging.look import Look

# The widest character of Unicode, U+FDFD, has about ten ems. Most have under one.
_MOST_EMS_PER_CHARACTER = 12


def pixels_to_draw(sources: Iterable[FontSource], count: int, look: "Look | None" = None) -> int:
    """At most how many pixels `count` images of each class have, at all the stages of a look."""
    sizes = ((*_ems(source), spreads) for source, spreads in _with_spreads(sources))
    if look is None or look.is_plain:
        return count * sum(largest_image(*size) for size in sizes)
    return count * sum(largest_rendering(*size, look) for size in sizes)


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
    width, height = _printed(width, height, spreads)
    threshold = spreads["threshold"].low
    spill = spreads["blur"].high * math.sqrt(-2 * math.log(threshold)) + 2 * spreads["jitter"].high
    margin = 2 * (spill + 1)
    # Turned by t, a box of w by h needs wh + (w² + h²) |sin 2t| / 2.
    turned = width * height + (width**2 + height**2) * _most_tilt(spreads["skew"]) / 2
    return math.ceil(turned + margin * math.sqrt(2) * (width + height) + margin**2)


def largest_rendering(width: float, height: float, spreads: dict[str, Spread], look: "Look") -> int:
    """The same for a grey or shaped image: its frame, and what the look makes of that."""
    width, height = _printed(width, height, spreads)
    turn = min(max(abs(spreads["skew"].low), abs(spreads["skew"].high)), 90)
    sin, diagonal = math.sin(math.radians(turn)), math.hypot(width, height)
    margin = 2 * (BLUR_REACH * math.hypot(spreads["blur"].high, spreads["jitter"].high) + 2)
    across = min(width + sin * height, diagonal) + margin
    down = min(height + sin * width, diagonal) + margin
    return math.ceil(across * down + look.pixels(across, down, em_pixels(spreads)[1]))


def _printed(width: float, height: float, spreads: dict[str, Spread]) -> tuple[float, float]:
    """The most that ink of this size in ems can measure in pixels, before it is turned."""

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
    return width, height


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
