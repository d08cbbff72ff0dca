"""Lookups per second: from arrays in Python on one core, and over HTTP in batches of PNGs.

    python -m benchmarks.lookup TREE.npz...

The glyphs are fresh samples of the tree's own classes under the default defects, in random
order. Its fonts must be bundled or installed. The HTTP figures are for the first tree. They are
wall-clock time against the real `glyphsieve serve`, with the client's parsing of each answer.
"""

import argparse
import io
import random
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain
from pathlib import Path

import httpx
import numpy as np
from numpy.typing import NDArray
from PIL import Image

import preclassifier
from benchmarks.served import Served
from benchmarks.tables import print_headings, print_row
from defect_model import Defects, FontSource
from glyphsieve.local import LocalLibrary
from preclassifier import Tree

CLASSES, PER_CLASS = 1000, 20
# PNGs in a request, and requests under way at once.
LOADS = ((100, 1), (1000, 1), (1000, 2))
ROUNDS = 4

Glyphs = list[NDArray[np.uint8]]


def fresh_glyphs(tree: Tree) -> Glyphs:
    rng, defects, library = random.Random(0), Defects(), LocalLibrary()
    library.font_ids(font.name for font in tree.summary().certificate.fonts if font.name)
    glyphs: Glyphs = []
    for seed, (font, symbol) in enumerate(rng.choices(tree.contents.classes, k=CLASSES)):
        sampler = FontSource(library.face(font), symbol, defects, seed).open()
        glyphs += map(sampler.draw("benchmark", 0, PER_CLASS).image, range(PER_CLASS))
    rng.shuffle(glyphs)
    return glyphs


def timed(run: Callable[[], object], clock: Callable[[], float]) -> list[float]:
    """The seconds of each round. Without a gate, the first also makes each leaf's shortlist."""
    seconds = []
    for _ in range(1 + ROUNDS):
        start = clock()
        run()
        seconds.append(clock() - start)
    return seconds


def report(way: str, count: int, seconds: list[float]) -> None:
    print_row(way, f"{count / seconds[0]:,.0f}", f"{count / min(seconds[1:]):,.0f}")


def over_http(tree: Tree, glyphs: Glyphs) -> None:
    files = [("images", (f"{number}.png", _png(glyph))) for number, glyph in enumerate(glyphs)]
    expected = [shortlist.leaf for shortlist in tree.lookup(glyphs)]
    with (
        Served(workers=0) as served,
        httpx.Client(base_url=served.url, timeout=120, trust_env=False) as http,
    ):
        route = f"/v1/trees/{served.store.trees.put(tree).id}/lookup"
        http.post(route, files=files[:1]).raise_for_status()  # The server loads tree and kernels.
        for size, clients in LOADS:
            requests = [
                _encoded(http.build_request("POST", route, files=files[start : start + size]))
                for start in range(0, len(files), size)
            ]
            seconds = timed(partial(_send, http, requests, clients, expected), time.perf_counter)
            report(f"HTTP, {size:,} PNGs a request, {clients} at a time", len(files), seconds)


def _send(
    http: httpx.Client, requests: list[httpx.Request], clients: int, expected: list[int | None]
) -> None:
    def leaves(request: httpx.Request) -> list[int | None]:
        return [each["leaf"] for each in http.send(request).raise_for_status().json()["results"]]

    with ThreadPoolExecutor(clients) as pool:
        if list(chain.from_iterable(pool.map(leaves, requests))) != expected:
            raise RuntimeError("HTTP and Python reached different leaves")


def _png(glyph: NDArray[np.uint8]) -> bytes:
    file = io.BytesIO()
    Image.fromarray(glyph).save(file, "PNG")
    return file.getvalue()


def _encoded(request: httpx.Request) -> httpx.Request:
    """With its body made beforehand, so that it goes out in one write."""
    return httpx.Request("POST", request.url, headers=request.headers, content=request.read())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("trees", type=Path, nargs="+")
    paths = parser.parse_args().trees
    print_headings("Way in", "Glyphs a second, first pass", f"Best of {ROUNDS} more")
    for path in reversed(paths):
        tree = preclassifier.load(path)
        glyphs = fresh_glyphs(tree)
        tree.lookup(glyphs[:1])  # Loads the kernels.
        seconds = timed(partial(tree.lookup, glyphs), time.process_time)
        report(f"Python, one core, {path.stem}", len(glyphs), seconds)
    over_http(tree, glyphs)


if __name__ == "__main__":
    main()
