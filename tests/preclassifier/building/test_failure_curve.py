from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from preclassifier.building.failure_curve import curve_gains, failure_curve


def curve_of(*classes):
    """Each class is its batches of (samples, failures)."""
    counts = Counter(samples=1, work=1)
    for batches in classes:
        drawn = 0
        for samples, failures in batches:
            drawn += samples
            counts.update(curve_gains(drawn, samples, failures))
    return [(point.drawn, point.samples, point.failures) for point in failure_curve(counts)]


def test_classes_are_pooled_by_how_many_samples_they_had_had():
    first, second = [(400, 40), (400, 4), (0, 0), (800, 0)], [(400, 20), (400, 2)]
    assert curve_of(first, second) == [(192, 800, 60), (768, 800, 6), (1536, 800, 0)]


def test_a_band_that_few_classes_reached_joins_the_next():
    assert curve_of([(200, 0)], *[[(400, 40)]] * 10) == [(192, 4200, 400)]


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.lists(st.tuples(st.integers(5, 5000), st.integers(0, 5)))))
def test_every_sample_and_failure_is_counted_once(classes):
    points = curve_of(*classes)
    batches = [batch for each in classes for batch in each]
    assert [sum(point[column + 1] for point in points) for column in (0, 1)] == [
        sum(batch[column] for batch in batches) for column in (0, 1)
    ]
    assert [point[0] for point in points] == sorted({point[0] for point in points})
