"""Uploaded datasets of real glyphs."""

from defect_model.datasets import Dataset, dataset_from_bytes, dataset_to_bytes
from glyphsieve.dataset_summary import DatasetSummary
from workers.store.shelf import Shelf


class Datasets(Shelf[Dataset, DatasetSummary]):
    noun = "dataset"
    id_digits = 16
    summary_model = DatasetSummary

    def _encode(self, value: Dataset) -> tuple[str, DatasetSummary, bytes]:
        return value.id, DatasetSummary.of(value), dataset_to_bytes(value)

    def _decode(self, item_id: str, data: bytes) -> Dataset:
        return dataset_from_bytes(data)
