"""Uploaded datasets of real glyphs."""

from collections import Counter

from pydantic import BaseModel, Field

from defect_model.datasets import Dataset, dataset_from_bytes, dataset_to_bytes
from preclassifier.audits.report import LabelCount
from workers.store.shelf import Shelf

_MOST_LABELS, _MOST_NAMES = 500, 20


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
    warnings: list[str] = Field(description="What was left out of the files.")


class Datasets(Shelf[Dataset, DatasetSummary]):
    noun = "dataset"
    id_digits = 16
    summary_model = DatasetSummary

    def _encode(self, value: Dataset) -> tuple[str, DatasetSummary, bytes]:
        commonest = Counter(value.labels.tolist()).most_common(_MOST_LABELS)
        summary = DatasetSummary(
            id=value.id,
            names=list(value.names[:_MOST_NAMES]),
            glyphs=len(value),
            symbols=len(value.symbols),
            groups=len(set(value.groups.tolist()) - {""}),
            repeats=int(value.repeats.sum()),
            test_glyphs=int(value.is_test.sum()),
            labels=[LabelCount(symbol=symbol, count=count) for symbol, count in commonest],
            warnings=list(value.warnings),
        )
        return value.id, summary, dataset_to_bytes(value)

    def _decode(self, item_id: str, data: bytes) -> Dataset:
        return dataset_from_bytes(data)
