"""How well calibration recovers known settings, and whether `build --calibrate` chooses well.

python -m benchmarks.calibration DATA_DIR [--hanzi-font FONT]...

The command is given half of a set's pages. Both of its trees are then measured on the other half.
"""

import argparse
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.scans import scanned_pages
from benchmarks.tables import print_headings, print_row
from defect_model import Defects, FontSource
from defect_model.datasets import Dataset, hold_out, load_dataset
from defect_model.fonts import FONT_PRESETS, bundled_face
from glyphsieve.building import CalibratedJob
from glyphsieve.local import LocalLibrary
from glyphsieve_io import InputError
from preclassifier.audits.selection import select
from preclassifier.bounds import measured
from preclassifier.building.request import JobRequest
from preclassifier.calibration import calibrate
from preclassifier.calibration.comparing import Score

RANGES = {"size": (8, 14), "blur": (0.4, 1.4), "threshold": (0.2, 0.55)}
LETTERS, COUNT = "etaoinshrdlu", 40
# With the preset of each one's alphabet. The Chinese ones take their commonest labels.
SETS = {
    "pages": ("Three pages", "ascii"),
    "old_books": ("Old books", "ascii"),
    "commentaries": ("Commentaries", "ascii"),
    "typewriter": ("Typescripts", "ascii"),
    "receipts": ("Receipts", "ascii"),
    "fraktur_books": ("Fraktur books", "ascii"),
    "usps": ("USPS", "digits"),
    "mnist": ("MNIST", "digits"),
    "chinese_forms": ("Chinese forms", None),
    "chinese_mnist": ("Chinese MNIST", None),
}
HANZI = 200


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


def halves(data: Path, stem: str) -> tuple[Dataset, Dataset]:
    """The glyphs that a user has labelled, and those of other pages that come later."""
    if stem == "pages":  # Each is in another typeface, so each is cut in two.
        pages = scanned_pages(data)
        return (
            Dataset.joined([page.take(slice(len(page) // 2)) for page in pages]),
            Dataset.joined([page.take(slice(len(page) // 2, None)) for page in pages]),
        )
    dataset = load_dataset(data / f"{stem}.npz")
    is_later = hold_out(dataset, 0.5, seed=1)
    first = dataset.take(~is_later)
    return Dataset.of(list(first.images()), first.labels, first.groups), dataset.take(is_later)


def effect(data: Path, hanzi_fonts: list[str], stems: list[str]) -> None:
    print_headings("Set", "Calibration helped", "Default, later pages", "Calibrated, later pages")
    for stem in stems:
        name, alphabet = SETS[stem]
        if alphabet is None and not hanzi_fonts:
            continue
        own, later = halves(data, stem)
        fields: dict[str, Any] = {"alphabet": {"preset": alphabet}}
        if alphabet is None:
            common = Counter(own.labels.tolist()).most_common(HANZI)
            fields = {"alphabet": [symbol for symbol, _ in common], "fonts": hanzi_fonts}
        library = LocalLibrary()
        try:
            job = CalibratedJob(JobRequest(**library.with_ids(fields)), library, own)
        except InputError as error:
            print_row(name, f"refused: {error}", "", "")
            continue
        job.run(None, lambda _: None)
        scores = [Score.of(select(tree, later)) for tree in job.trees]
        pairs = [f"{measured(each.error)} / {each.mean_symbols:.1f}" for each in scores]
        print_row(name, "yes" if job.comparison.helped else "no", *pairs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds the datasets")
    parser.add_argument("--hanzi-font", action="append", default=[], help="for the Chinese sets")
    parser.add_argument("--only", nargs="+", choices=SETS, help="skip recovery and other sets")
    arguments = parser.parse_args()
    if not arguments.only:
        recovery()
    effect(arguments.data, arguments.hanzi_font, arguments.only or list(SETS))


if __name__ == "__main__":
    main()
