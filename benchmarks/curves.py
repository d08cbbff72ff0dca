"""Error against list length and against time: each rule, and what one would use instead of a tree.

    python -m benchmarks.curves DATA_DIR TREES_DIR PLOT.png

TREES_DIR has the paper-scale trees that `jobs latin` saved. The gated tree's curve comes from
`widen`. The peers get its features, projections and class means, and run on one core too. Time is
from ink and paper to lists in arrays. Needs the `bench` extra.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import faiss
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

import glyphsieve
from benchmarks.scans import reported_scans
from benchmarks.tables import print_headings, print_row
from defect_model import Defects, FontSource
from defect_model.datasets import Dataset
from defect_model.fonts import bundled_face
from glyphsieve_io.bitmaps import Bitmaps
from preclassifier import Tree
from preclassifier.glyphs.cleanup import clean
from preclassifier.glyphs.features import extract
from preclassifier.growth.samples import draw_features
from preclassifier.population.rules import RULES
from preclassifier.structure.anchors import AXES

REAL = {"Clean print": ("Pages", "Old books"), "Hard scans": ("Typescripts", "Receipts")}
GENERATED_PER_CLASS, BATCH, ROUNDS = 4, 512, 2
WIDENINGS = (1, 1.15, 1.3, 1.6, 2)
NEIGHBOURS = (8, 16, 32, 64, 128)
IVF_LISTS, IVF_PROBES = 256, (4, 16)
# As many samples as a gated class starts from. They support a level of 0.5%.
CALIBRATION_SAMPLES, LEVELS = 300, (0.05, 0.02, 0.01, 0.005)

#: For each entry of every list: the image that it belongs to, and its class.
Lists = tuple[NDArray[np.intp], NDArray[np.integer]]
Search = Callable[[Bitmaps], Lists]
Points = NDArray[np.float32]


class Glyphs(NamedTuple):
    batches: list[Bitmaps]
    truths: list[NDArray[np.intp]]  # the number of each image's symbol


class Point(NamedTuple):
    error: float
    symbols: float
    microseconds: float


class Peers:
    """Searches among the means of a gated tree's classes, in the space of its projections."""

    def __init__(self, tree: Tree, sources: Sequence[FontSource]) -> None:
        self._projections = tree.structure.projections
        self._means = tree.structure.anchors.points.astype(np.float32)
        self._norms = np.square(self._means).sum(axis=1)
        self._flat = faiss.IndexFlatL2(AXES)
        self._flat.add(self._means)
        own, nearest, some = [], [], []
        for number, source in enumerate(sources):
            rows = draw_features([source], "populate", CALIBRATION_SAMPLES)[0]
            points = self._projections.apply(rows).astype(np.float32)
            distances = self._distances(points)
            own.append(distances[:, number].copy())
            nearest.append(distances.min(axis=1))
            some.append(points[:8])
        self._scores = {False: own, True: [a / b for a, b in zip(own, nearest, strict=True)]}
        self._ivf = faiss.index_factory(AXES, f"IVF{IVF_LISTS},Flat")
        self._ivf.train(np.concatenate(some))
        self._ivf.add(self._means)

    def searches(self) -> Iterator[tuple[str, str, Search]]:
        for k in NEIGHBOURS:
            yield "Nearest means, NumPy", f"k = {k}", partial(self._nearest, k)
            yield "FAISS flat", f"k = {k}", partial(self._faiss, self._flat, None, k)
            for probes in IVF_PROBES:
                asked = faiss.SearchParametersIVF(nprobe=probes)
                search = partial(self._faiss, self._ivf, asked, k)
                yield f"FAISS IVF, {probes} probes", f"k = {k}", search
        for is_ratio, name in enumerate(("Conformal, distance", "Conformal, ratio to the nearest")):
            for level in LEVELS:
                limits = np.array([_quantile(own, level) for own in self._scores[bool(is_ratio)]])
                yield name, f"{level:.1%}", partial(self._conformal, limits, bool(is_ratio))

    def _points(self, images: Bitmaps) -> Points:
        return self._projections.apply(extract(clean(images))).astype(np.float32)

    def _distances(self, points: Points) -> Points:
        distances = points @ (-2 * self._means.T)
        distances += self._norms
        distances += np.square(points).sum(axis=1)[:, None] + 1
        return distances

    def _nearest(self, k: int, images: Bitmaps) -> Lists:
        return _entries(np.argpartition(self._distances(self._points(images)), k)[:, :k])

    def _faiss(self, index: faiss.Index, asked: object, k: int, images: Bitmaps) -> Lists:
        return _entries(index.search(self._points(images), k, params=asked)[1])

    def _conformal(self, limits: Points, is_ratio: bool, images: Bitmaps) -> Lists:
        distances = self._distances(self._points(images))
        bounds = distances.min(axis=1)[:, None] * limits if is_ratio else limits
        return np.divmod(np.flatnonzero(distances <= bounds), len(limits))


