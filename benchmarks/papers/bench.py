"""What the benchmarks of all the papers share."""

import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import classifiers
from classifiers import Classifier, Evaluation, Examples
from classifiers.model import Settings
from defect_model.datasets import Dataset, read_npz_dataset


@dataclass(frozen=True)
class Row:
    """One line of the table."""

    method: str
    data: str
    evaluation: Evaluation
    #: The paper's error, with its data if they differ from ours: "3.8% (NIST)".
    paper: str = ""
    note: str = ""


@dataclass(frozen=True)
class Bench:
    """The folder of public data, and the one that keeps trained models between runs, if any."""

    data: Path
    models: Path | None = None
    kanji_fonts: tuple[Path, ...] = ()

    def dataset(self, name: str) -> Dataset:
        return read_npz_dataset((self.data / f"{name}.npz").read_bytes())

    def trained(self, name: str, examples: Examples, settings: Settings) -> Classifier:
        """The model kept under this name if it has these settings, and otherwise a new one."""
        path = self.models and self.models / f"{name}.npz"
        if path and path.exists() and (kept := classifiers.load(path)).settings == settings:
            return kept
        started = time.process_time()
        classifier = classifiers.train(examples, settings)
        print(f"{name}: trained in {time.process_time() - started:.0f} CPU s", file=sys.stderr)
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(classifier.to_bytes())
        return classifier


def examples_of(dataset: Dataset, rows: np.ndarray | slice = slice(None)) -> Examples:
    return Examples.of_dataset(dataset.take(rows))
