"""Following a job with a progress bar."""

from contextlib import suppress
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from service.cli.output import warn
from service.client import Client, ServiceError
from workers import Job

# Where no bar can be redrawn, as in a log, a stage prints about this many lines.
LINES_PER_STAGE = 5


def follow(client: Client, job: Job) -> Job:
    """Show a job's warnings and progress until it ends. Ctrl-C cancels it."""
    warn(job.warnings)
    try:
        with _bar() as bar:
            ended = client.wait(job.id, _Display(bar).show)
    except (KeyboardInterrupt, SystemExit):
        with suppress(ServiceError):
            client.cancel(job.id)
        raise
    warn(warning for warning in ended.warnings if warning not in job.warnings)
    return ended


def _bar() -> Progress:
    return Progress(
        TextColumn("{task.description:<8}"),
        BarColumn(bar_width=20),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[counts]}"),
        console=Console(stderr=True),
    )


class _Display:
    def __init__(self, bar: Progress) -> None:
        self._bar = bar
        self._task = bar.add_task("queued", total=1, counts="")
        self._printed: tuple[str, int] | None = None
        self._waiting: str | None = None

    def show(self, job: Job) -> None:
        if job.waiting and job.waiting != self._waiting:
            self._bar.console.out(f"Waiting: {job.waiting}", highlight=False)
        self._waiting = job.waiting
        stage = job.stage if job.status == "running" else job.status
        fraction = 1.0 if job.stage == "done" else job.progress.stage_fraction
        counts = _counts(job)
        # Rich stops the clock at 100%, so only the end of the whole job may reach it.
        shown = fraction if job.finished else min(fraction, 0.99)
        self._bar.update(self._task, description=stage, completed=shown, counts=counts)
        step = (stage, int(fraction * LINES_PER_STAGE))
        if not self._bar.console.is_interactive and step != self._printed and not job.finished:
            self._printed = step
            self._bar.console.out(f"{stage:<8} {fraction:4.0%} {counts}", highlight=False)


def _counts(job: Job) -> str:
    progress = job.progress
    parts = []
    if job.kind == "tree":
        parts.append(f"{progress.classes_done:,}/{progress.classes_total:,} classes")
    if progress.samples:
        parts.append(f"{progress.samples:,} samples")
    if progress.eta_seconds is not None and not job.finished:
        parts.append(f"{timedelta(seconds=round(progress.eta_seconds))} left")
    return ", ".join(parts)
