import pytest

from preclassifier.building.stages import build
from tests.preclassifier.helpers import GATED, PLAN, sources


@pytest.fixture(scope="session")
def letters():
    return sources("abcehno.l")


@pytest.fixture(scope="session")
def tree(letters):
    return build(letters, PLAN)


@pytest.fixture(scope="session")
def gated(letters):
    return build(letters, GATED)
