"""glyphsieve build"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from service.cli import options
from service.cli.datasets import upload_local_datasets
from service.cli.exits import ExitCode, fail
from service.cli.output import print_certificate, print_json
from service.cli.remote import connected, with_fonts_uploaded
from service.cli.saving import check_writable, replace_file

if TYPE_CHECKING:
    from service.client import Client


def build(
    out: Annotated[Path, Option(metavar="TREE.npz", help="Where to write the tree.")],
    job_file: Annotated[
        Path | None, Argument(metavar="JOB.json", help="The body of POST /v1/jobs.")
    ] = None,
    fonts: options.Fonts = None,
    alphabet: options.Alphabet = None,
    alphabet_file: options.AlphabetFile = None,
    alphabet_preset: options.AlphabetPreset = None,
    defects: options.Defects = None,
    datasets: Annotated[
        list[str] | None,
        Option(
            "--dataset",
            metavar="PATH_OR_ID",
            help="Real labelled glyphs, in place of fonts or beside them. Repeat for more.",
        ),
    ] = None,
    holdout: Annotated[
        float | None,
        Option(metavar="SHARE", help="Real glyphs kept out, to measure the tree. Default: 0.25."),
    ] = None,
    target_error: Annotated[
        float | None, Option(metavar="P", help="The error to certify. Default: 0.01.")
    ] = None,
    confidence: Annotated[
        float | None, Option(metavar="P", help="The confidence of that promise. Default: 0.95.")
    ] = None,
    rule: Annotated[
        str | None,
        Option(metavar="NAME", help="baird-mallows (the default), martingale or ranked."),
    ] = None,
    leaves: Annotated[int | None, Option(metavar="N", help="The size of the tree.")] = None,
    seed: options.Seed = None,
    url: Annotated[
        str | None,
        Option(metavar="SERVICE", help="A running service. Default: start a private one."),
    ] = None,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Build a certified tree and save it. Options override the job file.

    \b
    Examples:
      glyphsieve build --font MyFont.otf --alphabet-preset ascii --out tree.npz
      glyphsieve build --dataset scans/ --rule ranked --out tree.npz
      glyphsieve build job.json --out tree.npz --url http://127.0.0.1:8000
    """
    from glyphsieve_io import InputError
    from service.cli import inputs
    from service.settings import load_settings
    from service.validation import validate
    from workers import JobRequest

    settings = load_settings(url=url, workers=workers)
    if settings.url is None and settings.workers == 0:
        raise InputError("With no workers the job would never run. Give --workers 1 or more.")
    request = (inputs.read_json_file(job_file) if job_file else {}) | inputs.given(
        fonts=fonts or None,
        alphabet=inputs.alphabet_field(alphabet, alphabet_file, alphabet_preset),
        defects=inputs.defects_field(defects),
        datasets=datasets or None,
        holdout=holdout,
        target_error=target_error,
        confidence=confidence,
        rule=rule,
        leaves=leaves,
        seed=seed,
    )
    validate(JobRequest, request)
    check_writable(out)
    # A path in a job file is taken from that file's folder.
    job_folder = job_file.parent if job_file else Path()
    with connected(settings.url, settings.workers) as client:
        request = with_fonts_uploaded(client, request, Path() if fonts else job_folder)
        request = upload_local_datasets(client, request, Path() if datasets else job_folder)
        _run_job(client, request, out, as_json)


def _run_job(client: "Client", request: dict[str, Any], out: Path, as_json: bool) -> None:
    from service.cli.progress import follow

    job = follow(client, client.submit(request))
    if job.tree_id is None:
        fail(f"Job {job.id} {job.status}: {job.error or 'it left no tree.'}", ExitCode.FAILED)
    tree = client.tree(job.tree_id)
    replace_file(out, client.tree_file(job.tree_id))
    if as_json:
        job_json, tree_json = job.model_dump(mode="json"), tree.model_dump(mode="json")
        print_json({"file": str(out), "job": job_json, "tree": tree_json})
    else:
        print_certificate(tree)
        print(f"Saved {out}")
    if not tree.certified:
        raise typer.Exit(ExitCode.FELL_SHORT)
