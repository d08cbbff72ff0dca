"""Datasets on the command line: the options that name them, and their way to a service."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from service.cli.output import warn

if TYPE_CHECKING:
    from defect_model.datasets import Dataset
    from service.client import Client

Data = Annotated[
    list[Path],
    Argument(
        metavar="DATA...",
        help="Box pairs, folders with a metadata.csv or a folder for each label, zip archives "
        "of those, or .npz files.",
    ),
]
Ink = Literal["auto", "dark", "light"]
Polarity = Annotated[Ink, Option(help="Whether the ink is dark or light.")]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="Of box and CSV files in neither UTF-8 nor UTF-16, as cp1252."),
]

_DATASET_ID = re.compile(r"[0-9a-f]{16}")


def read_data(paths: list[Path], polarity: Ink = "auto", encoding: str | None = None) -> "Dataset":
    """Read a dataset, and say what was left out of it."""
    from defect_model.datasets import load_dataset

    dataset = load_dataset(*paths, polarity=polarity, encoding=encoding)
    warn(dataset.warnings)
    return dataset


def upload_local_datasets(client: "Client", request: dict[str, Any], base: Path) -> dict[str, Any]:
    """The request with the paths among its `datasets`, taken from `base`, replaced by an id.

    They become one dataset, so that whole pages can be held out when each page is a file.
    """
    names = request.get("datasets", [])
    ids = [name for name in names if _DATASET_ID.fullmatch(name) and not (base / name).exists()]
    if paths := [base / name for name in names if name not in ids]:
        return request | {"datasets": [*ids, client.upload_dataset(read_data(paths))]}
    return request
