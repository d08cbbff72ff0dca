import pkgutil
import re
from operator import attrgetter
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "architecture.md"


def test_every_promised_name_exists_and_is_documented():
    section = PAGE.read_text("utf-8").split("## Public names")[1].split("\n## ")[0]
    rows = [re.findall(r"`([\w.]+)`", line) for line in section.splitlines() if line[:3] == "| `"]
    named = {
        f"{owner}.{name}": attrgetter(name)(pkgutil.resolve_name(owner))
        for owner, *names in rows
        for name in names
    }
    assert "preclassifier.Tree.lookup" in named
    assert [name for name, value in named.items() if not value.__doc__] == []
