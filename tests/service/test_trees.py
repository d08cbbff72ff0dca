import io
import zipfile

import preclassifier
from preclassifier.export.folder import write_folder
from tests.service.helpers import JOB, TINY_JOB, assert_problem, blank_png, build, connect, look_up


def test_a_tree_states_its_certificate_and_trial(api, tree_id):
    tree = api.get(f"/v1/trees/{tree_id}").json()
    assert (tree["certified"], tree["classes"]) == (True, 20)
    assert 10 <= tree["leaves"] <= JOB["leaves"]  # growth ends early once every leaf is pure
    assert tree["certificate"]["target_error"] == JOB["target_error"]
    assert tree["audit"]["error"] < tree["audit"]["upper_bound"] < JOB["target_error"]
    assert tree["pruning_factor"] > 1.5
    assert tree in api.get("/v1/trees", params={"limit": 10_000}).json()["trees"]


def test_classes_are_paged(api, tree_id):
    route = f"/v1/trees/{tree_id}/classes"
    whole = api.get(route).json()["classes"]
    assert len({(report["font"], report["symbol"]) for report in whole}) == 20
    page = api.get(route, params={"offset": 18, "limit": 5}).json()
    assert page == {"total": 20, "classes": whole[18:]}


def test_the_fetched_file_is_the_tree(api, tree_id, tree_file):
    tree = preclassifier.load(tree_file)
    assert tree.id == tree_id
    assert api.get(f"/v1/trees/{tree_id}/structure").json() == tree.structure_json()


def test_the_zip_of_c_is_the_exported_folder(api, tree_id, tree_file, tmp_path):
    answer = api.get(f"/v1/trees/{tree_id}/export")
    assert answer.headers["Content-Disposition"] == f'attachment; filename="{tree_id}-c.zip"'
    write_folder(preclassifier.load(tree_file), tmp_path)
    with zipfile.ZipFile(io.BytesIO(answer.content)) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    assert files == {path.name: path.read_bytes() for path in tmp_path.iterdir()}


def test_trees_on_one_structure_merge_and_others_do_not(api):
    base = build(api, TINY_JOB)["tree_id"]
    addition = {"alphabet": "ox", "target_error": TINY_JOB["target_error"], "base_tree": base}
    ids = [
        build(api, {**addition, "fonts": [font]})["tree_id"]
        for font in ("heros-regular", "cursor-regular")
    ]
    answer = api.post("/v1/trees/merge", json={"trees": ids})
    assert (answer.status_code, answer.json()["classes"]) == (201, 6)
    assert api.get(answer.headers["Location"]).json() == answer.json()

    other = build(api, {**TINY_JOB, "alphabet": "il"})["tree_id"]
    assert_problem(api.post("/v1/trees/merge", json={"trees": [base, other]}), 422, "structure")
    assert_problem(api.post("/v1/trees/merge", json={"trees": [base, "absent"]}), 404, "absent")


def test_a_lookup_does_not_fetch_the_tree_again(idle_api, idle_store, tree_file):
    tree = idle_store.trees.put(preclassifier.load(tree_file))

    def commands_of_a_lookup():
        idle_store.redis.config_resetstat()
        assert look_up(idle_api, tree.id, [blank_png()]).status_code == 200
        return idle_store.redis.info("commandstats").keys() - {"cmdstat_config|resetstat"}

    assert "cmdstat_hget" in commands_of_a_lookup()
    assert commands_of_a_lookup() == {"cmdstat_exists"}


def test_a_cached_tree_is_gone_once_another_api_deletes_it(api, redis_url):
    tree_id = build(api, {**TINY_JOB, "seed": 77})["tree_id"]
    assert look_up(api, tree_id, [blank_png()]).status_code == 200
    with connect(redis_url) as other_api:
        assert other_api.delete(f"/v1/trees/{tree_id}").status_code == 204
    assert_problem(look_up(api, tree_id, [blank_png()]), 404, tree_id)
    for part in ("", "/file", "/classes", "/structure", "/export"):
        assert_problem(api.get(f"/v1/trees/{tree_id}{part}"), 404, tree_id)
