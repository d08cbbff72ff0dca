"""Input past a limit is refused by the limit's name, before it is decoded or allocated."""

import json
import socket
from dataclasses import fields

import pytest

from defect_model.fonts import bundled_face
from glyphsieve_io.limits import Limits
from tests.glyphsieve_io.encodings import GLYPH, encoded, png_claiming
from tests.glyphsieve_io.helpers import ROOT, limited
from tests.service.helpers import TINY_JOB
from tests.service.inputs.doors import Http, Refused

PNG = encoded("PNG")


def job(**fields):
    return json.dumps(TINY_JOB | fields).encode()


def refused_by(name):
    return pytest.raises(Refused, match=f"GLYPHSIEVE_{name.upper()}")


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("max_leaves", {"leaves": Limits.max_leaves + 1}),
        ("max_samples_per_class", {"max_samples_per_class": Limits.max_samples_per_class + 1}),
        ("max_glyph_pixels", {"defects": {"size": 500, "resolution": 4800}}),
        (
            "max_classes",
            {"fonts": {"preset": "classic20"}, "alphabet": list(map(str, range(10_001)))},
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_job_past_a_default_limit_is_not_queued(door, api, name, fields):
    jobs = api.get("/v1/jobs").json()["total"]
    with refused_by(name):
        door.build(job(**fields))
    assert api.get("/v1/jobs").json()["total"] == jobs


def test_pixels_are_counted_from_the_header_and_the_limit_can_be_changed(door):
    with limited(max_pixels=GLYPH.size):
        assert door.look_up([PNG])[0]["leaf"] is not None
        # It holds too few pixels, so decoding it would give another error.
        with refused_by("max_pixels"):
            door.look_up([png_claiming(100)])


def test_the_faces_of_a_font_count_as_an_archive(door):
    with limited(max_archive_bytes=100_000), refused_by("max_archive_bytes"):
        door.generate("a", [bundled_face("termes-regular").data])


def test_a_batch_is_counted_before_any_image_is_decoded(http, command_line):
    with limited(max_batch=3):
        assert len(http.look_up([PNG] * 3)) == 3
        with refused_by("max_batch"):
            http.look_up([b"no image"] * 4)
        with refused_by("max_batch"):
            http.generate("ab", count=2)
        # The command line streams, so it needs no such limit.
        assert len(command_line.look_up([PNG] * 4)) == 4
        assert len(command_line.generate("ab", count=2).rows) == 4


def test_samples_that_would_take_too_long_are_refused_before_any_is_drawn(door, http):
    with pytest.raises(Refused, match="over the limit"):
        door.generate("a", count=10**12)
    with refused_by("max_archive_bytes"):
        http.generate("a", count=10_000, defects={"size": 200, "resolution": 300, "x_scale": 1})


@pytest.mark.parametrize(
    ("route", "media_type"),
    [
        ("/v1/jobs", "application/json"),
        ("/v1/fonts", "multipart/form-data; boundary=x"),
        ("/v1/trees/any/lookup", "multipart/form-data; boundary=x"),
    ],
)
def test_a_body_is_refused_by_its_declared_length_before_it_is_sent(api, route, media_type):
    host, port = api.base_url.host, api.base_url.port
    head = (
        f"POST {route} HTTP/1.1\r\nHost: {host}:{port}\r\nContent-Type: {media_type}\r\n"
        f"Content-Length: {Limits.max_body_bytes + 1}\r\nConnection: close\r\n\r\n"
    )
    with socket.create_connection((host, port), timeout=60) as connection:
        connection.sendall(head.encode())
        answer = connection.makefile("rb").read()
    assert answer.startswith(b"HTTP/1.1 413") and b"GLYPHSIEVE_MAX_BODY_BYTES" in answer


def test_a_full_queue_takes_no_more(idle_api):
    with limited(max_queued_jobs=1):
        idle_api.post("/v1/jobs", json=TINY_JOB).raise_for_status()
        with refused_by("max_queued_jobs"):
            Http(idle_api, None).build(job())


@pytest.mark.parametrize("limit", fields(Limits), ids=lambda limit: limit.name)
def test_the_manual_states_each_limit(limit):
    manual = (ROOT / "docs" / "inputs.md").read_text(encoding="utf-8")
    assert f"| `GLYPHSIEVE_{limit.name.upper()}` | {limit.default:,} |" in manual
