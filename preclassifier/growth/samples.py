"""Features of a fixed number of samples of each class, to learn from."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from defect_model import Source
from preclassifier.glyphs.cleanup import Status, clean
from preclassifier.glyphs.features import FEATURE_COUNT, extract


def draw_features(
    sources: Sequence[Source],
    purpose: str,
    count: int,
    *,
    threads: int = 1,
    progress: Callable[[float], None] = lambda _: None,
) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    """Rows for the readable ones of `count` samples a class, and the index of each row's source.

    An exception from `progress` ends the work.
    """
    rows = np.zeros((len(sources) * count, FEATURE_COUNT), np.uint8)
    sizes: list[int] = []

    def draw(index: int) -> int:
        sampler, end = sources[index].open(), index * count
        for start in range(0, count, sampler.batch):
            glyphs = clean(sampler.draw(purpose, start, min(sampler.batch, count - start)).bitmaps)
            readable = extract(glyphs)[glyphs.statuses == Status.GLYPH]
            rows[end : end + len(readable)] = readable
            end += len(readable)
            progress(len(sizes) / len(sources))
        return end - index * count

    filled = 0
    with ThreadPoolExecutor(threads) as pool:
        # If a class raises, `map` cancels those that have not begun.
        for index, size in enumerate(pool.map(draw, range(len(sources)))):
            if filled < index * count:
                rows[filled : filled + size] = rows[index * count : index * count + size]
            filled += size
            sizes.append(size)
    return rows[:filled], np.repeat(np.arange(len(sources), dtype=np.int32), sizes)
