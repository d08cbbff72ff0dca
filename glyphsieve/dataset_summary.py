"""What was read of a dataset, as the service and `glyphsieve info` report it."""

from collections import Counter
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field

from defect_model.datasets import Dataset
from preclassifier.audits.report import LabelCount

_MOST_LABELS, _MOST_NAMES = 500, 20
_SPREAD = "In pixels: the least, the median and the most. Null if stored by an earlier release."


class DatasetSummary(BaseModel):
    """Real labelled glyphs."""

    id: str = Field(description="A hash of the glyphs, whatever files they came in.")
    names: list[str] = Field(description=f"The first {_MOST_NAMES} files that were uploaded.")
    glyphs: int
    symbols: int = Field(description="Distinct labels.")
    groups: int = Field(description="Known pages or writers.")
    repeats: int = Field(description="Glyphs with the label and the very pixels of an earlier one.")
    test_glyphs: int = Field(description="Glyphs that the files mark for testing.")
    labels: list[LabelCount] = Field(description=f"The commonest {_MOST_LABELS}.")
    warnings: list[str] = Field(description="What was left out of the files, or assumed of them.")
    heights: tuple[int, int, int] | None = Field(default=None, description=_SPREAD)
    widths: tuple[int, int, int] | None = Field(default=None, description=_SPREAD)
    inverted: int | None = Field(default=None, description="Glyphs whose ink was light, or high.")
    aligned: int = Field(default=0, description="Glyphs that were cut from transcribed lines.")

    @classmethod
    def of(cls, dataset: Dataset) -> Self:
        commonest = Counter(dataset.labels.tolist()).most_common(_MOST_LABELS)
        return cls(
            id=dataset.id,
            names=list(dataset.names[:_MOST_NAMES]),
            glyphs=len(dataset),
            symbols=len(dataset.symbols),
            groups=len(set(dataset.groups.tolist()) - {""}),
            repeats=int(dataset.repeats.sum()),
            test_glyphs=int(dataset.is_test.sum()),
            labels=[LabelCount(symbol=symbol, count=count) for symbol, count in commonest],
            warnings=list(dataset.warnings),
            heights=_spread(dataset.greys.heights),
            widths=_spread(dataset.greys.widths),
            inverted=int(dataset.inverted.sum()),
            aligned=int(dataset.aligned.sum()),
        )


def _spread(sizes: NDArray[np.int64]) -> tuple[int, int, int] | None:
    return (int(sizes.min()), int(np.median(sizes)), int(sizes.max())) if len(sizes) else None
