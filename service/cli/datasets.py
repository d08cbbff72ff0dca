"""Datasets on the command line: the options that name them, and their way to a service."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from service.cli.output import warn

if TYPE_CHECKING:
    from defect_model.datasets import Dataset

Data = Annotated[
    list[Path],
    Argument(
        metavar="DATA...",
        help="Box pairs, folders with a metadata.csv or a folder for each label, zip archives "
        "of those, or .npz files.",
    ),
]
Ink = Literal["auto", "dark", "light"]
Polarity = Annotated[Ink, Option(help="Say whether the ink is dark or light.")]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="Read labels and names in this code page, such as cp1252."),
]


def read_data(paths: list[Path], polarity: Ink = "auto", encoding: str | None = None) -> "Dataset":
    """Read a dataset, and say what was left out of it."""
    from defect_model.datasets import load_dataset

    dataset = load_dataset(*paths, polarity=polarity, encoding=encoding)
    warn(dataset.warnings)
    return dataset
