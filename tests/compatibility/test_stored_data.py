"""What each release stored still opens, and gives the answers that it gave then.

If a change makes one of these fail, users' data would break too. Read the old form beside the new
one, under a new version number; do not record a released schema again.
"""

import json
from pathlib import Path

import pytest
from PIL import Image

import preclassifier
from service.launcher import launch
from tests.compatibility.snapshot import ask, glyph_files, restore
from tests.service.helpers import connect
from tests.workers.helpers import wait_for_job
from workers.store import keys

FOLDERS = sorted(Path(__file__).parent.glob("schema-*"))
each_schema = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)


def recorded_answers(folder):
    return json.loads((folder / "answers.json").read_text("utf-8"))


def assert_holds(answer, recorded, place):
    """An answer may have gained fields since, and its floats may round another way."""
    if isinstance(recorded, dict):
        for name, value in recorded.items():
            assert_holds(answer[name], value, f"{place}.{name}")
    elif isinstance(recorded, list):
        assert len(answer) == len(recorded), place
        for index, value in enumerate(recorded):
            assert_holds(answer[index], value, f"{place}[{index}]")
    elif isinstance(recorded, float):
        assert answer == pytest.approx(recorded, rel=1e-3, abs=1e-4), place
    else:
        assert answer == recorded, place


def test_the_present_schema_is_recorded():
    assert f"schema-{keys.SCHEMA_VERSION}" in [folder.name for folder in FOLDERS]


@each_schema
def test_a_tree_file_keeps_its_id_and_its_shortlists(folder):
    tree = preclassifier.load(folder / "tree.npz")
    recorded = recorded_answers(folder)[f"POST /v1/trees/{tree.id}/lookup"]["results"]
    shortlists = tree.lookup([Image.open(file) for file in glyph_files(folder)])
    assert len({result["leaf"] for result in recorded}) > 3
    assert [(each.leaf, list(each.symbols)) for each in shortlists] == [
        (result["leaf"], result["symbols"]) for result in recorded
    ]


@each_schema
def test_a_store_gives_its_old_answers_and_finishes_its_old_jobs(
    folder, idle_store, idle_redis_url
):
    restore(idle_store.redis, (folder / "redis.json.gz").read_bytes())
    idle_store.check()
    with connect(idle_redis_url) as api:
        for request, recorded in recorded_answers(folder).items():
            assert_holds(ask(api, request, folder), recorded, request)
    unfinished = [job for job in idle_store.jobs.list() if not job.finished]
    assert {job.stage for job in unfinished} == {"grow", "populate"}
    with launch(workers=1, redis_url=idle_redis_url, log_level="WARNING"):
        for job in unfinished:
            tree = idle_store.trees.summary(wait_for_job(idle_store, job.id).tree_id)
            assert (tree.certified, tree.classes) == (True, job.progress.classes_total)
