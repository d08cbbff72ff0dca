"""Schemathesis on our own OpenAPI document: no request, valid or not, gets a 5xx.

For a longer hunt: FUZZ_EXAMPLES=100 pytest tests/service/inputs/test_openapi.py
"""

import os

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import content_type_conformance, response_schema_conformance

import classifiers
import preclassifier
from classifiers.bayes import BayesSettings
from defect_model.datasets import dataset_to_bytes
from tests.defect_model.datasets.helpers import scanned
from tests.glyphsieve_io.encodings import encoded
from tests.glyphsieve_io.helpers import limited
from tests.service.helpers import TINY_JOB

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 3))
CHECKS = [not_a_server_error, content_type_conformance, response_schema_conformance]
PNG = encoded("PNG")


@pytest.fixture
def ids(idle_api, idle_store, tree_file):
    """One stored item of each kind, by the name of its path parameter."""

    def post(route, **request):
        return idle_api.post(route, **request).raise_for_status().json()["id"]

    glyphs = scanned("07", 20, pages=2)
    examples = classifiers.Examples.of_images(glyphs.images(), glyphs.labels.tolist())
    tree = idle_store.trees.put(preclassifier.load(tree_file)).id
    dataset = post("/v1/datasets", files={"files": ("scans.npz", dataset_to_bytes(glyphs))})
    return {
        "tree_id": tree,
        "dataset_id": dataset,
        "font_id": "termes-regular",
        "job_id": post("/v1/jobs", json=TINY_JOB),
        "audit_id": post(f"/v1/trees/{tree}/audits", json={"dataset": dataset}),
        "classifier_id": idle_store.classifiers.put(
            classifiers.train(examples, BayesSettings())
        ).id,
    }


def name_real_items(case, ids):
    """A random id gets a 404 and a random file a 422, and the rest of the request is not read."""
    real = {
        **{"fonts": [ids["font_id"]], "alphabet": "07", "images": [PNG], "image": PNG},
        **{"dataset": ids["dataset_id"], "datasets": [ids["dataset_id"]]},
        **{"tree": ids["tree_id"], "base_tree": ids["tree_id"], "trees": [ids["tree_id"]] * 2},
    }
    case.path_parameters = {name: ids[name] for name in case.path_parameters or ()}
    for part in (case.query, case.body):
        if isinstance(part, dict):
            part.update({name: real[name] for name in part if name in real})
    names_no_source = isinstance(case.body, dict) and not case.body.keys() & {"dataset", "tree"}
    if names_no_source and case.path.endswith(("jobs", "estimate", "samples", "classifiers")):
        case.body |= {name: real[name] for name in ("fonts", "alphabet")}


def fuzz(operation, mode, ids):
    """The status of each answer. Every case is sent as generated, and again with real items."""
    statuses = []

    @settings(
        max_examples=EXAMPLES,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(operation.as_strategy(generation_mode=mode))
    def send(case):
        statuses.append(case.call_and_validate(checks=CHECKS, timeout=300).status_code)
        if case.method.upper() != "DELETE":
            name_real_items(case, ids)
            statuses.append(case.call_and_validate(checks=CHECKS, timeout=300).status_code)

    send()
    return statuses


def test_no_request_gets_a_server_error_or_an_undocumented_answer(idle_api, ids):
    schema = schemathesis.openapi.from_url(str(idle_api.base_url.join("/openapi.json")))
    operations = [result.ok() for result in schema.get_all_operations()]
    carried_out = set()
    # Without these, the default classes and the largest counts take seconds for each request.
    with limited(max_classes=200, max_batch=200, max_glyph_pixels=200):
        for operation in operations:
            takes_input = operation.body or operation.query
            for mode in GenerationMode if takes_input else [GenerationMode.POSITIVE]:
                if min(fuzz(operation, mode, ids)) < 300:
                    carried_out.add(operation.label)
    assert len(carried_out) > 0.7 * len(operations)
