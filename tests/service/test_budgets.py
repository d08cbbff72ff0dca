"""No request can stall the API, fill its memory, crash it, or go on after its client has left."""

import json
import select
import socket
import time
import tracemalloc
from contextlib import ExitStack, suppress
from inspect import iscoroutinefunction

import anyio
import pytest
from PIL import Image

from glyphsieve_io import InputError, LimitError
from service import server
from service.api import aside as aside_module
from service.api.aside import aside
from service.api.routes import ROUTERS
from service.api.routes import samples as samples_route
from service.side_process import SideProcess
from tests.glyphsieve_io.encodings import png_claiming
from tests.glyphsieve_io.helpers import limited
from tests.service import side_work
from tests.service.helpers import TINY_JOB, assert_problem, blank_png, connect, encode, look_up
from tests.workers.helpers import is_running, wait_until

JSON = {"Content-Type": "application/json"}
WIDE = {
    "fonts": ["termes-regular"],
    "alphabet": ["W" * 32],
    "defects": {"size": 60, "resolution": 300, "x_scale": 4, "y_scale": 4, "skew": 45},
}


def opened(api, head="", body=b""):
    connection = socket.create_connection((api.base_url.host, api.base_url.port), timeout=60)
    connection.sendall(head.encode() + body)
    return connection


def post_head(route, length):
    return (
        f"POST {route} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
        f"Content-Length: {length}\r\n\r\n"
    )


@pytest.mark.parametrize(
    ("route", "body", "named"),
    [
        ("/v1/jobs", {"fonts": [0] * 1_500_000}, "fonts"),
        ("/v1/samples", {"alphabet": ["a"] * 2000 + [{}] * 1_000_000}, "alphabet"),
        ("/v1/trees/merge", {"trees": [0] * 4000}, "trees.0"),
        ("/v1/jobs/estimate", {f"field{n}": 0 for n in range(90_000)}, "known fields"),
        ("/v1/classifiers", {"x" * 2_000_000: 0}, "Unknown field"),
        ("/v1/jobs", {"fonts": ["x" * 2_000_000]}, "There is no font"),
    ],
    ids=["numbers", "objects", "few", "fields", "long field", "long id"],
)
def test_a_body_that_is_wrong_throughout_is_refused_cheaply_and_briefly(api, route, body, named):
    content = json.dumps(body).encode()
    tracemalloc.start()
    try:
        answer = api.post(route, content=content, headers=JSON)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert_problem(answer, 422, named)
    assert len(answer.content) < 2500 and peak < 50e6


def test_a_long_list_of_symbols_or_commas_in_a_string_are_not_taken_for_settings(api):
    symbols = ["a", ",", "[", '"', "\\"] * 6000
    for alphabet in (symbols, "".join(symbols)):
        answer = api.post("/v1/jobs/estimate", json=TINY_JOB | {"alphabet": alphabet})
        assert answer.raise_for_status().json()["classes"] == 5
    with limited(max_classes=100):
        answer = api.post("/v1/jobs/estimate", json={"alphabet": symbols})
        assert_problem(answer, 413, "GLYPHSIEVE_MAX_CLASSES")


@pytest.mark.parametrize(
    "route", ["/v1/samples", "/v1/jobs/estimate", "/v1/jobs", "/v1/classifiers"]
)
def test_a_huge_image_is_refused_before_it_is_drawn(api, route):
    assert_problem(api.post(route, json=WIDE), 413, "WWW", "GLYPHSIEVE_MAX_PIXELS")


def test_no_route_works_on_a_body_in_the_threads_that_serve_reads():
    routes = [route for router in ROUTERS for route in router.routes]
    with_body = [each for each in routes if each.body_field or each.openapi_extra]
    assert len(with_body) > 10
    in_threads = [each.name for each in with_body if not iscoroutinefunction(each.endpoint)]
    assert in_threads == ["rename_tree"]  # which stores one short string


def test_a_glyph_of_150_points_is_drawn(api):
    request = {"fonts": ["termes-regular"], "alphabet": "W", "defects": {"size": 150}}
    api.post("/v1/samples", json=request).raise_for_status()


def test_the_pixels_of_all_images_are_counted_from_their_headers(api, tree_id):
    pages = [png_claiming(8800)] * 1000
    assert_problem(look_up(api, tree_id, pages), 413, "GLYPHSIEVE_MAX_BATCH_PIXELS")
    tiffs = [("images", encode(Image.new("1", (100, 100)), "TIFF"))] * 3
    with limited(max_batch_pixels=29_999):
        answer = api.post("/v1/classifiers/any/recognize", files=tiffs)
    assert_problem(answer, 413, "30,000", "GLYPHSIEVE_MAX_BATCH_PIXELS")


def test_a_large_lookup_gives_the_answers_of_a_small_one(api, tree_id):
    request = {"fonts": ["termes-regular"], "alphabet": "3", "format": "png"}
    glyph = api.post("/v1/samples", json=request).content
    (alone,) = look_up(api, tree_id, [glyph]).json()["results"]
    page = encode(Image.new("1", (3508, 4961), 1))
    *results, last = look_up(api, tree_id, [glyph] * 100 + [page]).json()["results"]
    assert results == [alone] * 100 and last["error"]


def test_large_bodies_share_one_budget_and_small_ones_pass(api, tree_id):
    size = 2**21
    with limited(max_body_bytes=size), ExitStack() as stack:
        unfinished = post_head("/v1/jobs", size), b" " * (size - 1)
        clients = [stack.enter_context(opened(api, *unfinished)) for _ in range(5)]
        (refused, *_), _, _ = select.select(clients, [], [], 60)
        assert refused.recv(1000).startswith(b"HTTP/1.1 503")

        def post():
            return api.post("/v1/jobs", content=b" " * (size - 1), headers=JSON)

        assert look_up(api, tree_id, [blank_png()]).is_success
        stack.close()
        wait_until(lambda: post().status_code == 422, timeout=60)


