"""Every method trained through the service on scikit-learn's digits, and used as users would."""

import json

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

import classifiers
import preclassifier
from classifiers.registry import MODELS
from defect_model.datasets import Dataset, dataset_to_bytes
from glyphsieve.client import Client
from service.cli import app
from tests.classifiers import printed
from tests.classifiers.shared_checks import TRAINING, digit_images
from tests.service.helpers import DIGITS, assert_problem, blank_png, encode, samples
from tests.workers.helpers import wait_until
from workers import TrainingRequest
from workers.training_examples import training_set

ENSEMBLE = {"method": "tree-ensemble", "trees": 8}
# Quick settings, and an error that each is well under. Guessing has 0.9.
QUICK = {
    "bayes": ({}, 0.15),
    "tree-ensemble": (ENSEMBLE, 0.15),
    "boosted-networks": ({"epochs": 3, "k_range": 2.5}, 0.2),
    "subclass-tree": ({}, 0.35),
    "difference-boosting": ({}, 0.4),
    "cascade": ({"fast": ENSEMBLE, "slow": {"method": "bayes"}, "accepted_error": 0.1}, 0.15),
}
TABLE = "label,width,height\n" + "I,1,9\nI,2,8\nO,8,9\nO,9,8\n" * 5


def digits():
    images, labels = digit_images()
    is_test = np.arange(len(labels)) >= TRAINING
    return Dataset.of(list(images), [str(label) for label in labels], is_test=is_test)


@pytest.fixture(scope="module")
def client(api):
    with Client(str(api.base_url)) as client:
        yield client


@pytest.fixture(scope="module")
def for_tree(client, tree_id):
    return train(client, tree=tree_id, samples_per_class=100)


@pytest.fixture(scope="module")
def glyphs(api):
    return samples(api, **DIGITS, count=2, seed=77)


def train(client, **request):
    job = client.wait(client.train(request).id, timeout_seconds=600)
    assert (job.kind, job.status, job.error) == ("classifier", "succeeded", None)
    return client.classifier(job.classifier_id)


def recognize(api, classifier_id, images, **params):
    files = [("images", (f"{index}.png", image)) for index, image in enumerate(images)]
    return api.post(f"/v1/classifiers/{classifier_id}/recognize", files=files, params=params)


def run(*arguments):
    return CliRunner().invoke(app, [str(word) for word in arguments], catch_exceptions=False)


def assert_obeys_the_gate(recogniser, tree, handwritten):
    images = [*handwritten, *printed.fresh(3, symbols="0123456789")[0]]
    lists = [set(found.symbols or "0123456789") for found in tree.lookup(images)]
    assert tree.gate
    assert min(map(len, lists)) == 1 < max(map(len, lists))
    answers = zip(recogniser.recognize(images), recogniser.recognize(images, tree), strict=True)
    for (free, behind), listed in zip(answers, lists, strict=True):
        assert behind.symbol in listed
        assert behind.runner_up in (listed - {behind.symbol} or {None})
        # A shortlist makes a cascade's fast stage surer, so another stage may answer.
        if free.symbol in listed and recogniser.settings.method != "cascade":
            assert behind.symbol == free.symbol


@pytest.mark.parametrize("method", MODELS)
def test_each_method_learns_digits_and_answers_alike_offline(api, client, tree_id, method):
    settings, worst = QUICK[method]
    dataset_id = client.upload_dataset(digits())
    summary = train(client, settings={"method": method, **settings}, dataset=dataset_id)
    assert (summary.method, summary.symbols, summary.examples) == (method, 10, TRAINING)
    assert summary.evaluation.glyphs == len(digits()) - TRAINING
    assert summary.evaluation.top_two_error < summary.evaluation.error < worst

    offline = classifiers.Classifier.from_bytes(client.classifier_file(summary.id))
    tree = preclassifier.Tree.from_bytes(client.tree_file(tree_id))
    images = list(digit_images()[0][-30:])
    files = [encode(Image.fromarray(image)) for image in images]
    assert offline.id == summary.id
    for params, sieve in (({}, None), ({"tree": tree_id}, tree)):
        served = recognize(api, summary.id, files, **params).json()["results"]
        assert served == [answer._asdict() for answer in offline.recognize(images, sieve)]
    assert_obeys_the_gate(offline, tree, images)

    rules = api.get(f"/v1/classifiers/{summary.id}/rules")
    if method == "subclass-tree":
        assert rules.text == "".join(offline.rules()) != ""
    else:
        assert_problem(rules, 422, "subclass-tree")


def test_bayes_for_a_tree_reads_fresh_samples(api, tree_id, for_tree, glyphs):
    assert (for_tree.tree, for_tree.classes, for_tree.examples) == (tree_id, 20, 2000)
    assert for_tree.evaluation.error < 0.02
    images = [*(png for _, png in glyphs), blank_png()]
    answer = recognize(api, for_tree.id, images, tree=tree_id, same_size=True)
    *read, blank = answer.json()["results"]
    assert sum(r["symbol"] != row["symbol"] for r, (row, _) in zip(read, glyphs, strict=True)) <= 1
    assert blank["symbol"] is None
    assert "blank" in blank["error"]
    assert_problem(recognize(api, for_tree.id, [b"text"]), 422, "0.png")
    assert_problem(recognize(api, for_tree.id, images, tree="absent"), 404, "no tree")


