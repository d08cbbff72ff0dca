"""The exported C beside Python: its speed and size, and its answers on other processors.

    python -m benchmarks.exported speed TREE.npz DATA_DIR
    python -m benchmarks.exported platforms TREE.npz DATA_DIR

Both stop with an error if an answer differs. The platforms need these Debian packages: clang lld
qemu-user gcc-arm-linux-gnueabihf libc6-dev-armhf-cross gcc-s390x-linux-gnu libc6-dev-s390x-cross
wasi-libc libclang-rt-dev-wasm32 nodejs.
"""

import argparse
import resource
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

import glyphsieve
from benchmarks.lookup import fresh_glyphs
from benchmarks.tables import print_headings, print_row
from preclassifier import Tree
from preclassifier.export.folder import write_folder
from preclassifier.export.tables import workspace_size

Glyphs = list[NDArray[np.uint8]]

BILEVEL_SETS, GREY_SETS = ["old_books", "commentaries"], ["typewriter", "receipts"]
FILES, ROUNDS, PASSES, STATED_SIDE = 4000, 8, 2, 64
WASI = """
const { WASI } = require("node:wasi"), args = process.argv.slice(1);
const wasi = new WASI({ version: "preview1", args, preopens: { ".": "." }, returnOnExit: true });
const module = new WebAssembly.Module(require("node:fs").readFileSync(args[0]));
process.exitCode = wasi.start(new WebAssembly.Instance(module, wasi.getImportObject()));
"""
# Each one's compiler, and what runs its programs.
PLATFORMS = {
    "This processor, GCC": ("gcc", []),
    "This processor, Clang": ("clang", []),
    "32-bit ARM": ("arm-linux-gnueabihf-gcc -static", ["qemu-arm"]),
    "32-bit ARM with NEON": ("arm-linux-gnueabihf-gcc -static -mfpu=neon", ["qemu-arm"]),
    "s390x, big-endian": ("s390x-linux-gnu-gcc -static", ["qemu-s390x"]),
    "WebAssembly": ("clang --target=wasm32-wasi", ["node", "--no-warnings", "-e", WASI]),
}


