"""Record what this release stores, and what it answers from it.

    python -m tests.compatibility.record NAME

It writes the folder schema-N-NAME for the present schema, and the list of what this version offers
to programs. A folder is never written again: later releases must go on reading it.
"""

import json
import sys
from contextlib import closing
from pathlib import Path

from glyphsieve import __version__
from glyphsieve.client import Client
from service.launcher import launch
from service.launcher.supervisor import stop_all
from tests.compatibility.snapshot import ask, dump
from tests.compatibility.surface import surface
from tests.defect_model.fonts.builders import font_file
from tests.service.helpers import connect, samples
from tests.workers.helpers import SHARDED, wait_until
from workers import Store
from workers.store import keys

CLASSES = {"fonts": ["termes-regular", "heros-italic"], "alphabet": "agé8"}
SMALL = {"leaves": 24, "target_error": 0.05}
# The smallest of each method: only the stored form matters.
METHODS = [
    {"method": "bayes", "bits": 32},
    {"method": "tree-ensemble", "trees": 2},
    {"method": "boosted-networks", "epochs": 1, "networks": 1, "k_range": 1},
    {"method": "subclass-tree"},
    {"method": "difference-boosting", "bins": 4},
    {
        "method": "cascade",
        "fast": {"method": "tree-ensemble", "trees": 2},
        "slow": {"method": "subclass-tree"},
    },
]


def finish(client, job):
    job = client.wait(job.id)
    assert job.status in ("succeeded", "uncertified"), job.error
    return job


def fill_shelves(api, client):
    """Store one of everything. Returns the id of a plain tree, and requests that read it all."""
    (font,) = api.post("/v1/fonts", files={"file": ("stem.ttf", font_file())}).json()["fonts"]
    archive = api.post("/v1/samples", json={**CLASSES, "count": 12, "seed": 5, "format": "zip"})
    dataset = api.post("/v1/datasets", files={"files": ("glyphs.zip", archive.content)}).json()[
        "id"
    ]
    tree = finish(client, client.submit(CLASSES | SMALL, idempotency_key="recorded")).tree_id
    others = [
        {**CLASSES, **SMALL, "max_samples_per_class": 10},
        {"datasets": [dataset], "rule": "ranked", **SMALL},
        {"datasets": [dataset], **SMALL},
        {"base_tree": tree, "fonts": [font["id"]], "alphabet": "I", "target_error": 0.05},
    ]
    trees = [tree, *(finish(client, client.submit(request)).tree_id for request in others)]
    audit = f"/v1/trees/{tree}/audits/{client.audit(tree, dataset).id}"
    paths = ["/v1/trees", "/v1/classifiers", "/v1/datasets", f"/v1/fonts/{font['id']}"]
    paths += [f"/v1/datasets/{dataset}/file", audit, f"{audit}/misses"]
    paths += [f"/v1/trees/{each}/{part}" for each in trees for part in ("classes", "file")]
    requests = [f"GET {path}" for path in paths]
    requests += [f"POST /v1/trees/{each}/lookup" for each in trees]
    for settings in METHODS:
        job = finish(client, client.train({"dataset": dataset, "settings": settings}))
        recognize = f"POST /v1/classifiers/{job.classifier_id}/recognize"
        requests += [recognize, f"{recognize}?tree={tree}"]
    return tree, requests


def leave_jobs_unfinished(client, stack):
    """One job in the middle of population, one cancelled and one queued."""
    job = client.submit({**SHARDED, "target_error": 0.002})
    with closing(Store(stack.redis_url)) as store:
        wait_until(lambda: store.tasks.scratch(job.id, "shard:0"))
    stop_all(stack.workers)
    assert client.job(job.id).stage == "populate"
    client.cancel(client.submit(CLASSES).id)
    client.submit({**CLASSES, **SMALL, "seed": 1})


def record(folder):
    (folder / "glyphs").mkdir(parents=True)  # fails for a folder that is already recorded
    with (
        launch(workers=1, log_level="WARNING") as stack,
        connect(stack.redis_url) as api,
        Client(str(api.base_url)) as client,
        closing(Store(stack.redis_url)) as store,
    ):
        tree, requests = fill_shelves(api, client)
        leave_jobs_unfinished(client, stack)
        for number, (_, png) in enumerate(samples(api, **CLASSES, count=2, seed=9)):
            (folder / "glyphs" / f"{number:02}.png").write_bytes(png)
        requests += [f"GET /v1/jobs/{job.id}" for job in store.jobs.list() if job.finished]
        answers = {request: ask(api, request, folder) for request in requests}
        lines = [f"{json.dumps(request)}: {json.dumps(answers[request])}" for request in answers]
        (folder / "answers.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
        (folder / "tree.npz").write_bytes(client.tree_file(tree))
        (folder / "redis.json.gz").write_bytes(dump(store.redis))
        offered = surface(folder.parents[2] / "docs/python.md", api.get("/openapi.json").json())
        folder.with_name(f"surface-{__version__}.txt").write_text("\n".join(offered) + "\n")


if __name__ == "__main__":
    record(Path(__file__).with_name(f"schema-{keys.SCHEMA_VERSION}-{sys.argv[1]}"))
