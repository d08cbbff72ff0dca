"""The samples that are shown and handed to users, drawn a batch at a time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from defect_model.font_source import FontSource
from defect_model.imaging.look import Look
from defect_model.imaging.renderer import PURPOSE, Renderer, Rendering
from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit


class ExportedSample(NamedTuple):
    """An image (0 is ink), its class, and the value of each parameter that was drawn for it."""

    image: NDArray[np.uint8]
    symbol: str
    font: str
    parameters: dict[str, float]


def _renderings(source: FontSource, count: int, look: Look) -> Iterator[Rendering]:
    """The first `count` samples of one class, a batch at a time."""
    if not look.is_plain:
        renderer = Renderer([source], look)
        for start in range(0, count, renderer.batch):
            yield renderer.draw(start, min(renderer.batch, count - start))
        return
    sampler = source.open()
    for start in range(0, count, sampler.batch):
        draw = sampler.draw(PURPOSE, start, min(sampler.batch, count - start))
        images = [draw.image(index) for index in range(len(draw))]
        yield Rendering(images, draw.parameters, sum(bool(image.all()) for image in images))


class SampleStream:
    """`count` samples of each source in turn. It counts the blank ones as they pass."""

    def __init__(self, sources: Iterable[FontSource], count: int, look: Look | None = None) -> None:
        if count < 1:
            raise InputError(f"The count of samples per class is {count}. Ask for at least 1.")
        check_limit("max_samples_per_class", count, "the count of samples per class")
        self.sources, self.count, self.blank = list(sources), count, 0
        self.look = look or Look()
        if not self.sources:
            raise InputError("There is nothing to draw. Give at least one font and one symbol.")

    def __len__(self) -> int:
        return len(self.sources) * self.count

    def __iter__(self) -> Iterator[ExportedSample]:
        self.blank = 0
        for source in self.sources:
            for rendering in _renderings(source, self.count, self.look):
                self.blank += rendering.blank
                columns = {name: values.tolist() for name, values in rendering.parameters.items()}
                for index, image in enumerate(rendering.images):
                    drawn = {name: values[index] for name, values in columns.items()}
                    yield ExportedSample(image, source.symbol, source.font, drawn)

    @property
    def warnings(self) -> list[str]:
        """What to tell the user, once the stream has been read."""
        if not self.blank:
            return []
        return [
            f"{self.blank:,} of the {len(self):,} images are blank, and are kept. For more ink, "
            "raise the size, or lower the blur or the threshold."
        ]
