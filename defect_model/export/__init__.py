"""Samples for other tools: PNGs with a table, Tesseract's box pairs, or one .npz file."""

from defect_model.export.arrays import write_npz
from defect_model.export.destinations import Format, write_folder, write_zip
from defect_model.export.stream import SampleStream

__all__ = [
    "Format",
    "SampleStream",
    "write_folder",
    "write_npz",
    "write_zip",
]
