"""Features of a fixed number of samples of each class, to learn from."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from defect_model import Sampler, Source
from glyphsieve_io.bitmaps import offsets_of
from preclassifier.glyphs.cleanup import Status, clean
from preclassifier.glyphs.features import FEATURE_COUNT, extract


def draw_features(
    sources: Sequence[Source],
    purpose: str,
    count: int | Sequence[int],
    *,
    threads: int = 1,
    progress: Callable[[float], None] = lambda _: None,
) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    """Rows for the readable ones of `count` samples a class, and the index of each row's source.

    Each class may have a count of its own. An exception from `progress` ends the work.
    """
    starts: list[int] = offsets_of(np.broadcast_to(count, len(sources))).tolist()
    rows = np.zeros((starts[-1], FEATURE_COUNT), np.uint8)
    sizes: list[int] = []

    def draw(index: int) -> int:
        end = starts[index]
        for readable in readable_features(sources[index].open(), purpose, starts[index + 1] - end):
            rows[end : end + len(readable)] = readable
            end += len(readable)
            progress(len(sizes) / len(sources))
        return end - starts[index]

    filled = 0
    with ThreadPoolExecutor(threads) as pool:
        # If a class raises, `map` cancels those that have not begun.
        for index, size in enumerate(pool.map(draw, range(len(sources)))):
            if filled < starts[index]:
                rows[filled : filled + size] = rows[starts[index] : starts[index] + size]
            filled += size
            sizes.append(size)
    return rows[:filled], np.repeat(np.arange(len(sources), dtype=np.int32), sizes)


def readable_features(
    sampler: Sampler, purpose: str, count: int, first: int = 0
) -> Iterator[NDArray[np.uint8]]:
    """Batches of rows, for those of the samples from `first` up to `count` that hold a glyph."""
    for start in range(first, count, sampler.batch):
        glyphs = clean(sampler.draw(purpose, start, min(sampler.batch, count - start)).bitmaps)
        yield extract(glyphs)[glyphs.statuses == Status.GLYPH]