def _quantile(scores: Points, level: float) -> np.float32:
    """The threshold of split conformal prediction, for one class."""
    return np.sort(scores)[math.ceil((len(scores) + 1) * (1 - level)) - 1]


def _entries(table: NDArray[np.integer]) -> Lists:
    return np.nonzero(table >= 0)[0], table[table >= 0]


def _sifted(tree: Tree, widen: float, images: Bitmaps) -> Lists:
    sifted = tree.sift(images, widen)
    return sifted.owners, sifted.members


def batched(images: Sequence[NDArray[np.uint8]], labels: Sequence[str], tree: Tree) -> Glyphs:
    """Those of some bilevel images that hold one glyph, of a symbol that the tree has."""
    numbers = {symbol: number for number, symbol in enumerate(tree.contents.symbols)}
    truths = np.array([numbers.get(label, -1) for label in labels])
    rows = np.flatnonzero((truths >= 0) & (tree.structure.route(Bitmaps.of(images)) >= 0))
    parts = np.array_split(np.random.default_rng(0).permutation(rows), len(rows) // BATCH)
    batches = [Bitmaps.of([images[row] for row in part]) for part in parts]
    return Glyphs(batches, [truths[part] for part in parts])


def measure(search: Search, glyphs: Glyphs, symbol_numbers: NDArray[np.int32]) -> Point:
    seconds, count = math.inf, sum(map(len, glyphs.truths))
    for _ in range(ROUNDS):
        started = time.process_time()
        found = [search(batch) for batch in glyphs.batches]
        seconds = min(seconds, time.process_time() - started)
    kept = listed = 0
    for (owners, classes), truths in zip(found, glyphs.truths, strict=True):
        table = np.zeros((len(truths), symbol_numbers.max() + 1), np.bool_)
        table[owners, symbol_numbers[classes]] = True
        kept, listed = kept + table[np.arange(len(truths)), truths].sum(), listed + table.sum()
    return Point(1 - kept / count, listed / count, 1e6 * seconds / count)


def plot(curves: dict[str, dict[str, list[Point]]], path: Path) -> None:
    figure = Figure((12, 7.5), layout="constrained")
    panels = figure.subplots(2, len(curves), sharey="col")
    for column, (title, by_method) in zip(panels.T, curves.items(), strict=True):
        column[0].set_title(title)
        for axes, field, label in zip(column, (1, 2), ("Symbols", "Microseconds"), strict=True):
            for name, points in by_method.items():
                style = {"marker": "o", "lw": 2.5} if name in RULES else {"marker": ".", "lw": 1}
                errors = [max(100 * each.error, 0.01) for each in points]
                axes.loglog([each[field] for each in points], errors, label=name, **style)
            axes.set(xlabel=f"{label} a glyph", ylabel="Misses (%)")
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter("")
            axes.grid(alpha=0.3)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("data", "trees", "plot"):
        parser.add_argument(name, type=Path)
    options = parser.parse_args()
    trees = {rule: glyphsieve.load(options.trees / f"{rule}.npz") for rule in RULES}
    gated, scans = trees.pop("gated"), reported_scans(options.data)
    classes = gated.contents.classes
    sources = [FontSource(bundled_face(font), symbol, Defects(), 0) for font, symbol in classes]
    drawn = [source.open().draw("benchmark", 0, GENERATED_PER_CLASS).bitmaps for source in sources]
    labels = [source.symbol for source in sources for _ in range(GENERATED_PER_CLASS)]
    sets = {"Generated": batched([image for each in drawn for image in each], labels, gated)}
    for title, names in REAL.items():
        joined = Dataset.joined([scans[name] for name in names])
        sets[title] = batched(list(joined.bitmaps()), joined.labels.tolist(), gated)

    searches = [("gated", f"widen {w}", partial(_sifted, gated, w)) for w in WIDENINGS]
    searches += [(rule, "", partial(_sifted, tree, 1)) for rule, tree in trees.items()]
    searches += Peers(gated, sources).searches()
    curves: dict[str, dict[str, list[Point]]] = {title: {} for title in sets}
    print_headings("Method", "Setting", *(f"{title}: misses / symbols, µs" for title in sets))
    faiss.omp_set_num_threads(1)
    with threadpool_limits(1):
        for name, setting, search in searches:
            points = [
                measure(search, each, gated.contents.symbol_numbers) for each in sets.values()
            ]
            for title, point in zip(sets, points, strict=True):
                curves[title].setdefault(name, []).append(point)
            print_row(name, setting, *("{:.2%} / {:.1f}, {:.1f}".format(*each) for each in points))
    plot(curves, options.plot)


if __name__ == "__main__":
    main()
