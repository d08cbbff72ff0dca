"""Programs for a release keep working. Each surface-VERSION.txt lists what one offered."""

from pathlib import Path

import pytest

import glyphsieve
from tests.compatibility.surface import public_names, surface
from tests.service.helpers import connect

HERE = Path(__file__).parent
PAGE = HERE.parents[1] / "docs" / "python.md"
RELEASED = {"fonts": ["termes-regular", "heros-italic"], "alphabet": "agé8o", "leaves": 24}


def test_every_public_name_is_documented():
    named = public_names(PAGE)
    assert {f"glyphsieve.{name}" for name in glyphsieve.__all__} <= named.keys()
    assert [name for name, value in named.items() if not value.__doc__] == []


def test_all_that_a_release_offered_is_still_offered(redis_url):
    with connect(redis_url) as api:
        offered = set(surface(PAGE, api.get("/openapi.json").json()))
    records = sorted(HERE.glob("surface-*.txt"))
    assert records
    for record in records:
        assert sorted(set(record.read_text("utf-8").splitlines()) - offered) == [], record.name


@pytest.mark.parametrize(
    ("rule", "tree_id"),
    [
        ("baird-mallows", "6f5664c6a064ad546336"),
        ("martingale", "1266d35e830a881d61de"),
        ("ranked", "ea28d636a4bed6f89f66"),
    ],
)
def test_a_released_rule_builds_the_tree_that_it_built(rule, tree_id):
    """The ids are those of 0.1.0, with the pinned libraries on x86-64."""
    assert glyphsieve.build(**RELEASED, rule=rule, target_error=0.05, seed=3).id == tree_id
