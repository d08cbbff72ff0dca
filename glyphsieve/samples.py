"""Training images in memory: generated from fonts, or made from the caller's own."""

import operator
import secrets
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray
from PIL.Image import Image
from pydantic import Field

from defect_model import Defects
from defect_model.imaging import own_images
from defect_model.imaging.look import Framing, Look
from defect_model.imaging.mixing import Mixture
from defect_model.imaging.renderer import Renderer
from glyphsieve.building import _as_json
from glyphsieve.local import LocalLibrary
from glyphsieve.sample_request import SampleRequest
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Polarity
from glyphsieve_io.images import to_grey
from glyphsieve_io.validation import validate
from preclassifier.building.classes import alphabet_of, font_classes
from preclassifier.glyphs.batches import grey_batches

Images = NDArray[np.uint8]
Labels = NDArray[np.int64]
Picture = Image | NDArray[Any]
#: The name of a preset, or the object that a request would have.
Settings = str | Mapping[str, Any] | None

# Samples are numbered in 64-bit integers.
_END = 2**63 - 1
# Iteration draws this many at a time, which hides the cost of a call.
_READ_AHEAD = 256


class Samples:
    """An endless, shuffled supply of labelled glyph images of one shape, drawn when asked for.

        samples = Samples(["termes-regular"], "abc", shape=(32, 32), seed=0)
        images, labels = samples.batch(0, 256)

    Images are uint8, with dark ink on light paper, and labels index `symbols`. Sample i is the same
    in any batch, process or order. Each run of `len(symbols)` samples, counted from 0, holds every
    symbol once, and a symbol takes its fonts in turn.

    `fonts`, `alphabet` and `defects` are as for `build`. `framing` is "ink", where each glyph fills
    the shape, or "line", where it keeps its size and height on a line of text. `grey=False` gives
    only 0 and 255. `tones` is "plain", "scan", "photo", or a dictionary of `paper`, `ink`,
    `shadow` and `jpeg`.

    It is also a sequence of (image, label) pairs, `count` for each class, which pickles and so
    serves as a PyTorch dataset. `batch` may go past its end.
    """

    def __init__(
        self,
        fonts: Any = None,
        alphabet: Any = None,
        *,
        shape: Sequence[int] = (32, 32),
        framing: Framing = "ink",
        grey: bool = True,
        defects: Settings = None,
        tones: Settings = None,
        count: int = 1000,
        seed: int = 0,
    ) -> None:
        fields = _fields(fonts=fonts, alphabet=alphabet, shape=shape, framing=framing, grey=grey)
        fields |= _fields(defects=_object(defects), tones=_object(tones), count=count, seed=seed)
        if shape is None:
            raise InputError("The images of a batch need one shape. Give shape=(height, width).")
        library = LocalLibrary()
        self._request = request = validate(SampleRequest, library.with_ids(fields))
        classes = font_classes(request, library.face, seed=request.seed)
        for warning in (*library.warnings, *classes.warnings):
            warnings.warn(warning, stacklevel=2)
        self._sources = classes.sources
        drawn = {source.symbol for source in self._sources}
        #: The symbol that each label stands for, in the alphabet's order.
        self.symbols = tuple(s for s in alphabet_of(request.alphabet).symbols if s in drawn)
        labels = {symbol: label for label, symbol in enumerate(self.symbols)}
        self._mixture = Mixture([labels[source.symbol] for source in self._sources], request.seed)
        # Done now, so that forked workers share the artwork and find the kernels loaded.
        self.batch(0, 1)

    @cached_property
    def _renderer(self) -> Renderer:
        return Renderer(self._sources, self._request)

    def __getstate__(self) -> dict[str, Any]:
        """The fonts travel with it. The blurred artwork is far larger, and is made again."""
        return {name: value for name, value in vars(self).items() if name != "_renderer"}

    @property
    def shape(self) -> tuple[int, int]:
        """The height and width of every image."""
        assert self._request.shape
        return self._request.shape

    def batch(self, start: int, count: int) -> tuple[Images, Labels]:
        """Samples `start` to `start + count`: images of (count, height, width), and labels."""
        start, count = _whole("start", start), _whole("count", count)
        if start + count > _END:
            raise InputError(f"Samples are numbered below {_END}. Use a smaller start.")
        return self._at(start + np.arange(count, dtype=np.int64))

    def fit(self, images: Iterable[Picture], polarity: Polarity = "auto") -> Images:
        """Real glyphs framed and resized as these samples are, for a network trained on them.

        With the framing "line", each image is taken to span its line from top to bottom.
        """
        fitted = [own_images.fit(each, self._request, polarity) for each in grey_batches(images)]
        return np.concatenate([np.empty((0, *self.shape), np.uint8), *fitted])

    def __len__(self) -> int:
        return self._request.count * len(self._sources)

    def __getitem__(self, index: SupportsIndex) -> tuple[Images, int]:
        return self.__getitems__([index])[0]

    def __getitems__(self, indices: Iterable[SupportsIndex]) -> list[tuple[Images, int]]:
        """Several samples in one call. PyTorch's DataLoader looks for this name."""
        places = range(len(self))
        try:
            chosen = [places[operator.index(index)] for index in indices]
        except IndexError:
            raise IndexError(f"there are {len(self):,} samples; raise count for more") from None
        images, labels = self._at(np.array(chosen, np.int64))
        return list(zip(images, labels.tolist(), strict=True))

    def __iter__(self) -> Iterator[tuple[Images, int]]:
        for start in range(0, len(self), _READ_AHEAD):
            yield from self.__getitems__(range(len(self))[start : start + _READ_AHEAD])

    def __repr__(self) -> str:
        height, width = self.shape
        kind = "grey" if self._request.grey else "bilevel"
        return f"<Samples: {len(self):,} of {len(self.symbols):,} symbols, {height}x{width} {kind}>"

    def _at(self, places: NDArray[np.int64]) -> tuple[Images, Labels]:
        picks = self._mixture.at(places)
        return self._renderer.shaped(picks.classes, picks.indices), picks.labels


class _Degradation(Look):
    defects: Defects = Defects()
    em: float | None = Field(default=None, ge=2, le=100_000, strict=True)
    seed: int = Field(ge=0, strict=True)


def degrade(
    image: Picture,
    defects: Settings = None,
    *,
    grey: bool = True,
    tones: Settings = None,
    em: float | None = None,
    polarity: Polarity = "auto",
    seed: int | None = None,
) -> Images:
    """Print and scan an image of a glyph or a line. The result has its shape and its polarity.

    The image is scanned at the size and resolution that are drawn from `defects`, and brought back.
    `em` is the size of its type in pixels, guessed from the height of the ink if left out. No ink
    is cut off: the picture shrinks if it must. `grey` and `tones` are as for `Samples`.

    The same `seed` gives the same result. Without one, every call differs, also in forked workers.
    """
    fields = _fields(defects=_object(defects), grey=grey, tones=_object(tones), em=em, seed=seed)
    asked = validate(_Degradation, {"seed": secrets.randbits(64)} | fields)
    pixels = None if asked.em is None else round(asked.em)
    return own_images.rescan(
        to_grey(image), asked.defects, asked, em=pixels, polarity=polarity, seed=asked.seed
    )


def _fields(**arguments: Any) -> dict[str, Any]:
    return {name: _as_json(value) for name, value in arguments.items() if value is not None}


def _object(settings: Settings) -> Mapping[str, Any] | None:
    return {"preset": settings} if isinstance(settings, str) else settings


def _whole(name: str, value: Any) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__") or value < 0:
        raise InputError(f"{name} is a whole number from 0 up, not {value!r}.")
    return int(value)
