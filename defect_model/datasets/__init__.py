"""Real labelled glyphs: the dataset type, and the readers of the files that people keep them in."""

from defect_model.datasets.dataset import Dataset
from defect_model.datasets.holdout import hold_out
from defect_model.datasets.npz import dataset_from_bytes, dataset_to_bytes, read_npz_dataset
from defect_model.datasets.places import Place
from defect_model.datasets.reading import load_dataset, read_dataset

__all__ = [
    "Dataset",
    "Place",
    "dataset_from_bytes",
    "dataset_to_bytes",
    "hold_out",
    "load_dataset",
    "read_dataset",
    "read_npz_dataset",
]
