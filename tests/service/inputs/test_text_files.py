"""Job and alphabet files however an editor saved them."""

import json

import pytest

from tests.service.helpers import TINY_JOB
from tests.service.inputs.doors import Http, Refused

JOB = json.dumps(TINY_JOB | {"alphabet": "éx"}, indent=2, ensure_ascii=False)
SAVED_AS = [
    ("utf-8-sig", "\r\n"),
    ("utf-8", "\r\n\r\n"),
    ("utf-16", "\r\n"),
    ("utf-16-be", "\r"),
    ("utf-32", "\n"),
]


def saved(text, encoding, line_end):
    return f"\n{text}\n".replace("\n", line_end).encode(encoding)


@pytest.fixture(scope="module")
def clean_tree(api):
    return Http(api, None).build(JOB.encode())


@pytest.mark.parametrize("form", SAVED_AS[::2], ids=lambda form: form[0])
def test_a_job_file_gives_the_same_tree(door, clean_tree, form):
    assert door.build(saved(JOB, *form)).to_bytes() == clean_tree.to_bytes()


@pytest.mark.parametrize("form", SAVED_AS, ids=lambda form: form[0])
def test_an_alphabet_file_gives_the_same_images(command_line, http, form):
    found, clean = command_line.generate(saved("é\nß x\t€", *form)), http.generate("éßx€")
    assert (found.rows, found.pixels, found.warnings) == (clean.rows, clean.pixels, "")


@pytest.mark.parametrize("encoding", ["latin-1", "mac-roman"])
def test_a_legacy_code_page_is_named(door, command_line, encoding):
    with pytest.raises(Refused, match=r"not UTF-8.*Latin-1"):
        door.build(JOB.encode(encoding))
    with pytest.raises(Refused, match=r"\.txt is not UTF-8.*line 2.*Latin-1"):
        command_line.generate("a\né".encode(encoding))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not JSON"),
        ('{"alphabet": "ab",\n}', "line 2"),
        ("{“alphabet”: “ab”}", "double quotes"),
        ('{"seed": 1, "seed": 2}', "given twice"),
        ('{"alphabets": "ab"}', 'Did you mean "alphabet"'),
        ('{"alphabet": "\\ud800"}', "surrogate"),
        ('["ab"]', "JSON object"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistyped_job_file_is_refused_with_its_cause(door, text, cause):
    with pytest.raises(Refused, match=cause):
        door.build(text.encode())
