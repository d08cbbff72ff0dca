"""The `defects` object: its distributions, what it refuses, and how presets fill it in."""

import json
import math

import pytest
from pydantic import ValidationError
from scipy import stats

from defect_model import Defects, FontSource
from defect_model.parameters import PARAMETERS, PRINTING, TANGENTS
from defect_model.presets import PRESETS
from tests.defect_model.helpers import TERMES, draw, pixels
from tests.glyphsieve_io.helpers import limited


def request(parameter, value):
    given = {parameter.name: value}
    return {"tangents": given} if parameter in TANGENTS else given


@pytest.mark.parametrize(
    ("name", "given", "law"),
    [
        ("skew", {"uniform": [-3, 5]}, stats.uniform(-3, 8)),
        ("skew", {"normal": [1, 2]}, stats.truncnorm(-4, 4, 1, 2)),
        # An impossible draw is left out. It is not moved to the limit, where it would pile up.
        ("blur", {"normal": [0.2, 0.4]}, stats.truncnorm(-0.5, 4, 0.2, 0.4)),
        ("rotation", {"uniform": [-0.1, 0.1]}, stats.uniform(-0.1, 0.2)),
    ],
)
def test_drawn_values_follow_their_distribution(name, given, law):
    values = draw(count=10_000, size=5.0, **{name: given}).parameters[name]
    assert stats.kstest(values, law.cdf).pvalue > 0.001
    assert law.support()[0] <= values.min() <= values.max() <= law.support()[1]


@pytest.mark.parametrize(
    "given", [3, 3.0, {"uniform": [3, 3]}, {"normal": [3, 0]}, {"normal": [3, 1e-300]}], ids=str
)
def test_a_distribution_without_spread_is_a_constant(given):
    assert set(draw(count=20, skew=given).parameters["skew"]) == {3.0}


@pytest.mark.parametrize("parameter", PARAMETERS, ids=lambda parameter: parameter.name)
def test_no_parameter_takes_an_absurd_value(parameter):
    low, high = parameter.low, parameter.high
    for bad in (math.nan, math.inf, -math.inf, 1e300, 10**400, low - 0.001, high + 0.001):
        for value in (bad, {"uniform": [bad, high]}, {"uniform": [low, bad]}, {"normal": [bad, 0]}):
            with pytest.raises(ValidationError, match=parameter.name):
                Defects.model_validate(request(parameter, value))
    for deviation in (math.nan, math.inf, -1, 1e300):
        with pytest.raises(ValidationError, match=parameter.name):
            Defects.model_validate(request(parameter, {"normal": [low, deviation]}))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"blurr": 1}', "blurr"),
        ('{"tangents": {"twist": 0.1}}', "twist"),
        ('{"tangents": "no"}', "tangents"),
        ('{"preset": "nice"}', "baird"),
        ('{"blur": NaN}', "finite"),
        ('{"blur": true}', "blur"),
        ('{"blur": "0.7"}', "give a number"),
        ('{"blur": [0, 1]}', "give a number"),
        ('{"blur": {"gamma": [1, 2]}}', "give a number"),
        ('{"blur": {"uniform": [1]}}', "uniform"),
        ('{"blur": {"uniform": [0, 1], "normal": [1, 1]}}', "normal"),
        ('{"blur": {"uniform": [2, 1]}}', "swap"),
        ('{"size": 1, "resolution": 72}', "raise the lowest size"),
        ('{"size": 500, "resolution": 4800}', "GLYPHSIEVE_MAX_GLYPH_PIXELS"),
    ],
)
def test_a_refusal_names_its_cause(text, message):
    with pytest.raises(ValidationError, match=message):
        Defects.model_validate_json(text)


def test_the_limit_on_glyph_size_counts_stretch_and_can_be_changed():
    with limited(max_glyph_pixels=100):
        Defects(size=100, resolution=72, x_scale=1, y_scale=1)
        with pytest.raises(ValidationError, match="over the limit of 100"):
            Defects(size=100, resolution=72, x_scale=1.5, y_scale=1)


@pytest.mark.parametrize("preset", PRESETS)
def test_resolved_json_means_the_same_under_any_preset(preset):
    defects = Defects(preset=preset, blur=0.5, tangents={"axis": 0.01})
    stored = json.loads(json.dumps(defects.resolved(), allow_nan=False))
    assert Defects(**stored).resolved() == stored
    expected = pixels(FontSource(TERMES, "a", defects, 0).open().draw("test", 0, 10))
    for other in PRESETS:
        source = FontSource(TERMES, "a", Defects(**stored | {"preset": other}), 0)
        assert pixels(source.open().draw("test", 0, 10)) == expected


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_names_only_parameters_and_turns_every_tangent_on(preset):
    assert set(PRESETS[preset]) <= {parameter.name for parameter in PARAMETERS}
    spreads = Defects(preset=preset).spreads()
    assert all(spreads[tangent.name].low < spreads[tangent.name].high for tangent in TANGENTS)


def test_what_is_given_replaces_only_that_part_of_the_preset():
    preset = Defects(preset="baird").resolved()
    assert Defects(preset="baird", blur=0).resolved() == preset | {"blur": 0}
    tangents = Defects(preset="baird", tangents={"axis": 0}).resolved()["tangents"]
    assert tangents == preset["tangents"] | {"axis": 0}
    assert set(Defects(tangents=False).resolved()["tangents"].values()) == {0}


def test_the_baird_preset_has_the_size_and_resolution_of_the_paper_and_no_additions():
    values = Defects(preset="baird").resolved()
    assert (values["resolution"], values["size"]) == (300, {"uniform": [7.5, 12.5]})
    assert not any(values[parameter.name] for parameter in PRINTING)
