"""How well calibration recovers known settings, and what it does for a tree on scanned pages.

python -m benchmarks.calibration DATA_DIR
"""

import argparse
import string
from pathlib import Path

import numpy as np

from defect_model import Defects, FontSource
from defect_model.datasets import Dataset, load_dataset
from defect_model.fonts import FONT_PRESETS, bundled_face
from preclassifier import audit
from preclassifier.building import stages
from preclassifier.calibration import calibrate
from preclassifier.plan import Plan

RANGES = {"size": (8, 14), "blur": (0.4, 1.4), "threshold": (0.2, 0.55)}
LETTERS, COUNT = "etaoinshrdlu", 40
PAGES = ("times", "helvetica", "courier")


def recovery() -> None:
    random, errors = np.random.default_rng(1), []
    for face in map(bundled_face, FONT_PRESETS["classic20"]):
        truth = {name: random.uniform(*ends) for name, ends in RANGES.items()}
        fixed = {"preset": "baird", "sensitivity": 0.04, "x_scale": 1.0, "tangents": False}
        defects = Defects.model_validate(fixed | truth)
        batches = [FontSource(face, s, defects, 1).open().draw("scan", 0, COUNT) for s in LETTERS]
        images = [batch.image(index) for batch in batches for index in range(COUNT)]
        (fit,) = calibrate(
            Dataset.of(images, sorted(LETTERS * COUNT, key=LETTERS.index)), [face]
        ).groups
        errors.append([abs(getattr(fit, name) - value) for name, value in truth.items()])
    print("| Parameter | Drawn from | Median error | Largest error |\n|---|---|---|---|")
    for (name, (low, high)), own in zip(RANGES.items(), np.transpose(errors), strict=True):
        print(
            f"| `{name}` | {low} to {high} | {np.median(own):.3f} | {own.max():.3f} |", flush=True
        )


def effect(data: Path) -> None:
    """Calibrate on the first half of each page, and audit on the second."""
    pages = [load_dataset(data / "pages" / f"{name}.box") for name in PAGES]
    first = Dataset.joined([page.take(slice(len(page) // 2)) for page in pages])
    second = Dataset.joined([page.take(slice(len(page) // 2, None)) for page in pages])
    found = calibrate(first)
    print(f"\nFonts: {', '.join(found.fonts)}\n")
    print("| Defects | Misses | Upper bound | Symbols in a shortlist |\n|---|---|---|---|")
    for name, defects in (("`print`", {}), ("Calibrated", found.defects)):
        sources = [
            FontSource(bundled_face(font), symbol, Defects.model_validate(defects), 0)
            for font in found.fonts
            for symbol in string.ascii_letters
        ]
        report = audit(stages.build(sources, Plan()), second).report
        print(
            f"| {name} | {report.misses} of {report.samples:,} | {report.upper_bound:.2%} "
            f"| {report.mean_symbols:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds pages/")
    folder = parser.parse_args().data
    recovery()
    effect(folder)
