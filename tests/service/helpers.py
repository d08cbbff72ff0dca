"""Steps that many tests of the service share."""

import csv
import io
import zipfile
from contextlib import contextmanager

import httpx
from PIL import Image

from glyphsieve.client import Client
from service.server import background_api

DIGITS = {"fonts": ["termes-regular", "heros-regular"], "alphabet": "0123456789"}
JOB = {**DIGITS, "target_error": 0.02, "leaves": 64, "seed": 0}
TINY_JOB = {"fonts": ["termes-regular"], "alphabet": "ox", "target_error": 0.05, "leaves": 4}


@contextmanager
def connect(redis_url, api_key=None):
    """An API of its own over this Redis, and a client that sends no key."""
    with (
        background_api(redis_url, api_key=api_key) as url,
        httpx.Client(base_url=url, timeout=120, trust_env=False) as http,
    ):
        yield http


def build(api, request):
    """Post a job, wait for its end, and return it as JSON."""
    with Client(str(api.base_url)) as client:
        return client.wait(client.submit(request).id, timeout_seconds=300).model_dump(mode="json")


def samples(api, **request):
    """(row of metadata.csv, PNG) for each generated image."""
    answer = api.post("/v1/samples", json={**request, "format": "zip"}).raise_for_status()
    with zipfile.ZipFile(io.BytesIO(answer.content)) as archive:
        rows = csv.DictReader(io.StringIO(archive.read("metadata.csv").decode()))
        return [(row, archive.read(row["file_name"])) for row in rows]


def look_up(api, tree_id, images, **params):
    files = [("images", (f"{index}.png", image)) for index, image in enumerate(images)]
    return api.post(f"/v1/trees/{tree_id}/lookup", files=files, params=params)


def encode(image, image_format="PNG"):
    file = io.BytesIO()
    image.save(file, image_format)
    return file.getvalue()


def blank_png():
    return encode(Image.new("L", (20, 20), 255))


def assert_problem(answer, status, *words):
    assert answer.status_code == status, answer.text
    assert answer.headers["content-type"] == "application/problem+json"
    assert answer.json()["status"] == status
    for word in words:
        assert word in answer.json()["detail"]
