import pytest

from tests.service.inputs.doors import CommandLine, Http


@pytest.fixture
def http(api, tree_id):
    return Http(api, tree_id)


@pytest.fixture
def command_line(api, tree_file, tmp_path):
    return CommandLine(api, tree_file, tmp_path)


@pytest.fixture(params=["http", "command_line"])
def door(request):
    return request.getfixturevalue(request.param)
