"""Reading book pages beside Tesseract and without the tree, and aligning transcribed lines.

python -m benchmarks.lines TREE.npz DATA [--only read|tree|align]
"""

import argparse
import os
import re
import resource
import subprocess
import sys
import tempfile
import time
import unicodedata
import warnings
import zipfile
from pathlib import Path

import numpy as np

import glyphsieve
from benchmarks.tables import print_headings, print_row
from glyphsieve_io import decode_image
from glyphsieve_lines.aligning import align
from glyphsieve_lines.reading import read_with
from glyphsieve_lines.typecase import Typecase
from preclassifier import Tree

# The constants were chosen on the other books, and on some of the commentary lines.
REPORTED_BOOKS = "bd"
PLAIN_MARKS = str.maketrans("‘’“”—–", "''\"\"--", "_")
REPEATS = 2
FOLDS = 4


def plain(text: str) -> str:
    """The transcriptions do not follow the pages' lines, and differ in their quotes and dashes."""
    text = re.sub(r"-\n+(?=[a-z])", "", unicodedata.normalize("NFKC", text))
    return " ".join(text.translate(PLAIN_MARKS).replace("--", "-").split())


def edits(truth: str, text: str) -> int:
    """Levenshtein's distance, a row at a time."""
    codes, steps = np.array(list(map(ord, text))), np.arange(len(text) + 1)
    row = steps
    for character in truth:
        row = np.append(row[0] + 1, np.minimum(row[1:] + 1, row[:-1] + (codes != ord(character))))
        row = np.minimum.accumulate(row - steps) + steps
    return int(row[-1])


def errors(pages: list[Path], texts: list[str]) -> list[str]:
    """The character error on the reported books, on the others, and on all."""
    truths = [plain(page.with_suffix(".gt.txt").read_text("utf-8")) for page in pages]
    wrong = np.array(
        [edits(truth, plain(text)) for truth, text in zip(truths, texts, strict=False)]
    )
    sizes = np.array(list(map(len, truths)))
    reported = np.array([page.name[0] in REPORTED_BOOKS for page in pages])
    return [
        f"{wrong[own].sum() / sizes[own].sum():.2%}" for own in (reported, ~reported, sizes > 0)
    ]


def run(*command: object) -> tuple[list[str], float]:
    """The pages that a program prints, and its CPU seconds. Threads would only add to those."""
    threads = dict.fromkeys(("OMP_THREAD_LIMIT", "OPENBLAS_NUM_THREADS"), "1")
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        list(map(str, command)), capture_output=True, check=True, env=os.environ | threads
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done.stdout.decode().split("\f"), sum(after[:2]) - sum(before[:2])


def timed(case: Typecase, pages: list[Path]) -> tuple[list[str], float]:
    """The least of several runs in this process, with the files' decoding."""
    seconds = []
    for _ in range(REPEATS):
        start = time.process_time()
        texts = [read_with(case, decode_image(page.read_bytes())).text for page in pages]
        seconds.append(time.process_time() - start)
    return texts, min(seconds)


def beside_tesseract(tree_file: Path, pages: list[Path]) -> None:
    listing, ours = pages[0].with_name("pages.list"), Path(sys.executable).with_name("glyphsieve")
    listing.write_text("".join(f"{page}\n" for page in pages))
    run(ours, "read", tree_file, pages[0])  # It may have to compile.
    results = {
        "Tesseract, one process": run("tesseract", listing, "-", "-l", "eng"),
        "`glyphsieve read`, one process": run(ours, "read", tree_file, *pages),
        "`glyphsieve.read`, once started": timed(Typecase(glyphsieve.load(tree_file)), pages),
    }
    peer = results["Tesseract, one process"][1]
    print_headings("Reader", "Books b, d", "Books a, c, e", "All", "CPU seconds", "Speed")
    for name, (texts, seconds) in results.items():
        print_row(name, *errors(pages, texts), f"{seconds:.2f}", f"x{peer / seconds:.1f}")


def without_leaves(tree: Tree) -> Typecase:
    """The same reader, but every glyph is measured against every class."""
    case = Typecase(tree)
    case.leaves = case.usual_leaves = case.leaves.everywhere(np.arange(len(case.twins)))
    case.plain_leaves = case.leaves.only(case.is_plain)
    return case


def with_and_without(tree: Tree, pages: list[Path]) -> None:
    results = {
        "Without the tree": timed(without_leaves(tree), pages),
        "With it": timed(Typecase(tree), pages),
    }
    slow = results["Without the tree"][1]
    print_headings("Reader", "Books b, d", "Books a, c, e", "All", "CPU seconds", "Speed")
    for name, (texts, seconds) in results.items():
        print_row(name, *errors(pages, texts), f"{seconds:.2f}", f"x{slow / seconds:.1f}")


def aligning(tree: Tree, folder: Path) -> None:
    lines = folder / "commentary_lines"
    print_headings("Aligned", "Characters", "Placed")
    for name in ("commentary_lines", "book_pages", "typescripts_alto", "fraktur_page_xml"):
        found = align(tree, [folder / name])
        print_row(name, f"{found.characters:,}", f"{found.placed / found.characters:.1%}")

    # The pages that judge are aligned apart, so that they teach nothing to those that build.
    images = sorted(lines.glob("*/*.png"))
    is_other = np.arange(len(images)) // 30 % FOLDS == 1
    own, other = (
        align(tree, list(np.array(images)[each])).dataset for each in (~is_other, is_other)
    )
    with warnings.catch_warnings(action="ignore"):
        built = glyphsieve.build(datasets=[own])
    report = glyphsieve.audit(built, other).report
    print_headings("Glyphs that build", "Of other pages", "Lost", "Symbols a list", "Outside")
    lost, outside = f"{report.error:.2%}", report.left_out.outside_alphabet
    print_row(f"{len(own):,}", f"{len(other):,}", lost, f"{report.mean_symbols:.1f}", outside)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tree", type=Path, help="broad x european")
    parser.add_argument("data", type=Path)
    parser.add_argument("--only", choices=("read", "tree", "align"))
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path in (given.data / "transcribed").glob("*.zip"):
            with zipfile.ZipFile(path) as archive:
                archive.extractall(folder / path.stem)
        pages = sorted((folder / "book_pages").glob("*.tif"))
        if given.only in (None, "read"):
            beside_tesseract(given.tree, pages)
        if given.only in (None, "tree"):
            with_and_without(glyphsieve.load(given.tree), pages)
        if given.only in (None, "align"):
            aligning(glyphsieve.load(given.tree), folder)


if __name__ == "__main__":
    main()
