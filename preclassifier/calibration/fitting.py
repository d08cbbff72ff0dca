"""The scanner settings under which one font gives the measures of some real glyphs.

Each round simulates every symbol with settings scattered round the current guess, regresses its
measures on those settings, and takes a Gauss-Newton step towards the real glyphs' mean measures.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from defect_model import Sampler
from defect_model.distributions import Spread
from defect_model.fonts import Artwork, Face, draw_artwork
from defect_model.parameters import PARAMETERS, POINTS_PER_INCH
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Bitmaps
from preclassifier.calibration.measures import Measures, measure

Vector = NDArray[np.float64]

# Blur and threshold trade off along a curve. What they do together is to move each edge outwards
# by -blur * ndtri(threshold) pixels, and with that `SWELL` in place of threshold the fit is linear.
LOG_EM, BLUR, SWELL, SENSITIVITY, JITTER, LOG_X_SCALE, SLANT = range(7)
#: The settings that a single glyph says something about.
PER_GLYPH = [LOG_EM, SWELL, LOG_X_SCALE, SLANT]
THRESHOLD_RANGE = (0.08, 0.85)
# Simulation takes time in proportion to the square of the em. The larger is 24 points at 600 ppi.
EM_RANGE = (8, 200)

# For each setting: an ordinary scanner, how far others lie from it, and the limits of the search.
_USUAL = np.array([0, 0.7, 0.2, 0.04, 0.15, 0, 0])
_USUAL_DEVIATION = np.array([10, 0.5, 1, 0.05, 0.15, 0.15, 10])
_LOWEST = np.array([math.log(EM_RANGE[0] / 2), 0.25, -9, 0, 0, -0.7, -30])
_HIGHEST = np.array([math.log(EM_RANGE[1] * 1.5), 4, 9, 0.2, 1, 0.7, 30])
# Half the scatter of a simulation, which is also about how far one step can be trusted.
_SCATTER = np.array([0.05, 0.2, 0.2, 0.02, 0.1, 0.06, 3])
_THRESHOLD_SCATTER = 0.08
_LONGEST_STEP = 2
_MOST_ROUNDS, _SETTLED_STEP = 10, 0.35
_SAMPLES_RANGE, _SAMPLE_PIXELS = (100, 300), 750_000
_LEAST_READABLE = 40
_OVERSAMPLING, _LEAST_ARTWORK_EM = 3, 96
# A real glyph's measure is cut at so many deviations: it may be mislabelled, or hold stray ink.
_OUTLYING = 4
_DEVIATIONS_PER_MAD = 1.4826
# The noise of no measure is under this, even if all simulated glyphs happen to agree on it.
_LEAST_NOISE = 0.003
_RIDGE = 0.05


class Fit(NamedTuple):
    settings: Vector
    #: How much each setting varies between glyphs, or for the others how unsure it is.
    deviations: Vector


class _Response(NamedTuple):
    """One symbol, near the current settings."""

    slopes: NDArray[np.float64]  # measures x settings
    noise: NDArray[np.float64]  # the covariance of one glyph's measures at fixed settings
    gaps: Measures  # each real glyph's measures, less the simulated mean
    simulated: int


def threshold_of(blur: float, swell: float) -> float:
    return float(np.clip(ndtr(-swell / blur), *THRESHOLD_RANGE))


def fit_scanner(face: Face, images: Mapping[str, Bitmaps]) -> Fit:
    """`images` are real glyphs by symbol, all readable."""
    real = {symbol: measure(own)[0] for symbol, own in images.items()}
    em = _first_em(face, real)
    artwork_em = max(_LEAST_ARTWORK_EM, round(_OVERSAMPLING * em))
    artworks = {symbol: draw_artwork(face, symbol, artwork_em) for symbol in real}
    settings = _USUAL.copy()
    settings[LOG_EM] = math.log(em)
    usual = settings.copy()
    for _ in range(_MOST_ROUNDS):
        found = (_respond(artworks[symbol], symbol, settings, real[symbol]) for symbol in real)
        responses = [response for response in found if response is not None]
        if not responses:
            raise InputError(
                f"No scanner makes the font {face.id} look like these glyphs. Name a font that is "
                "more like them, and check their labels and polarity."
            )
        step, covariance = _step(responses, usual - settings, settings)
        moved = _possible(settings + step / max(1, np.abs(step / _SCATTER).max() / _LONGEST_STEP))
        has_settled = np.abs((moved - settings) / _SCATTER).max() < _SETTLED_STEP
        settings = moved
        if has_settled:
            break
    deviations = np.sqrt(covariance.diagonal())
    deviations[PER_GLYPH] = _variation(responses)
    return Fit(settings, deviations)


def _first_em(face: Face, real: Mapping[str, Measures]) -> float:
    ratios = [
        math.exp(np.median(measures[:, 0]))
        / len(draw_artwork(face, symbol, _LEAST_ARTWORK_EM).coverage)
        for symbol, measures in real.items()
    ]
    em = float(np.median(ratios)) * _LEAST_ARTWORK_EM
    if not EM_RANGE[0] <= em <= EM_RANGE[1]:
        raise InputError(
            f"The glyphs have an em of about {em:.0f} pixels, and calibration works from "
            f"{EM_RANGE[0]} to {EM_RANGE[1]}. Give scans of ordinary text."
        )
    return em


def _possible(settings: Vector) -> Vector:
    inside = np.clip(settings, _LOWEST, _HIGHEST)
    inside[SWELL] = -inside[BLUR] * ndtri(threshold_of(inside[BLUR], inside[SWELL]))
    return inside


def _scattered(settings: Vector) -> dict[str, Spread]:
    low, high = settings - _SCATTER, settings + _SCATTER
    threshold = threshold_of(settings[BLUR], settings[SWELL])
    reach = min(_THRESHOLD_SCATTER, threshold / 2)
    ranges = {
        "resolution": (POINTS_PER_INCH, POINTS_PER_INCH),
        "size": (math.exp(low[LOG_EM]), math.exp(high[LOG_EM])),
        "blur": (low[BLUR], high[BLUR]),
        "threshold": (threshold - reach, threshold + reach),
        "sensitivity": (max(low[SENSITIVITY], 0), high[SENSITIVITY]),
        "jitter": (max(low[JITTER], 0), high[JITTER]),
        "x_scale": (math.exp(low[LOG_X_SCALE]), math.exp(high[LOG_X_SCALE])),
        "y_scale": (1, 1),
        "slant": (low[SLANT], high[SLANT]),
        # Anywhere within a pixel, both ways.
        "kerning": (0, 1),
        "baseline": (0, math.exp(-settings[LOG_EM])),
    }
    return {p.name: Spread(*ranges.get(p.name, (0.0, 0.0))) for p in PARAMETERS}


def _respond(artwork: Artwork, symbol: str, settings: Vector, real: Measures) -> _Response | None:
    count = int(np.clip(_SAMPLE_PIXELS / math.exp(2 * settings[LOG_EM]), *_SAMPLES_RANGE))
    samples = Sampler([artwork], _scattered(settings), (symbol,)).draw("calibrate", 0, count)
    measures, readable = measure(samples.bitmaps)
    if len(readable) < _LEAST_READABLE:
        return None
    p = samples.drawn[readable]
    swell = -p["blur"] * ndtri(p["threshold"])
    drawn = [np.log(p["size"]), p["blur"], swell, p["sensitivity"], p["jitter"]]
    drawn += [np.log(p["x_scale"]), p["slant"]]
    design = np.column_stack([np.ones(len(p)), np.column_stack(drawn) - settings])
    coefficients = np.asarray(np.linalg.lstsq(design, measures)[0], np.float64)
    noise = np.cov((measures - design @ coefficients).T, ddof=design.shape[1])
    noise += np.diag(_RIDGE * noise.diagonal() + _LEAST_NOISE**2)
    middle = np.median(real, axis=0)
    deviation = _DEVIATIONS_PER_MAD * np.median(np.abs(real - middle), axis=0)
    reach = _OUTLYING * np.maximum(deviation, np.sqrt(noise.diagonal()))
    gaps = np.clip(real, middle - reach, middle + reach) - coefficients[0]
    return _Response(coefficients[1:].T, noise, gaps, len(p))


def _step(
    responses: list[_Response], to_usual: Vector, settings: Vector
) -> tuple[Vector, NDArray[np.float64]]:
    """The most probable change of settings, and its covariance.

    No font is quite the real typeface. What the last step left unexplained of each measure, over
    the symbols, counts as noise of that measure in the next.
    """
    gaps = np.array([each.gaps.mean(0) for each in responses])
    step = np.zeros(len(settings))
    for _ in range(3):
        left = gaps - np.array([each.slopes @ step for each in responses])
        unexplained = np.diag((left**2).mean(0))
        precision = np.diag(_USUAL_DEVIATION**-2.0)
        pull = precision @ to_usual
        for each, gap in zip(responses, gaps, strict=True):
            noise = each.noise * (1 / len(each.gaps) + 1 / each.simulated) + unexplained
            weighted = np.linalg.solve(noise, each.slopes).T
            precision += weighted @ each.slopes
            pull += weighted @ gap
        step = np.linalg.solve(precision, pull)
        # A setting that presses against its limit stays there, and the others make do.
        is_free = ((settings > _LOWEST) | (step > 0)) & ((settings < _HIGHEST) | (step < 0))
        step[~is_free] = 0
        step[is_free] = np.linalg.solve(precision[is_free][:, is_free], pull[is_free])
    return step, np.linalg.inv(precision)


def _variation(responses: list[_Response]) -> Vector:
    """The spread of estimates from single glyphs, less the noise of such an estimate."""
    variances = []
    for each in responses:
        slopes = each.slopes[:, PER_GLYPH]
        weighted = np.linalg.solve(each.noise, slopes)
        own_noise = np.linalg.inv(
            weighted.T @ slopes + np.diag(_USUAL_DEVIATION[PER_GLYPH] ** -2.0)
        )
        variances.append(((each.gaps @ weighted @ own_noise) ** 2).mean(0) - own_noise.diagonal())
    return np.asarray(np.sqrt(np.maximum(np.median(variances, axis=0), 0)))
