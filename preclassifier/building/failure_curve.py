"""How the failure rate falls as a class is populated, pooled over the classes of a job.

Classes are populated one after another, so the job's overall rate stays flat. The curve that
falls to the target is the rate by how many samples the class had had, counted in doubling bands.
"""

from collections.abc import Mapping

from pydantic import BaseModel, Field

_SAMPLES, _FAILURES = "band-samples:", "band-failures:"
# A batch is counted in one band, so a band may get only the batches of a few unusual classes. One
# with under this share of the next band's samples joins it.
_THIN_SHARE = 1 / 8


class CurvePoint(BaseModel):
    """The batches that were drawn when their class had had about `drawn` samples."""

    drawn: int = Field(description="The middle of a band whose end is twice its start.")
    samples: int
    failures: int


def curve_gains(drawn: int, samples: int, failures: int) -> dict[str, int]:
    """The counters to add for a batch of `samples` that brings its class to `drawn`."""
    if not samples:
        return {}
    band = (drawn - samples // 2).bit_length()
    return {f"{_SAMPLES}{band}": samples, f"{_FAILURES}{band}": failures}


def failure_curve(counts: Mapping[str, int]) -> list[CurvePoint]:
    """The curve in a job's counters."""
    bands = sorted(int(name.removeprefix(_SAMPLES)) for name in counts if name.startswith(_SAMPLES))
    points: list[CurvePoint] = []
    for band in bands:
        samples, failures = counts[f"{_SAMPLES}{band}"], counts.get(f"{_FAILURES}{band}", 0)
        if points and points[-1].samples < _THIN_SHARE * samples:
            thin = points.pop()
            samples, failures = samples + thin.samples, failures + thin.failures
        points.append(CurvePoint(drawn=3 * 2**band // 4, samples=samples, failures=failures))
    return points
