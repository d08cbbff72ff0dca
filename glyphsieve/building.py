"""A job in the caller's own process."""

import threading
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from typing import Any

from defect_model.datasets import Dataset
from glyphsieve.jobs import Job, JobClass, Progress
from glyphsieve.local import LocalLibrary
from glyphsieve.progress import is_watched, showing_progress
from glyphsieve_io import InputError
from glyphsieve_io.cores import core_count
from glyphsieve_io.validation import validate
from preclassifier.audits.auditing import Location, as_dataset
from preclassifier.building import stages
from preclassifier.building.failure_curve import failure_curve
from preclassifier.building.inheriting import resolve
from preclassifier.building.library import Library
from preclassifier.building.request import JobRequest
from preclassifier.calibration.comparing import Comparison, compare, divide, fitted_request
from preclassifier.tree.certificate import blank_warnings
from preclassifier.tree.tree import Tree

_REPORT_SECONDS = 0.2
# The time left is told once this share of a stage is done.
_LEAST_TO_JUDGE = 0.02


def build(
    *,
    calibrate: Dataset | Location | Iterable[Location] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    **fields: Any,
) -> Tree:
    """Build a certified tree here and now, with no server. A service would give the same bytes.

    The fields are those of a job: `fonts`, `alphabet`, `target_error`, `confidence`, `rule`,
    `defects`, `seed` and the rest. `fonts` may also name presets, files, folders and installed
    fonts, `datasets` may be paths or datasets, and `base_tree` is a tree or its path.

    `calibrate` is labelled glyphs, or their paths. The job is then also built with defects fitted
    to half of them. That tree is returned if it does better on the rest; if not, a warning says so.

    `threads` defaults to one for each core. `progress` is shown by default on a terminal and in a
    notebook. Whatever is left out is told as a Python warning, and bad input raises `InputError`.
    """
    if threads is not None and (type(threads) is not int or threads < 1):
        raise InputError(f"threads is a whole number from 1 up, not {threads!r}.")
    library = LocalLibrary()
    given = {name: _as_json(value) for name, value in fields.items() if value is not None}
    request = validate(JobRequest, library.with_ids(given))
    job = (
        LocalJob(request, library)
        if calibrate is None
        else CalibratedJob(request, library, as_dataset(calibrate))
    )
    for warning in (*library.warnings, *job.state.warnings):
        warnings.warn(warning, stacklevel=2)
    told = len(job.state.warnings)
    with showing_progress(is_watched() if progress is None else progress) as show:
        tree = job.run(threads, show)
    for warning in job.state.warnings[told:]:
        warnings.warn(warning, stacklevel=2)
    if not tree.certified:
        warnings.warn(tree.summary().certificate.statement, stacklevel=2)
    return tree


def _as_json(value: Any) -> Any:
    """Python's other collections and NumPy's numbers, as the lists and numbers of a request."""
    if isinstance(value, dict):
        return {name: _as_json(item) for name, item in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple | Iterator):
        return [_as_json(item) for item in value]
    return value.tolist() if hasattr(value, "dtype") else value


class LocalJob:
    """A checked request, and its state as a service would report it."""

    def __init__(self, request: JobRequest, library: Library) -> None:
        self._request, self._classes = resolve(request, library)
        self._base = None if request.base_tree is None else library.tree(request.base_tree)
        self._counts: Counter[str] = Counter()
        self._lock = threading.Lock()
        self._stage_began = self._reported = 0.0
        self.state = Job(
            id=uuid.uuid4().hex,
            kind="tree",
            status="running",
            stage="queued",
            progress=Progress(classes_total=len(self._classes.sources)),
            symbols=self._classes.symbols,
            warnings=self._classes.warnings,
            request=request.model_dump(mode="json", exclude_unset=True),
            created_at=datetime.now(UTC),
            started_at=datetime.now(UTC),
        )

    def run(self, threads: int | None, show: Callable[[Job], None]) -> Tree:
        def advance(stage: str, fraction: float, **gains: int) -> None:
            with self._lock:
                self._counts.update(gains)
                is_due = time.monotonic() - self._reported >= _REPORT_SECONDS
                if is_due or stage != self.state.stage:
                    self._note(stage, fraction)
                    show(self.state)

        tree = stages.build(
            self._classes.sources,
            self._request,
            base=self._base,
            warnings=self._classes.warnings,
            threads=threads or core_count(),
            advance=advance,
        )
        self._note("done", 1.0)
        self.state.warnings = [*self.state.warnings, *blank_warnings(tree.populations)]
        self.state.status = "succeeded" if tree.certified else "uncertified"
        self.state.tree_id, self.state.finished_at = tree.id, datetime.now(UTC)
        self.state.uncertified_classes = [
            JobClass(font=each.font, symbol=each.symbol)
            for each in tree.populations
            if not each.certified
        ]
        show(self.state)
        return tree

    def _note(self, stage: str, fraction: float) -> None:
        self._reported = now = time.monotonic()
        if stage != self.state.stage:
            self.state.stage, self._stage_began = stage, now
        can_judge = _LEAST_TO_JUDGE <= fraction < 1
        self.state.progress = Progress(
            classes_total=len(self._classes.sources),
            classes_done=self._counts["classes_done"],
            samples=self._counts["samples"],
            failures=self._counts["failures"],
            stage_fraction=fraction,
            eta_seconds=(now - self._stage_began) * (1 / fraction - 1) if can_judge else None,
            failure_curve=failure_curve(self._counts),
        )


class CalibratedJob(LocalJob):
    """Builds a request as it is and with defects fitted to scans, and keeps the better tree."""

    trees: tuple[Tree, Tree]  # without the fit, and with it
    comparison: Comparison

    def __init__(self, request: JobRequest, library: Library, scans: Dataset) -> None:
        super().__init__(request, library)
        self._fitted, self._held = divide(scans, self.state.symbols, request.seed)
        fitted = fitted_request(self._request, self._classes.sources, self._fitted)
        self._rival = LocalJob(fitted, library)

    def run(self, threads: int | None, show: Callable[[Job], None]) -> Tree:
        def show_open(state: Job) -> None:
            if not state.finished:
                show(state)

        self.trees = super().run(threads, show_open), self._rival.run(threads, show_open)
        self.comparison = compare(*self.trees, self._fitted, self._held)
        if self.comparison.helped:
            self.state = self._rival.state
        else:
            self.state.warnings.append(self.comparison.statement)
        show(self.state)
        return self.trees[self.comparison.helped]
