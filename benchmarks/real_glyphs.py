"""A tree built from some Fraktur pages and measured on the others, with and without tangents.

python -m benchmarks.real_glyphs DATA_DIR
"""

import argparse
from pathlib import Path

from defect_model.datasets import load_dataset
from defect_model.datasets.deformation import Deformation
from defect_model.datasets.source import GlyphSource
from defect_model.datasets.split import Split
from preclassifier.audits.auditing import audit
from preclassifier.building import stages
from preclassifier.building.request import JobRequest

DEFORMATIONS = {
    "Tangents and rescanning (the default)": Deformation(),
    "Tangents alone": Deformation(rescan=False),
    "Rescanning alone": Deformation(tangents=False),
    "Neither": Deformation(tangents=False, rescan=False),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds fraktur_books.npz")
    parser.add_argument("--rule", default="gated", help="the stopping rule")
    arguments = parser.parse_args()
    dataset = load_dataset(arguments.data / "fraktur_books.npz")
    job = JobRequest(rule=arguments.rule)
    split = Split(dataset, job.holdout, job.seed)
    print("| Deformation | Error | Worst page | Symbols in a shortlist |")
    print("|---|---|---|---|")
    for name, deformation in DEFORMATIONS.items():
        tree = stages.build([GlyphSource(split, s, deformation) for s in split.building], job)
        report = audit(tree, dataset).report
        worst = max(page.error for page in report.groups)
        print(
            f"| {name}{'' if tree.certified else ' (uncertified)'} | {report.error:.2%} "
            f"| {worst:.2%} | {report.mean_symbols:.1f} |",
            flush=True,
        )
    pages = ", ".join(f"{page.group} ({page.samples:,})" for page in report.groups)
    print(f"\nBuilt from {sum(map(len, split.building.values())):,} glyphs of ", end="")
    print(f"{len(split.building)} symbols. Measured on {report.samples:,} glyphs: {pages}.")
    print(f"Not counted: {split.unseen} glyphs of symbols that only those pages have.")


if __name__ == "__main__":
    main()
