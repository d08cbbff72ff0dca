"""glyphsieve build"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Option

from service.cli import options
from service.cli.datasets import Encoding, Polarity, read_data
from service.cli.exits import ExitCode, fail
from service.cli.output import print_certificate, print_json, warn

if TYPE_CHECKING:
    from glyphsieve.jobs import Job
    from glyphsieve.local import Intake
    from preclassifier.calibration.comparing import Comparison
    from preclassifier.tree.summary import TreeSummary

# Gives the request's fields, once it is known who takes the user's files.
Fields = Callable[["Intake"], dict[str, Any]]
Announce = Callable[["Job"], None]
Built = tuple["Job", "TreeSummary", bytes]


def build(
    out: Annotated[Path, Option(metavar="TREE.npz", help="Write the tree to this file.")],
    job_file: options.JobFile = None,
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
            help="Use real labelled glyphs, in place of fonts or beside them. Repeat it for more.",
        ),
    ] = None,
    holdout: Annotated[
        float | None,
        Option(
            metavar="SHARE",
            help="Keep this share of the real glyphs out, to measure the tree. Default: 0.25.",
        ),
    ] = None,
    calibrate: Annotated[
        list[Path] | None,
        Option(
            metavar="DATA",
            help="Fit the defects to these labelled glyphs, and keep the fit only if it helps on "
            "held-out pages. Repeat it for more.",
        ),
    ] = None,
    target_error: Annotated[
        float | None,
        Option(metavar="P", help="Certify that no class is lost more often. Default: 0.01."),
    ] = None,
    confidence: Annotated[
        float | None,
        Option(metavar="P", help="Make that promise with this confidence. Default: 0.95."),
    ] = None,
    simultaneous: Annotated[
        bool, Option("--simultaneous", help="Make the confidence hold for all classes at once.")
    ] = False,
    rule: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Use the rule gated (the default), baird-mallows, martingale or ranked.",
        ),
    ] = None,
    leaves: Annotated[
        int | None, Option(metavar="N", help="Grow the tree to this many leaves.")
    ] = None,
    polarity: Polarity = "auto",
    encoding: Encoding = None,
    seed: options.Seed = None,
    url: Annotated[
        str | None,
        Option(metavar="SERVICE", help="Build in the service at this address, and not here."),
    ] = None,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Build a certified tree and save it. Options override the job file.

    \b
    Examples:
      glyphsieve build --font MyFont.otf --alphabet-preset ascii --out tree.npz
      glyphsieve build --dataset scans/ --out tree.npz
      glyphsieve build --calibrate scans/ --alphabet-preset ascii --out tree.npz
      glyphsieve build job.json --out tree.npz --url http://127.0.0.1:8000
    """
    from glyphsieve_io import InputError
    from glyphsieve_io.files import check_writable, replace_file
    from glyphsieve_io.validation import validate
    from preclassifier.building.request import JobRequest
    from service.cli import inputs
    from service.settings import load_settings

    settings = load_settings(url=url, workers=workers)
    if settings.url is None and settings.workers == 0:
        raise InputError("With no workers the job would never run. Give --workers 1 or more.")
    if settings.url and calibrate:
        raise InputError("--calibrate builds here. Leave out --url, and unset GLYPHSIEVE_URL.")
    from_file = inputs.read_json_file(job_file) if job_file else {}
    given = inputs.given(
        fonts=fonts or None,
        alphabet=inputs.alphabet_field(alphabet, alphabet_file, alphabet_preset),
        defects=inputs.defects_field(defects),
        datasets=datasets or None,
        holdout=holdout,
        target_error=target_error,
        confidence=confidence,
        simultaneous=simultaneous or None,
        rule=rule,
        leaves=leaves,
        seed=seed,
    )
    validate(JobRequest, from_file | given)
    check_writable(out)

    def fields(intake: "Intake") -> dict[str, Any]:
        intake.polarity, intake.encoding = polarity, encoding
        return inputs.with_ids(intake, job_file, from_file, given)

    def announce(job: "Job") -> None:
        if not as_json:
            inputs.show_symbols(job.symbols)

    comparison = None
    if settings.url:
        job, tree, data = _in_service(fields, announce, settings.url)
    else:
        (job, tree, data), comparison = _here(fields, announce, settings.workers, calibrate)
    replace_file(out, data)
    if as_json:
        job_json, tree_json = job.model_dump(mode="json"), tree.model_dump(mode="json")
        judged = {"calibration": comparison.model_dump()} if comparison else {}
        print_json({"file": str(out), "job": job_json, "tree": tree_json} | judged)
    else:
        print_certificate(tree)
        if comparison and comparison.helped:  # If not, it was a warning.
            print(comparison.statement)
        print(f"Saved {out}")
    if not tree.certified:
        raise typer.Exit(ExitCode.FELL_SHORT)


def _here(
    fields: Fields, announce: Announce, threads: int | None, scans: list[Path] | None
) -> tuple[Built, "Comparison | None"]:
    from glyphsieve.building import CalibratedJob, LocalJob
    from glyphsieve.local import LocalLibrary
    from glyphsieve.progress import showing_progress
    from glyphsieve_io.validation import validate
    from preclassifier.building.request import JobRequest

    library = LocalLibrary()
    request = validate(JobRequest, fields(library))
    glyphs = read_data(scans, library.polarity, library.encoding) if scans else None
    job = CalibratedJob(request, library, glyphs) if glyphs else LocalJob(request, library)
    announce(job.state)
    warn(told := list(job.state.warnings))
    with showing_progress() as show:
        tree = job.run(threads, show)
    warn(job.state.warnings[len(told) :])
    comparison = job.comparison if isinstance(job, CalibratedJob) else None
    return (job.state, tree.summary(), tree.to_bytes()), comparison


def _in_service(fields: Fields, announce: Announce, url: str) -> Built:
    from glyphsieve.client import Client
    from service.cli.remote import Uploads, follow

    with Client(url) as client:
        announce(job := client.submit(fields(Uploads(client))))
        job = follow(client, job)
        if job.tree_id is None:
            fail(f"Job {job.id} {job.status}: {job.error or 'it left no tree.'}", ExitCode.FAILED)
        return job, client.tree(job.tree_id), client.tree_file(job.tree_id)
