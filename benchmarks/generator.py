"""Degraded glyph images per CPU second, beside other generators at the same glyph size.

    python -m benchmarks.generator TREE.npz

Every row draws the 94 ASCII symbols of one face at 10 points and 300 ppi, on one core, and
includes its set-up for each symbol. Loading code and filling disk caches is left out for all.
Needs the `bench` extra, and Tesseract's text2image.
"""

import argparse
import importlib.util
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

import preclassifier
from benchmarks import generator_peers as peers
from defect_model import Defects, FontSource
from defect_model.fonts import bundled_face, preset_alphabet
from preclassifier.structure.structure import Structure

FACE = bundled_face("termes-regular")
SYMBOLS = preset_alphabet("ascii").symbols
DEFECTS = Defects(size=peers.POINTS, resolution=peers.RESOLUTION)
ROUNDS = 3
# Images of each symbol in a round. Ours is fewer than a default job draws of a class, so set-up
# weighs more here than it does there.
OURS, PEERS, PAGES = 5000, 60, 400

GENERATE = "glyphsieve: generate"
WHOLE_PATH = "glyphsieve: generate, clean up, features, route"
PLAIN = "Pillow + SciPy"

#: Makes so many images of each symbol, and says how many that was in all.
Maker = Callable[[int], int]


def ours(count: int, structure: Structure | None = None) -> int:
    made = 0
    for symbol in SYMBOLS:
        sampler = FontSource(FACE, symbol, DEFECTS, seed=0).open()
        for start in range(0, count, sampler.batch):
            bitmaps = sampler.draw("benchmark", start, min(sampler.batch, count - start)).bitmaps
            made += len(structure.route(bitmaps) if structure else bitmaps)
    return made


def makers(structure: Structure, folder: Path) -> dict[str, tuple[Maker, int]]:
    found: dict[str, tuple[Maker, int]] = {
        GENERATE: (ours, OURS),
        WHOLE_PATH: (lambda n: ours(n, structure), OURS),
        PLAIN: (lambda n: _count(peers.pillow_and_scipy(FACE, SYMBOLS, n)), PEERS),
    }
    if importlib.util.find_spec("augraphy"):
        found["Augraphy"] = lambda n: _count(peers.augraphy(FACE, SYMBOLS, n)), PEERS
    else:
        print("Augraphy is left out: install the `bench` extra.")
    if shutil.which("text2image"):
        found["text2image"] = lambda n: _count(peers.text2image(FACE, SYMBOLS, n, folder)), PAGES
    else:
        print("text2image is left out: install Tesseract's training tools.")
    return found


def rates(contenders: dict[str, tuple[Maker, int]]) -> dict[str, float]:
    """The best round of each. They take turns, so a slow spell of the machine hits them alike."""
    best = dict.fromkeys(contenders, 0.0)
    for make, _ in contenders.values():
        make(1)
    for _ in range(ROUNDS):
        for name, (make, count) in contenders.items():
            start = _cpu_seconds()
            made = make(count)
            best[name] = max(best[name], made / (_cpu_seconds() - start))
    return best


def _count(images: Iterable[object]) -> int:
    return sum(1 for _ in images)


def _cpu_seconds() -> float:
    """Of this process and of the children that it has waited for."""
    times = os.times()
    return times.user + times.system + times.children_user + times.children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("tree", type=Path, help="the tree to route through")
    structure = preclassifier.load(parser.parse_args().tree).structure
    with tempfile.TemporaryDirectory() as folder:
        found = rates(makers(structure, Path(folder)))
    fastest = max(found.keys() - {GENERATE, WHOLE_PATH}, key=found.__getitem__)
    print(f"Best of {ROUNDS} rounds, with a tree of {structure.leaf_count:,} leaves.\n")
    print(f"| Generator | Images per CPU second | x {PLAIN} | x the fastest peer |")
    print("|---|---|---|---|")
    for name, rate in found.items():
        print(f"| {name} | {rate:,.0f} | {rate / found[PLAIN]:.1f} | {rate / found[fastest]:.1f} |")


if __name__ == "__main__":
    main()