def test_a_side_process_is_kept_after_a_bug_and_a_want_of_memory():
    first = anyio.run(aside(side_work.own_pid))
    with pytest.raises(side_work.Bug, match=r"a bug\nIn a side process(.|\n)* in fail"):
        anyio.run(aside(side_work.fail))
    with limited(max_work_bytes=2**31), pytest.raises(LimitError, match="_MAX_WORK_BYTES"):
        anyio.run(aside(side_work.allocate), 2**31)
    assert anyio.run(aside(side_work.own_pid)) == first


@pytest.fixture
def own_side_processes(monkeypatch):
    """The session's have their kernels loaded, and are too dear to kill."""
    monkeypatch.setattr(aside_module, "_idle", idle := type(aside_module._idle)())
    yield
    while not idle.empty():
        idle.get().kill()


def test_a_crash_or_a_spin_is_a_refusal_and_costs_only_its_process(own_side_processes):
    with pytest.raises(InputError, match="crashed"):
        anyio.run(aside(side_work.crash))
    with limited(max_work_seconds=1), pytest.raises(LimitError, match="_MAX_WORK_SECONDS"):
        anyio.run(aside(side_work.spin))
    assert anyio.run(aside(side_work.allocate), 5) == 5


@pytest.fixture
def drawing_hangs(tmp_path, monkeypatch, own_side_processes):
    """Each hung process leaves a file of its id in `tmp_path`."""
    call, drawing = SideProcess.call, f"{samples_route.__name__}:generate_samples"
    hang = f"{side_work.__name__}:hang", [str(tmp_path)], {}
    monkeypatch.setattr(
        SideProcess, "call", lambda self, *a: call(self, *(hang if a[0] == drawing else a))
    )
    monkeypatch.setattr(aside_module, "_GRACE_SECONDS", 0.1)


def abandoned_drawings(api):
    metric = 'count{method="POST",route="/v1/samples",status="499"} '
    return float(api.get("/metrics").text.partition(metric)[2].partition("\n")[0] or 0)


def test_hung_drawing_holds_up_nothing_else_and_is_dropped_with_its_clients(
    api, tree_id, tmp_path, drawing_hangs
):
    earlier = abandoned_drawings(api)  # by other tests, such as the console's previews
    with ExitStack() as clients:
        for _ in range(60):
            clients.enter_context(opened(api, post_head("/v1/samples", 2), b"{}"))
        wait_until(lambda: len(list(tmp_path.iterdir())) == aside_module._AT_ONCE)
        hung = [path.name for path in tmp_path.iterdir()]
        assert look_up(api, tree_id, [blank_png()]).is_success
        assert api.get("/readyz").is_success
        assert anyio.run(aside(side_work.allocate), 5) == 5
    wait_until(lambda: abandoned_drawings(api) >= earlier + 60, timeout=60)
    wait_until(lambda: not any(map(is_running, hung)), timeout=60)
    assert len(list(tmp_path.iterdir())) == len(hung)


def test_the_api_stops_in_the_middle_of_a_drawing_and_tells_its_client(
    redis_url, tmp_path, monkeypatch, drawing_hangs
):
    monkeypatch.setattr(server, "SHUTDOWN_SECONDS", 0.1)
    with ExitStack() as clients:
        with connect(redis_url) as api:
            client = clients.enter_context(opened(api, post_head("/v1/samples", 2), b"{}"))
            (hung,) = wait_until(lambda: list(tmp_path.iterdir()))
        answer = client.makefile("rb").read()
    assert answer.startswith(b"HTTP/1.1 503") and b"stopping" in answer
    wait_until(lambda: not is_running(hung.name), timeout=20)


@pytest.fixture(scope="module")
def impatient_api(redis_url):
    with limited(client_timeout_seconds=0.5), connect(redis_url) as api:
        yield api


@pytest.mark.parametrize(
    "start",
    ["", "GET /healthz HTTP/1.1\r\nX: ", post_head("/v1/jobs", 10**6) + " " * 10**5],
    ids=["silent", "head", "body"],
)
def test_a_client_that_stalls_is_told_so_and_cut_off(impatient_api, start):
    with opened(impatient_api, start) as connection:
        answer = connection.makefile("rb").read()
    assert answer.startswith(b"HTTP/1.1 408") and b"_CLIENT_TIMEOUT_SECONDS" in answer


@pytest.mark.parametrize("start", ["GET /healthz HTTP/1.1\r\nX: ", post_head("/v1/jobs", 10**6)])
def test_a_byte_at_a_time_is_no_progress(impatient_api, start):
    with opened(impatient_api, start) as connection, pytest.raises(ConnectionError):
        for _ in range(1000):
            connection.sendall(b" ")
            time.sleep(0.05)


def test_a_steady_upload_and_a_slow_answer_may_take_many_periods(impatient_api, store):
    def pieces():
        for _ in range(30):
            time.sleep(0.04)
            yield b" " * 20_000
        store.redis.client_pause(1200)
        yield json.dumps(TINY_JOB).encode()

    assert impatient_api.post("/v1/jobs/estimate", content=pieces(), headers=JSON).is_success


def test_a_client_that_takes_no_answer_is_cut_off(impatient_api):
    request = "GET /openapi.json HTTP/1.1\r\nHost: localhost\r\n\r\n"
    with opened(impatient_api, request * 200) as connection:

        def is_cut_off():
            with suppress(ConnectionError):
                return not connection.send(b"\r\n")
            return True

        wait_until(is_cut_off, timeout=60)
