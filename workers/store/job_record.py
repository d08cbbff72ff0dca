"""Reading the hash that the Lua scripts keep for a job."""

import json
from collections.abc import Mapping

from glyphsieve.jobs import Job, Progress
from preclassifier.building.failure_curve import failure_curve

# Counters are integers, so a task's share of its work is counted in millionths.
WORK_PER_TASK = 1_000_000
_COUNT_PREFIX = "count:"
# Before this much of a stage is done, start-up costs would swamp an estimate of the rest.
_MIN_FRACTION_FOR_ETA = 0.01
_PLAIN_FIELDS = ("id", "kind", "status", "stage", "error")
_JSON_FIELDS = ("request", "warnings", "created_at", "started_at", "finished_at")


def read_job(record: Mapping[bytes, bytes], now: float) -> Job:
    fields = {name.decode(): value.decode(errors="replace") for name, value in record.items()}
    return Job.model_validate(
        {name: fields.get(name) for name in _PLAIN_FIELDS}
        | {name: json.loads(fields.get(name, "null")) for name in _JSON_FIELDS}
        | {"symbols": json.loads(fields.get("symbols", "[]"))}
        | json.loads(fields.get("result", "{}"))
        | {"progress": _progress(fields, now)}
    )


def _progress(fields: Mapping[str, str], now: float) -> Progress:
    counts = {
        name.removeprefix(_COUNT_PREFIX): int(value)
        for name, value in fields.items()
        if name.startswith(_COUNT_PREFIX)
    }
    fraction = counts.pop("work", 0) / (WORK_PER_TASK * int(fields["tasks"]))
    eta = None
    if fields["stage"] == "done":
        eta = 0.0
    elif fields["status"] == "running" and fraction >= _MIN_FRACTION_FOR_ETA:
        elapsed = max(0.0, now - float(fields["stage_started_at"]))
        eta = round(elapsed * (1 - fraction) / fraction, 1)
    return Progress(
        **counts,
        stage_fraction=fraction,
        eta_seconds=eta,
        failure_curve=failure_curve(counts),
    )