def test_held_out_repeats_count_and_copies_of_examples_do_not(client, store):
    images, labels = digit_images()
    rows = [*range(20), 0, 0, 0, 20, 20, 20, 1, 1]
    is_test = np.arange(len(rows)) >= 23
    dataset = Dataset.of(list(images[rows]), labels[rows].astype(str), is_test=is_test)
    found = training_set(TrainingRequest(dataset=client.upload_dataset(dataset)), store)
    assert found.examples.copies.tolist() == [4] + [1] * 19
    assert len(found.held_out) == 3
    assert "2 held-out glyphs copy an example" in found.warnings[-1]


def test_a_table_is_learned_listed_used_and_deleted(api, client):
    request = {"settings": {"method": "difference-boosting"}, "attributes": TABLE}
    job = client.train(request, idempotency_key="table")
    assert job.request["attributes"].startswith("sha256:")
    assert "5 of the 5 held-out rows equal" in job.warnings[0]
    assert client.train(request, idempotency_key="table").id == job.id
    summary = client.classifier(client.wait(job.id, timeout_seconds=600).classifier_id)
    assert (summary.examples, summary.evaluation.glyphs, summary.evaluation.error) == (15, 5, 0)
    assert summary.id in [each["id"] for each in api.get("/v1/classifiers").json()["classifiers"]]

    path = f"/v1/classifiers/{summary.id}"
    answer = api.post(f"{path}/recognize-attributes", json={"attributes": "height,width\n8,9\n9,1"})
    assert [(r["symbol"], r["runner_up"]) for r in answer.json()["results"]] == [
        ("O", "I"),
        ("I", "O"),
    ]
    assert api.delete(path).status_code == 204
    assert_problem(api.get(path), 404, "no classifier")


def test_training_shows_progress_holds_its_tree_and_can_be_cancelled(api, client, tree_id):
    job = client.train({"tree": tree_id, "samples_per_class": 200_000})
    try:
        wait_until(lambda: 0 < client.job(job.id).progress.stage_fraction < 1)
        assert_problem(api.delete(f"/v1/trees/{tree_id}"), 409, job.id)
    finally:
        cancelled = client.cancel(job.id)
    assert (cancelled.status, cancelled.stage, cancelled.classifier_id) == (
        "cancelled",
        "train",
        None,
    )


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"settings": {"method": "oracle"}}, "difference-boosting"),
        ({"settings": {"bits": 1}}, "bits"),
        ({"settings": {"method": "bayes", "trees": 3}}, "trees"),
        ({"settings": {"method": "cascade", "fast": {"method": "cascade"}}}, "fast"),
        ({"dataset": "absent"}, "no dataset"),
        ({"tree": "absent"}, "no tree"),
        ({"dataset": "any", "fonts": ["termes-regular"]}, "fonts cannot apply"),
        ({"holdout": 0.5}, "holdout cannot apply"),
        ({"alphabet": "a"}, "two symbols"),
        ({"attributes": TABLE}, "difference-boosting"),
        ({"attributes": "a,1\nb,x", "settings": {"method": "difference-boosting"}}, "Line 2"),
    ],
)
def test_a_bad_request_is_refused_before_it_is_queued(api, body, words):
    jobs = api.get("/v1/jobs").json()["total"]
    assert_problem(api.post("/v1/classifiers", json=body), 422, words)
    assert api.get("/v1/jobs").json()["total"] == jobs


def test_the_commands_train_for_a_tree_file_and_recognise_offline(api, tree_file, glyphs, tmp_path):
    out, text, image = tmp_path / "bayes.npz", tmp_path / "text.txt", tmp_path / "glyph.png"
    text.write_text("1 2 2\r\n", "utf-16")
    options = ["--count", 50, "--set", "bits=256", "--text", text, "--url", api.base_url]
    trained = run("train", "--tree", tree_file, "--out", out, *options, "--json")
    settings = json.loads(trained.stdout)["classifier"]["settings"]
    assert (settings["bits"], settings["frequencies"]) == (256, {"1": 1, "2": 2})

    row, png = glyphs[0]
    image.write_bytes(png)
    (tmp_path / "blank.png").write_bytes(blank_png())
    answered = run("recognize", out, image, tmp_path / "blank.png", "--tree", tree_file)
    assert answered.stdout.split("\t")[:2] == [str(image), row["symbol"]]
    assert (answered.exit_code, "blank" in answered.stderr) == (3, True)
    assert "glyphsieve-classifier" in run("recognize", tree_file, image).stderr


def test_the_commands_train_from_files_and_evaluate(api, tmp_path):
    data, table, out = tmp_path / "digits.npz", tmp_path / "rows.csv", tmp_path / "out.npz"
    data.write_bytes(dataset_to_bytes(digits()))
    common = ["--out", out, "--url", api.base_url]
    trained = run("train", "--dataset", data, "--method", "subclass-tree", *common, "--json")
    held_out = json.loads(trained.stdout)["classifier"]["evaluation"]
    assert json.loads(run("evaluate", out, data, "--json").stdout)["error"] == held_out["error"]
    for rows, words in ((slice(50), "another dataset"), (slice(None), "")):
        data.write_bytes(dataset_to_bytes(digits().take(rows)))
        warned = run("evaluate", out, data).stderr
        assert words in warned
        assert ("too good" in warned) == bool(words)
    assert run("rules", out).stdout == "".join(classifiers.load(out).rules())

    table.write_text(TABLE.replace(",", ";"), "utf-8-sig")
    assert "0.00% error on 5 glyphs" in run("train", "--attributes", table, *common).stdout
    lines = run("recognize", out, "--attributes", table).stdout.splitlines()
    assert [line.split("\t")[1] for line in lines] == list("IIOO" * 5)
