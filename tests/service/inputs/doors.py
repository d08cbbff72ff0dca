"""The two ways in, behind one interface, so that each kind of input is tested through both."""

import csv
import io
import json
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from typer.testing import CliRunner

import preclassifier
from glyphsieve.client import Client
from glyphsieve_io import decode_image
from service.cli import app
from tests.service.helpers import look_up


class Refused(Exception):
    """A 4xx problem document, or exit code 2 with one line on standard error."""


class Generated(NamedTuple):
    rows: list[dict]
    images: list[np.ndarray]
    warnings: str

    @classmethod
    def of(cls, read, warnings):
        rows = list(csv.DictReader(io.StringIO(read("metadata.csv").decode())))
        return cls(rows, [decode_image(read(row["file_name"])) for row in rows], " ".join(warnings))

    @property
    def symbols(self):
        return [row["symbol"] for row in self.rows]

    @property
    def pixels(self):
        return [image.tolist() for image in self.images]


class Http:
    """A font is an id, or the bytes of a file."""

    def __init__(self, api, tree_id):
        self._api, self._tree_id = api, tree_id

    def generate(self, alphabet, fonts=("termes-regular",), **fields):
        ids = [id for font in fonts for id in self._font_ids(font)]
        body = {"fonts": ids, "alphabet": alphabet, "format": "zip", **fields}
        answer = self._post_json("/v1/samples", json.dumps(body))
        archive = zipfile.ZipFile(io.BytesIO(answer.content))
        return Generated.of(archive.read, json.loads(answer.headers["Glyphsieve-Warnings"]))

    def look_up(self, images, tree=None, **options):
        answer = look_up(self._api, tree.id if tree else self._tree_id, images, **options)
        return _accepted(answer).json()["results"]

    def build(self, job_file):
        with Client(str(self._api.base_url)) as client:
            job = client.wait(self._post_json("/v1/jobs", job_file).json()["id"])
            return preclassifier.Tree.from_bytes(client.tree_file(job.tree_id))

    def _font_ids(self, font):
        if isinstance(font, str):
            return [font]
        answer = _accepted(self._api.post("/v1/fonts", files={"file": ("font.ttf", font)}))
        return [face["id"] for face in answer.json()["fonts"]]

    def _post_json(self, route, content):
        headers = {"Content-Type": "application/json"}
        return _accepted(self._api.post(route, content=content, headers=headers))


def _accepted(answer):
    if answer.is_client_error:
        assert answer.headers["content-type"] == "application/problem+json"
        raise Refused(answer.json()["detail"])
    return answer.raise_for_status()


class CommandLine:
    """As `Http`. An alphabet that is bytes is the content of an alphabet file."""

    def __init__(self, api, tree_file, folder):
        self._url, self._tree_file, self._folder = api.base_url, tree_file, folder

    def generate(self, alphabet, fonts=("termes-regular",), defects=None, **fields):
        out = Path(tempfile.mkdtemp(dir=self._folder))
        if isinstance(alphabet, bytes):
            words = ["--alphabet-file", self._saved(alphabet, ".txt")]
        else:
            words = ["--alphabet", alphabet]
        for font in fonts:
            words += ["--font", font if isinstance(font, str) else self._saved(font, ".ttf")]
        if defects is not None:
            words += ["--defects", self._saved(json.dumps(defects).encode(), ".json")]
        result = self.run("generate", "--out", out, *words, **fields)
        return Generated.of(lambda name: (out / name).read_bytes(), result["warnings"])

    def look_up(self, images, tree=None, **options):
        data = tree.to_bytes() if tree else self._tree_file.read_bytes()
        return self.look_up_in(data, images, **options)

    def look_up_in(self, tree_bytes, images, **options):
        tree_file = self._saved(tree_bytes, ".npz")
        paths = [self._saved(image, ".png") for image in images]
        results = self.run("lookup", tree_file, *paths, **options)["results"]
        return [{key: result[key] for key in result if key != "file"} for result in results]

    def build(self, job_file):
        out = self._saved(b"", ".npz")
        self.run("build", self._saved(job_file, ".json"), out=out, url=self._url)
        return preclassifier.load(out)

    def run(self, *words, **options):
        words += tuple(f"--{name}={value}" for name, value in options.items())
        result = CliRunner().invoke(app, [*map(str, words), "--json"], catch_exceptions=False)
        if result.exit_code == 2:
            assert (result.stdout, result.stderr.count("Error: ")) == ("", 1)
            raise Refused(result.stderr)
        assert result.exit_code in (0, 3), result.stderr
        return json.loads(result.stdout)

    def _saved(self, data, suffix):
        with tempfile.NamedTemporaryFile(dir=self._folder, suffix=suffix, delete=False) as file:
            file.write(data)
        return Path(file.name)
