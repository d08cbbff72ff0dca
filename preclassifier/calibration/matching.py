"""Which font is most like some real glyphs."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from defect_model import Defects, FontSource
from defect_model.fonts import Face
from glyphsieve_io.bitmaps import Bitmaps
from preclassifier.glyphs.cleanup import Status, clean
from preclassifier.glyphs.features import extract
from preclassifier.growth.samples import draw_features

_SAMPLES = 64
# Added to the covariance, as a share of its mean variance, since features repeat one another.
_RIDGE = 0.05


class Match(NamedTuple):
    face: Face
    #: Per feature, in standard deviations of what print defects do to that font.
    distance: float


class FontMatcher:
    """Compares mean features, and discounts the differences that defects could explain."""

    def __init__(self, faces: Sequence[Face], symbols: Sequence[str]) -> None:
        self._faces, self._symbols = faces, list(symbols)
        sources = [FontSource(face, symbol, Defects(), 0) for face in faces for symbol in symbols]
        rows, labels = draw_features(sources, "calibrate", _SAMPLES)
        means = np.array([_mean(rows[labels == number]) for number in range(len(sources))])
        covariance = np.cov((rows - means[labels]).T)
        covariance += np.eye(len(covariance)) * (_RIDGE * covariance.diagonal().mean() + 1)
        self._whitening = np.linalg.cholesky(np.linalg.inv(covariance))
        self._means = (means @ self._whitening).reshape(len(faces), len(symbols), -1)

    def closest(self, images: Mapping[str, Bitmaps]) -> Match:
        distances = []
        for symbol, own in images.items():
            glyphs = clean(own)
            mean = _mean(extract(glyphs)[glyphs.statuses == Status.GLYPH]) @ self._whitening
            gaps = self._means[:, self._symbols.index(symbol)] - mean
            distances.append(np.sqrt((gaps**2).mean(1)))
        by_face = np.mean(distances, axis=0)
        return Match(self._faces[int(by_face.argmin())], float(by_face.min()))


def _mean(rows: NDArray[np.uint8]) -> NDArray[np.float64]:
    return np.asarray(rows.sum(0, np.float64) / max(len(rows), 1))
