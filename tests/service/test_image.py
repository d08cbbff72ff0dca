"""The container's image, as far as its file tells."""

import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[2]


def names(requirements):
    return {re.match(r"[\w.-]+", each)[0].lower().replace("_", "-") for each in requirements}


def test_the_image_has_every_library_that_any_part_imports():
    build = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    ours = build["targets"]["wheel"]["packages"]
    imported = {
        module
        for package in ours
        for file in (ROOT / package).rglob("*.py")
        for module in re.findall(
            r"^ *(?:from|import) (\w+)[\w.]*(?: import | as |$)", file.read_text("utf-8"), re.M
        )
    } - {*ours, *sys.stdlib_module_names}
    extras = re.search(r"--constraint \S+ (.*)", (ROOT / "Dockerfile").read_text())[1].split()
    installed = names([*(ROOT / "requirements.txt").read_text().splitlines(), *extras])
    providers = packages_distributions()
    assert {"jax", "numba"} <= imported
    assert [each for each in imported if not names(providers[each]) & installed] == []
