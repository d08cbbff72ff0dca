import numpy as np
import pytest

import classifiers
from classifiers import Classifier, Examples
from classifiers.batch import Batch
from classifiers.cascade import PASSED_ON, choose_acceptance
from tests.classifiers import printed

STAGES = {
    "method": "cascade",
    "fast": {"method": "difference-boosting"},
    "slow": {"method": "bayes"},
}
TRIALS = 400


def examples():
    return Examples.generated(printed.sources("0123456789ae"), 200)


@pytest.fixture(scope="module")
def cascade():
    return classifiers.train(examples(), STAGES | {"accepted_error": 0.02})


def test_the_bound_holds_where_the_papers_rule_fails():
    """Every answer errs a little more than is allowed, so any threshold breaks the promise."""
    random, ours, papers = np.random.default_rng(0), 0, 0
    for _ in range(TRIALS):
        wrong, sureness = random.random(2000) < 0.0505, random.random(2000)
        ours += choose_acceptance(wrong, sureness, 0.05, 0.9).passed_on < 1
        surest_first = wrong[np.argsort(-sureness)]
        papers += surest_first[:1000].mean() <= 0.05
    assert ours <= 0.1 * TRIALS
    assert papers > 0.3 * TRIALS


def test_the_stated_bound_covers_the_true_error_and_little_is_passed_on():
    """An answer of sureness s errs with chance (1 - s)^8, so above t the error is (1 - t)^8 / 9."""
    random, broken = np.random.default_rng(1), 0
    for _ in range(TRIALS):
        sureness = random.random(3000)
        acceptance = choose_acceptance(
            random.random(3000) < (1 - sureness) ** 8, sureness, 0.03, 0.9
        )
        broken += (1 - acceptance.threshold) ** 8 / 9 > acceptance.accepted_error_bound
        assert acceptance.accepted_error_bound <= 0.03
        assert acceptance.passed_on <= 0.31
    assert broken <= 0.1 * TRIALS


def test_tied_confidences_are_passed_on_together():
    sureness = np.repeat([0.5, 1.0], [300, 700])
    acceptance = choose_acceptance(np.arange(1000) < 100, sureness, 0.01, 0.95)
    assert (acceptance.threshold, round(acceptance.passed_on, 6)) == (0.5, 0.3)
    assert acceptance.accepted_error_bound == pytest.approx(
        1 - (0.05 / len(PASSED_ON)) ** (1 / 700)
    )


def test_each_glyph_is_answered_by_the_stage_that_the_threshold_picks(cascade):
    model, batch = cascade.model, Batch(printed.fresh(20, symbols="0123456789ae")[0])
    for tree in (None, printed.tree(), printed.tree("martingale")):
        fast, slow = (
            Classifier(stage, cascade.settings, cascade.classes).rank(batch, tree)
            for stage in (model.fast, model.slow)
        )
        sure = fast.confidence > model.acceptance.threshold
        # The gate often leaves one symbol, and so nothing to be unsure of.
        assert sure.mean() > 0.3 and (tree is printed.tree() or not sure.all())
        for found, quick, careful in zip(cascade.rank(batch, tree), fast, slow, strict=True):
            assert np.array_equal(found, np.where(sure, quick, careful))


def test_a_file_keeps_both_stages_and_the_bound(cascade):
    loaded, (images, _) = Classifier.from_bytes(cascade.to_bytes()), printed.fresh(3)
    assert loaded.recognize(images) == cascade.recognize(images)
    assert 0 < loaded.summary().findings["accepted_error_bound"] <= 0.02
    assert not loaded.model.warnings()


def test_a_bound_that_cannot_be_shown_passes_everything_on():
    hopeless = classifiers.train(examples(), STAGES | {"accepted_error": 1e-4}).model
    assert hopeless.acceptance.passed_on == 1
    assert "slow method answers everything" in hopeless.warnings()[0]


def test_copies_of_a_few_glyphs_cannot_buy_a_bound():
    images, labels = printed.fresh(2, symbols="0123456789ae")
    copied = Examples.of_images(list(images) * 60, list(labels) * 60)
    seen, unseen = copied.split(0.2, 0)
    assert len(unseen) and not np.isin(unseen.fingerprints, seen.fingerprints).any()
    model = classifiers.train(copied, STAGES | {"accepted_error": 0.05}).model
    assert model.acceptance.passed_on == 1


def test_a_mistake_that_is_often_repeated_raises_the_bound():
    wrong, sureness = np.arange(2000) == 0, np.linspace(1, 0, 2000)
    assert choose_acceptance(wrong, sureness, 0.01, 0.95).passed_on == 0
    assert choose_acceptance(wrong, sureness, 0.01, 0.95, 1 + 104 * wrong).passed_on == 1