def real_glyphs(data: Path, names: Sequence[str], count: int) -> Glyphs:
    """So many in all, at random, with dark ink."""
    glyphs, rng = [], np.random.default_rng(0)
    for name in names:
        with np.load(data / f"{name}.npz") as file:
            pixels, offsets, widths = file["pixels"], file["offsets"], file["widths"]
        pixels = ~(pixels * np.uint8(255 if pixels.max() == 1 else 1))
        for i in rng.choice(len(widths), -(-count // len(names)), replace=False):
            glyphs.append(pixels[offsets[i] : offsets[i + 1]].reshape(-1, widths[i]))
    return glyphs[:count]


def write_pgms(data: Path, folder: Path) -> list[str]:
    glyphs = real_glyphs(data, BILEVEL_SETS + GREY_SETS, FILES)
    for number, glyph in enumerate(glyphs):
        Image.fromarray(glyph).save(folder / f"{number}.pgm")
    return [f"{number}.pgm" for number in range(len(glyphs))]


def run(command: Sequence[str | Path], folder: Path, given: bytes = b"") -> tuple[bytes, float]:
    """Its output and its CPU seconds. Exit code 3 says that some image was no glyph."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, cwd=folder, input=given, capture_output=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode not in (0, 3):
        sys.exit(f"{command[0]} failed: {done.stderr.decode(errors='replace')}")
    return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def python_lookup(tree_file: Path) -> list[str | Path]:
    return [Path(sys.executable).with_name("glyphsieve"), "lookup", tree_file]


def make(folder: Path, compiler: str, *settings: str) -> None:
    run(["make", "clean"], folder)
    run(["make", f"CC={compiler} -Werror", *settings], folder)


def rate_in_c(glyphs: Glyphs, timer: Path, checksum: int) -> float:
    sides = [np.array(glyph.shape[::-1], np.uint32).tobytes() for glyph in glyphs]
    given = b"".join(side + glyph.tobytes() for side, glyph in zip(sides, glyphs, strict=True))
    seconds, found = run([timer, str(len(glyphs)), str(PASSES)], timer.parent, given)[0].split()
    if int(found) != checksum:
        sys.exit("C and Python gave different answers in memory.")
    return len(glyphs) / float(seconds)


def rate_in_python(glyphs: Glyphs, tree: Tree) -> tuple[float, int]:
    """And the checksum that exported.c must find."""
    seconds = []
    for _ in range(PASSES):
        start = time.process_time()
        found = tree.lookup(glyphs, "dark")
        seconds.append(time.process_time() - start)
    answered = [each for each in found if each.leaf is not None]
    checksum = sum(each.leaf + 1 + len(each.classes) + sum(each.scores) for each in answered)
    return len(glyphs) / min(seconds), checksum


def make_timers(folder: Path) -> dict[str, Path]:
    """A program for each way to compile the library, by the name of its row."""
    timers: dict[str, Path] = {}
    sources = ["-O2", "-I.", Path(__file__).with_suffix(".c"), "glyphsieve.o", "tree.o"]
    for compiler, *settings in (["clang"], ["gcc", "NATIVE="], ["gcc"]):
        make(folder, compiler, *settings)
        run([compiler, *sources, "-o", timer := folder / f"timer{len(timers)}"], folder)
        timers[f"C, `{shlex.join(['make', f'CC={compiler}', *settings])}`"] = timer
    return timers


def best_rates(glyphs: Glyphs, tree: Tree, timers: Collection[Path]) -> list[float]:
    """Python's and each timer's. They take turns, as a machine's speed drifts."""
    rounds = []
    for _ in range(ROUNDS):
        rate, checksum = rate_in_python(glyphs, tree)
        rounds.append([rate, *(rate_in_c(glyphs, timer, checksum) for timer in timers)])
    return list(map(max, zip(*rounds, strict=True)))


def speed(tree: Tree, tree_file: Path, data: Path, folder: Path) -> None:
    sets = {
        "Generated": fresh_glyphs(tree),
        "Real, bilevel": real_glyphs(data, BILEVEL_SETS[:1], 10_000),
        "Real, grey": real_glyphs(data, GREY_SETS, 10_000),
    }
    timers = make_timers(folder)
    columns = [best_rates(glyphs, tree, timers.values()) for glyphs in sets.values()]
    print_headings("Glyphs a second, in memory", *sets)
    for name, *rates in zip(["Python, `tree.lookup`", *timers], *columns, strict=True):
        print_row(name, *(f"{rate:,.0f}" for rate in rates))

    paths = write_pgms(data, folder)
    (expected, slow), (printed, quick) = (
        min((run([*command, *paths], folder) for _ in range(3)), key=lambda done: done[1])
        for command in (python_lookup(tree_file), ["./lookup"])
    )
    if printed != expected:
        sys.exit("C and Python printed different answers.")
    print(f"\n{len(paths):,} files: {quick:.3f} s of CPU in C, {slow:.3f} s in Python.")
    sizes = run(["size", "glyphsieve.o", "tree.o"], folder)[0].splitlines()[1:]
    code, tables = (int(line.split()[3]) for line in sizes)
    print(f"Bytes: {code:,} of code, {tables:,} of data, and a workspace of ", end="")
    print(f"{workspace_size(tree, STATED_SIDE):,} for {STATED_SIDE} pixels a side.")


def platforms(_: Tree, tree_file: Path, data: Path, folder: Path) -> None:
    paths = write_pgms(data, folder)
    expected = run([*python_lookup(tree_file), "--json", *paths], folder)[0]
    print_headings("Platform", f"Leaves, classes and scores of {len(paths):,} real glyphs")
    for name, (compiler, runner) in PLATFORMS.items():
        if missing := [
            tool for tool in (compiler.split()[0], *runner[:1]) if not shutil.which(tool)
        ]:
            print_row(name, f"Not run: there is no {missing[0]}")
            continue
        make(folder, compiler)
        if run([*runner, "./lookup", "--json", *paths], folder)[0] != expected:
            sys.exit(f"{name}: the answers differ from Python's.")
        print_row(name, "As in Python")


def main() -> None:
    parts = {"speed": speed, "platforms": platforms}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("tree", type=Path, help="a tree of bundled fonts")
    parser.add_argument("data", type=Path, help="the folder that holds old_books.npz")
    given = parser.parse_args()
    tree = glyphsieve.load(given.tree)
    with tempfile.TemporaryDirectory() as folder:
        write_folder(tree, Path(folder))
        parts[given.part](tree, given.tree.resolve(), given.data, Path(folder))


if __name__ == "__main__":
    main()
