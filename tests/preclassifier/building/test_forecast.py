import itertools

import pytest

from preclassifier.building import forecast
from preclassifier.plan import Plan
from tests.classifiers import printed


def test_a_busy_spell_while_it_times_samples_does_not_raise_a_forecast(monkeypatch):
    def seconds(busy_calls):
        slowness = itertools.chain([3] * busy_calls, itertools.repeat(1))
        monkeypatch.setattr(forecast, "_time_class", lambda _: (1e-3, 5e-6 * next(slowness)))
        return forecast.forecast(printed.sources(), Plan(), 16, grows=True).population_seconds

    assert seconds(busy_calls=200) == pytest.approx(seconds(busy_calls=0))
    assert seconds(busy_calls=10_000) > 2 * seconds(busy_calls=0)
