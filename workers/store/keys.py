"""Every Redis key. Raise SCHEMA_VERSION when a change here or in lua/ misreads older data.

| Key                 | Type   | Holds                                                     |
|---------------------|--------|-----------------------------------------------------------|
| schema              | string | SCHEMA_VERSION                                            |
| jobs                | zset   | every job id, by time of creation                         |
| jobs:active         | set    | ids of queued and running jobs                            |
| job:ID              | hash   | status, stage, counters and result; kept until deleted    |
| tasks:ID            | hash   | task index -> JSON lease, for tasks offered but not done  |
| scratch:ID          | hash   | the job's inputs and the outputs of its finished tasks    |
| uses:ID             | set    | keys of the stored items that the job needs               |
| idempotency:DIGEST  | hash   | the job that an idempotency key made; expires             |
| reconciled          | string | exists for a moment after a sweep for lost tasks          |
| watched             | string | exists while such sweeps have followed without a gap      |
| totals              | hash   | counts of ended jobs, tasks, setbacks and samples         |
| shelf:NOUN          | zset   | ids of the trees (fonts, ...) by time of creation         |
| item:NOUN:ID        | hash   | `summary` (JSON) and `data` of one tree (font, ...)       |

`tasks`, `scratch` and `uses` go when the job ends. RQ keeps its own keys under `rq:`.
A tree's item also holds any `name`, and its audits: `audits` (their ids), `audit:ID`, `misses:ID`.
A dataset's item also holds its last `calibration`.
"""

import hashlib

SCHEMA_VERSION = 1
QUEUE_NAME = "glyphsieve"

_PREFIX = "glyphsieve:"
SCHEMA = _PREFIX + "schema"
JOBS = _PREFIX + "jobs"
ACTIVE_JOBS = _PREFIX + "jobs:active"
RECONCILED = _PREFIX + "reconciled"
WATCHED = _PREFIX + "watched"
TOTALS = _PREFIX + "totals"


def _key(*parts: str) -> str:
    # An id from a request may hold a lone surrogate, which cannot be sent to Redis.
    return _PREFIX + ":".join(parts).encode(errors="backslashreplace").decode()


def job(job_id: str) -> str:
    return _key("job", job_id)


def tasks(job_id: str) -> str:
    return _key("tasks", job_id)


def scratch(job_id: str) -> str:
    return _key("scratch", job_id)


def uses(job_id: str) -> str:
    return _key("uses", job_id)


def of_job(job_id: str) -> list[str]:
    """The first six KEYS of every script that starts with lua/prelude.lua."""
    return [job(job_id), tasks(job_id), scratch(job_id), uses(job_id), ACTIVE_JOBS, TOTALS]


def idempotency(key: str) -> str:
    digest = hashlib.sha256(key.encode(errors="backslashreplace")).hexdigest()
    return _key("idempotency", digest)


def shelf(noun: str) -> str:
    return _key("shelf", noun)


def item(noun: str, item_id: str) -> str:
    return _key("item", noun, item_id)
