"""The samples that are shown and handed to users, drawn a batch at a time."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from defect_model.sampling import Source
from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit

_PURPOSE = "export"


class ExportedSample(NamedTuple):
    """An image (0 is ink), its class, and the value of each parameter that was drawn for it."""

    image: NDArray[np.uint8]
    symbol: str
    font: str
    parameters: dict[str, float]


def _samples_of(source: Source, count: int) -> Iterator[ExportedSample]:
    """The first `count` samples of one class."""
    sampler = source.open()
    for start in range(0, count, sampler.batch):
        samples = sampler.draw(_PURPOSE, start, min(sampler.batch, count - start))
        columns = {name: values.tolist() for name, values in samples.parameters.items()}
        for index in range(len(samples)):
            drawn = {name: values[index] for name, values in columns.items()}
            yield ExportedSample(samples.image(index), source.symbol, source.font, drawn)


class SampleStream:
    """`count` samples of each source in turn. It counts the blank ones as they pass."""

    def __init__(self, sources: Iterable[Source], count: int) -> None:
        if count < 1:
            raise InputError(f"The count of samples per class is {count}. Ask for at least 1.")
        check_limit("max_samples_per_class", count, "the count of samples per class")
        self.sources, self.count, self.blank = list(sources), count, 0
        if not self.sources:
            raise InputError("There is nothing to draw. Give at least one font and one symbol.")

    def __len__(self) -> int:
        return len(self.sources) * self.count

    def __iter__(self) -> Iterator[ExportedSample]:
        self.blank = 0
        for source in self.sources:
            for sample in _samples_of(source, self.count):
                self.blank += bool(sample.image.all())
                yield sample

    @property
    def warnings(self) -> list[str]:
        """What to tell the user, once the stream has been read."""
        if not self.blank:
            return []
        return [
            f"{self.blank:,} of the {len(self):,} images are blank, and are kept. For more ink, "
            "raise the size, or lower the blur or the threshold."
        ]
