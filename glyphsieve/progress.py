"""A job's progress on standard error: a bar on a terminal, one line in a notebook, else a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from glyphsieve.jobs import Job

# Where no bar can be redrawn, as in a log, a stage prints about this many lines.
LINES_PER_STAGE = 5
_NOTEBOOK_WIDTH = 80


def is_watched() -> bool:
    """Whether a person is likely to be looking."""
    return _in_notebook() or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def showing_progress(is_wanted: bool = True) -> Iterator[Callable[[Job], None]]:
    """Yields a function to call with each new state of a job."""
    if not is_wanted:
        yield lambda _: None
    elif _in_notebook():
        yield _rewrite_line
    else:
        with _bar() as bar:
            yield _Display(bar).show


def _in_notebook() -> bool:
    return "ipykernel" in sys.modules


def _rewrite_line(job: Job) -> None:
    """Notebooks obey a carriage return, and a widget would need another package."""
    line = _line(job).ljust(_NOTEBOOK_WIDTH)
    print(f"\r{line}", end="\n" if job.finished else "", flush=True)


def _bar() -> Progress:
    return Progress(
        TextColumn("{task.description:<8}"),
        BarColumn(bar_width=20),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[counts]}"),
        console=Console(stderr=True),
        redirect_stdout=False,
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
        stage, fraction = _stage(job)
        # Rich stops the clock at 100%, so only the end of the whole job may reach it.
        shown = fraction if job.finished else min(fraction, 0.99)
        self._bar.update(self._task, description=stage, completed=shown, counts=_counts(job))
        step = (stage, int(fraction * LINES_PER_STAGE))
        if not self._bar.console.is_interactive and step != self._printed and not job.finished:
            self._printed = step
            self._bar.console.out(_line(job), highlight=False)


def _stage(job: Job) -> tuple[str, float]:
    name = job.stage if job.status == "running" else job.status
    return name, 1.0 if job.stage == "done" else job.progress.stage_fraction


def _line(job: Job) -> str:
    stage, fraction = _stage(job)
    return f"{stage:<8} {fraction:4.0%} {_counts(job)}"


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
