import string

import pytest

import glyphsieve


@pytest.fixture(scope="session")
def tree():
    alphabet = string.ascii_letters + "0123456789.,-'\"<&"
    return glyphsieve.build(
        fonts=["termes-regular"], alphabet=alphabet, target_error=0.1, leaves=8, threads=1
    )


@pytest.fixture(scope="session")
def tree_file(tree, tmp_path_factory):
    tree.save(path := tmp_path_factory.mktemp("lines") / "tree.npz")
    return path
