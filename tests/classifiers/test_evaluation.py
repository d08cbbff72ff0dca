import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from classifiers import Examples
from classifiers.evaluation import measure, reject_rate
from classifiers.model import NO_CLASS, Ranking
from preclassifier.tree.contents import GlyphClass


def test_only_symbols_count_and_no_answer_is_an_error():
    classes = [GlyphClass("serif", "b"), GlyphClass("serif", "a"), GlyphClass("sans", "a")]
    examples = Examples.of_attributes(np.zeros((5, 1)), "aabbz")
    answers = Ranking(
        np.array([1, 2, 1, NO_CLASS, 0]),
        np.array([0, 0, 0, NO_CLASS, NO_CLASS]),
        np.array([0.9, 0.2, 0.5, 0.0, 0.1]),
    )
    found = measure(lambda batch: answers, classes, examples)
    assert (found.glyphs, found.error, found.top_two_error, found.reject_rate) == (5, 0.6, 0.4, 0.8)


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.booleans(), st.integers(0, 5)), min_size=1, max_size=30))
def test_the_reject_rate_is_the_best_that_any_threshold_gives(answers):
    wrong, confidence = np.array(answers).T
    allowed = [0]
    for threshold in set(confidence):
        accepted = wrong[confidence >= threshold]
        if accepted.mean() <= 0.25:
            allowed.append(len(accepted))
    assert reject_rate(wrong == 1, confidence / 5, 0.25) == 1 - max(allowed) / len(answers)
