"""Limits and the variables that set them."""

import math
from dataclasses import fields

import pytest

from glyphsieve_io import InputError, LimitError
from glyphsieve_io.limits import Limits, check_limit, limits
from tests.glyphsieve_io.helpers import limited


@pytest.mark.parametrize("name", [field.name for field in fields(Limits)])
def test_each_limit_is_set_by_the_variable_that_its_refusal_names(name):
    with limited(**{name: " 1_000 "}):
        check_limit(name, 1000, "the amount")
        for value in (1001, 10**400, math.inf, math.nan):
            with pytest.raises(LimitError, match=f"limit of 1,000.*GLYPHSIEVE_{name.upper()}"):
                check_limit(name, value, "the amount")


@pytest.mark.parametrize("text", ["0", "-1", "1.5", "1e6", "10MB"])
def test_a_variable_that_is_no_whole_number_is_refused(text):
    with limited(max_batch=text), pytest.raises(InputError, match="GLYPHSIEVE_MAX_BATCH"):
        limits()


def test_an_empty_variable_leaves_the_default():
    with limited(max_batch=""):
        assert limits().max_batch == Limits.max_batch
