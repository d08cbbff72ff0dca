"""glyphsieve train"""

import json
import unicodedata
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from service.cli import options
from service.cli.datasets import Encoding, Polarity
from service.cli.evaluate import describe
from service.cli.exits import ExitCode, fail
from service.cli.output import print_json, warn

if TYPE_CHECKING:
    from glyphsieve.client import Client

_METHODS = (
    "Use bayes (the default), tree-ensemble, boosted-networks, subclass-tree, "
    "difference-boosting or cascade."
)


def train(
    out: Annotated[
        Path, Option(metavar="CLASSIFIER.npz", help="Write the recogniser to this file.")
    ],
    job_file: options.JobFile = None,
    method: Annotated[str | None, Option(metavar="NAME", help=_METHODS)] = None,
    changes: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=VALUE",
            help="Change a setting of the method. Repeat it for more.",
        ),
    ] = None,
    text: Annotated[
        Path | None,
        Option(metavar="FILE", help="Tell Bayes from this text which symbols are common."),
    ] = None,
    tree: Annotated[
        str | None, Option(metavar="FILE_OR_ID", help="Learn the classes of this tree.")
    ] = None,
    fonts: options.Fonts = None,
    alphabet: options.Alphabet = None,
    alphabet_file: options.AlphabetFile = None,
    alphabet_preset: options.AlphabetPreset = None,
    defects: options.Defects = None,
    count: Annotated[
        int | None, Option(metavar="N", help="Generate this many samples of each class.")
    ] = None,
    datasets: Annotated[
        list[str] | None,
        Option(
            "--dataset",
            metavar="PATH_OR_ID",
            help="Learn from real labelled glyphs. Repeat it for more.",
        ),
    ] = None,
    attributes: Annotated[
        Path | None,
        Option(metavar="FILE.csv", help="Give difference boosting these labelled rows."),
    ] = None,
    holdout: Annotated[
        float | None,
        Option(
            metavar="SHARE",
            help="Keep this share of the real data out, to measure on. Default: 0.25.",
        ),
    ] = None,
    polarity: Polarity = "auto",
    encoding: Encoding = None,
    seed: options.Seed = None,
    url: Annotated[
        str | None,
        Option(
            metavar="SERVICE",
            help="Train in the service at this address, and not in a private one.",
        ),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Train a recogniser and save it. Options override the job file.

    \b
    Examples:
      glyphsieve train --tree tree.npz --out bayes.npz
      glyphsieve train --dataset scans/ --method tree-ensemble --set trees=50 --out trees.npz
    """
    from glyphsieve_io.files import check_writable
    from glyphsieve_io.validation import validate
    from service.cli import inputs
    from service.cli.remote import Uploads, connected
    from service.settings import load_settings
    from workers import TrainingRequest

    address = load_settings(url=url).url
    request = (inputs.read_json_file(job_file) if job_file else {}) | inputs.given(
        tree=tree,
        fonts=fonts or None,
        alphabet=inputs.alphabet_field(alphabet, alphabet_file, alphabet_preset),
        defects=inputs.defects_field(defects),
        samples_per_class=count,
        dataset=datasets[0] if datasets else None,
        attributes=attributes and _read_text(attributes),
        holdout=holdout,
    )
    own = inputs.given(method=method, seed=seed, frequencies=text and _frequencies(text))
    request["settings"] = _settings(request, own | dict(map(_setting, changes or [])))
    validate(TrainingRequest, request)
    check_writable(out)
    # A path in a job file is taken from that file's folder.
    folder = job_file.parent if job_file else Path()
    request = _with_tree_read(request, Path() if tree else folder)
    with connected(address) as client:
        uploads = Uploads(client)
        uploads.polarity, uploads.encoding = polarity, encoding
        request = uploads.with_ids(request, Path() if fonts else folder)
        if request.get("dataset"):
            names, base = (datasets, Path()) if datasets else ([request["dataset"]], folder)
            request["dataset"] = _only_dataset(uploads.dataset_ids(names, base))
        warn(uploads.warnings)
        _run_job(client, request, out, as_json)


def _read_text(path: Path) -> str:
    from glyphsieve_io import decode_text
    from glyphsieve_io.files import read_file

    return decode_text(read_file(path), str(path))


def _frequencies(path: Path) -> dict[str, int]:
    import regex

    text = unicodedata.normalize("NFC", _read_text(path))
    return Counter(symbol for symbol in regex.findall(r"\X", text) if not symbol.isspace())


def _setting(change: str) -> tuple[str, Any]:
    """The name and value of NAME=VALUE. A value that is not JSON is text."""
    from glyphsieve_io import InputError

    name, equals, value = change.partition("=")
    if not equals:
        raise InputError(f"--set {change} has no value. Write NAME=VALUE, as in --set bits=512.")
    try:
        return name.strip(), json.loads(value)
    except ValueError:
        return name.strip(), value.strip()


def _settings(request: dict[str, Any], overrides: dict[str, Any]) -> Any:
    from_file = request.get("settings", {})
    if not isinstance(from_file, dict):
        return from_file  # for validation to refuse
    usual = "difference-boosting" if request.get("attributes") is not None else "bayes"
    return {"method": usual} | from_file | overrides


def _with_tree_read(request: dict[str, Any], folder: Path) -> dict[str, Any]:
    """A tree that is a file is not in the service, so its classes and defects are spelt out."""
    from preclassifier.tree.tree import read_tree
    from workers.training_examples import sources_of_tree

    name = request.get("tree")
    if name is None or (name.isalnum() and not (folder / name).exists()):
        return request
    rest = {field: value for field, value in request.items() if field != "tree"}
    return sources_of_tree(read_tree(folder / name)) | rest


def _only_dataset(ids: list[str]) -> str:
    from glyphsieve_io import InputError

    if len(ids) > 1:
        raise InputError("A recogniser learns from one dataset. Give one id, or only paths.")
    return ids[0]


def _run_job(client: "Client", request: dict[str, Any], out: Path, as_json: bool) -> None:
    from glyphsieve_io.files import replace_file
    from preclassifier.bounds import at_most
    from service.cli.remote import follow

    job = follow(client, client.train(request))
    if job.classifier_id is None:
        fail(f"Job {job.id} {job.status}: {job.error or 'it left no recogniser.'}", ExitCode.FAILED)
    summary = client.classifier(job.classifier_id)
    replace_file(out, client.classifier_file(job.classifier_id))
    if as_json:
        documents = {"job": job, "classifier": summary}
        print_json(
            {"file": str(out)} | {k: v.model_dump(mode="json") for k, v in documents.items()}
        )
        return
    print(
        f"Recogniser {summary.id}: {summary.method}, {summary.classes:,} classes, "
        f"from {summary.examples:,} examples"
    )
    if summary.evaluation:
        print(f"Held out: {describe(summary.evaluation)}")
    for name, value in summary.findings.items():
        print(f"{name}:", at_most(value) if name.endswith("_bound") else f"{value:g}")
    print(f"Saved {out}")
