"""The API key, the guard against foreign web pages, and what no request can make the server do."""

import ast
import re
import socket
from pathlib import Path

import pytest

from defect_model.fonts import bundled_face
from glyphsieve_io import InputError
from service.server import listen
from service.settings import load_settings
from tests.service.helpers import TINY_JOB, assert_problem, connect

KEY = "correct-horse"
BEARER = {"Authorization": f"Bearer {KEY}"}
ROOT = Path(__file__).parents[2]


def routes(api, headers=None):
    """(method, path) of every operation in the OpenAPI document."""
    paths = api.get("/openapi.json", headers=headers).json()["paths"]
    listed = [(method, re.sub(r"\{\w+\}", "x", path)) for path in paths for method in paths[path]]
    return [*listed, ("get", "/openapi.json"), ("get", "/no/such/route")]


def answered(api, every_route, refusal, headers):
    return {
        path
        for method, path in every_route
        if api.request(method, path, headers=headers).status_code != refusal
    }


def test_with_a_key_only_the_health_checks_answer_without_it(idle_redis_url):
    with connect(idle_redis_url, KEY) as api:
        every_route = routes(api, BEARER)
        for header in (
            "",
            "Bearer",
            "Bearer wrong",
            f"Bearer {KEY}x",
            f"Basic {KEY}",
            KEY,
            "Bearer é",
        ):
            headers = {"Authorization": header.encode()}
            assert answered(api, every_route, 401, headers) == {"/healthz", "/readyz"}
        refusal = api.post("/v1/jobs", json=TINY_JOB)
        assert_problem(refusal, 401, "GLYPHSIEVE_API_KEY")
        assert refusal.headers["WWW-Authenticate"] == "Bearer"
        assert api.get("/v1/jobs", headers=BEARER).json()["total"] == 0
        behind_a_proxy = {"Authorization": f"bearer {KEY}", "Host": "ocr.example.org"}
        assert api.post("/v1/jobs", json=TINY_JOB, headers=behind_a_proxy).status_code == 202
        assert api.get("/openapi.json", headers=BEARER).json()["security"] == [{"apiKey": []}]


def test_the_consoles_files_need_no_key_and_lead_to_nothing_else(idle_redis_url):
    with connect(idle_redis_url, KEY) as api:
        page = api.get("/", headers={"Sec-Fetch-Site": "cross-site"})
        assert (page.status_code, page.headers["X-Frame-Options"]) == (200, "DENY")
        for path in (
            "/console/%2e%2e/v1/jobs",
            "/console/..%2f__init__.py",
            "/healthz/%2e%2e/metrics",
        ):
            assert api.get(path).status_code in (401, 404)


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://site.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "site.example", "Origin": "http://site.example", "Sec-Fetch-Site": "same-origin"},
        {"Host": "127.0.0.1.site.example:8000"},
        {"Host": "localhost.site.example"},
    ],
    ids=str,
)
def test_without_a_key_a_foreign_page_can_neither_post_nor_read(api, headers):
    assert answered(api, routes(api), 403, headers) == {"/healthz", "/readyz"}
    preflight = api.options(
        "/v1/jobs", headers={**headers, "Access-Control-Request-Method": "POST"}
    )
    assert "access-control-allow-origin" not in preflight.headers


def test_the_services_own_pages_and_listed_names_are_answered(idle_redis_url, monkeypatch):
    monkeypatch.setenv("GLYPHSIEVE_ALLOWED_HOSTS", "api, OCR.example.org:443")
    hosts = ["localhost:8000", "LOCALHOST.", "[::1]:80", "192.0.2.7", "api:8000", "ocr.example.org"]
    with connect(idle_redis_url) as api:
        for host in hosts:
            headers = {"Host": host, "Origin": f"http://{host}"}
            assert api.post("/v1/jobs", json=TINY_JOB, headers=headers).status_code == 202
        assert api.get("/v1/jobs", headers={"Sec-Fetch-Site": "none"}).status_code == 200
        assert_problem(api.get("/v1/jobs", headers={"Host": "other"}), 403, "ALLOWED_HOSTS")


@pytest.mark.parametrize("host", ["0.0.0.0", "0", "::", "192.0.2.7"])
def test_listening_beyond_loopback_needs_a_key_or_the_named_opt_out(host):
    with pytest.raises(InputError, match=r"GLYPHSIEVE_API_KEY.*--allow-no-api-key"):
        listen(host, 0)


def test_a_key_loses_its_line_break_and_a_bad_one_is_refused_unseen():
    assert load_settings(api_key=f"{KEY}\r\n").api_key == KEY
    assert KEY not in repr(load_settings(api_key=KEY))
    for key in (" ", f"{KEY} é"):
        with pytest.raises(InputError, match="ASCII") as refusal:
            load_settings(api_key=key)
        assert KEY not in str(refusal.value)


def test_no_request_can_name_a_path_or_a_url(idle_api, tmp_path):
    font = tmp_path / "real.otf"
    font.write_bytes(bundled_face("termes-regular").data)
    with socket.create_server(("127.0.0.1", 0)) as bait:
        for name in (str(font), font.as_uri(), f"http://127.0.0.1:{bait.getsockname()[1]}/a.otf"):
            for field in (
                {"fonts": [name]},
                {"fonts": {"preset": name}},
                {"alphabet": {"preset": name}},
                {"defects": {"preset": name}},
                {"base_tree": name},
                {"datasets": [name]},
            ):
                for route in ("/v1/jobs", "/v1/samples"):
                    assert idle_api.post(route, json=field).status_code == 422
        bait.setblocking(False)
        with pytest.raises(BlockingIOError):
            bait.accept()


def test_no_module_unpickles():
    loaders = {"pickle", "cloudpickle", "dill", "joblib", "marshal", "shelve"}
    packages = [init.parent for init in ROOT.glob("*/py.typed")]
    assert len(packages) > 5
    for path in (path for package in packages for path in package.rglob("*.py")):
        if path == ROOT / "glyphsieve_io" / "kernels" / "compiling.py":
            continue  # It reads only the machine code that it wrote itself, as Numba's cache does.
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                assert loaders.isdisjoint(alias.name for alias in node.names), path
            elif isinstance(node, ast.ImportFrom):
                assert node.module not in loaders, path
            elif isinstance(node, ast.keyword) and node.arg == "allow_pickle":
                assert ast.literal_eval(node.value) is False, path
