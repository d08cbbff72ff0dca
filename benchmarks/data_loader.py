"""`Samples` and `degrade` behind a real PyTorch DataLoader, which the tests do without.

    python -m benchmarks.data_loader

For each way to start workers, it checks that a shuffled epoch holds exactly the samples that
`batch` gives, and that no two workers repeat each other's degradations. It ends with an error if
not. PyTorch is in no extra, since the right build depends on the machine.
"""

import importlib.util
import multiprocessing
import string
import sys
import time
from typing import Any

import numpy as np

import glyphsieve
from benchmarks.tables import print_headings, print_row

FONTS = ("termes-regular", "heros-regular")
BATCH, WORKERS, COUNT, DEGRADED = 256, 2, 400, 64


class Degraded:
    """One image, degraded anew whenever it is asked for."""

    def __init__(self, image: Any) -> None:
        self._image = image

    def __len__(self) -> int:
        return DEGRADED

    def __getitem__(self, index: int) -> Any:
        return glyphsieve.degrade(self._image, tones="scan")


def check(samples: glyphsieve.Samples, start_method: str | None) -> list[str]:
    """Seconds to the first batch, and images a second from then on."""
    import torch
    from torch.utils.data import DataLoader

    workers = {"num_workers": WORKERS, "multiprocessing_context": start_method}
    options = workers if start_method else {}
    order = np.random.default_rng(0).permutation(len(samples))
    times, batches = [time.perf_counter()], []
    for images, labels in DataLoader(samples, BATCH, sampler=order.tolist(), **options):
        if (images.dtype, labels.dtype) != (torch.uint8, torch.int64):
            sys.exit(f"The loader gave {images.dtype} images and {labels.dtype} labels.")
        batches.append((images.numpy().copy(), labels.numpy().copy()))
        times.append(time.perf_counter())
    for loaded, drawn in zip(
        zip(*batches, strict=True), samples.batch(0, len(samples)), strict=True
    ):
        if not np.array_equal(np.concatenate(loaded), drawn[order]):
            sys.exit(f"With {start_method} workers, the loader's samples differ from `batch`.")
    degraded = torch.cat(list(DataLoader(Degraded(samples[0][0]), 8, **options)))
    if len(degraded.unique(dim=0)) != DEGRADED:
        sys.exit(f"With {start_method} workers, `degrade` repeated an image.")
    return [f"{times[1] - times[0]:.2f}", f"{(len(samples) - BATCH) / (times[-1] - times[1]):,.0f}"]


def main() -> None:
    if not importlib.util.find_spec("torch"):
        print("The DataLoader is left out: install PyTorch.")
        return
    samples = glyphsieve.Samples(FONTS, list(string.ascii_letters), count=COUNT)
    print_headings("Workers", "Seconds to the first batch", "Images a second")
    print_row("None", *check(samples, None))
    for start_method in multiprocessing.get_all_start_methods():
        print_row(f"{WORKERS}, by {start_method}", *check(samples, start_method))


if __name__ == "__main__":
    main()
