"""The console's files as they are served. These need no browser."""

import re
from pathlib import Path

import pytest

from service import console
from tests.service.helpers import assert_problem

STATIC = Path(console.__file__).with_name("static")
FILES = sorted(path for path in STATIC.rglob("*.*") if not path.name.startswith("."))
# A module's imports, and the page's links to files.
REFERENCE = re.compile(r'from "(\.[^"]+)"|"console/([^"]+)"')


def test_every_file_is_served_with_its_type_and_the_policy(api):
    for path in FILES:
        answer = api.get(f"/console/{path.relative_to(STATIC).as_posix()}")
        assert answer.content == path.read_bytes()
        assert answer.headers["content-type"] == console.MEDIA_TYPES[path.suffix]
        assert answer.headers["content-security-policy"].startswith("default-src 'none'")


@pytest.mark.parametrize("path", ["/", "/docs"])
def test_a_page_allows_nothing_inline_or_foreign_and_is_revalidated(api, path):
    answer = api.get(path)
    assert answer.content == (STATIC / "index.html").read_bytes()
    assert not re.search(r"unsafe|\*|http|data:", answer.headers["content-security-policy"])
    assert api.get(path, headers={"If-None-Match": answer.headers["etag"]}).status_code == 304


@pytest.mark.parametrize(
    "name", ["gone.js", "", "lib", "..%2F__init__.py", "main.js/x/%2e%2e", "%00", "x" * 300]
)
def test_nothing_else_is_served(api, name):
    assert_problem(api.get(f"/console/{name}"), 404)


def test_the_files_that_are_referred_to_are_the_files_that_exist():
    wanted = {
        (path.parent / (imported or linked)).resolve()
        for path in FILES
        for imported, linked in REFERENCE.findall(path.read_text(encoding="utf-8"))
    }
    assert wanted == {path.resolve() for path in FILES if path.name != "index.html"}
