from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom, binomtest

from defect_model import Defects, FontSource
from defect_model.datasets import Dataset
from defect_model.fonts import bundled_face
from glyphsieve_io import InputError
from preclassifier.audits.auditing import audit
from preclassifier.audits.verdicts import samples_needed, verdict_of
from preclassifier.building import stages
from preclassifier.plan import Plan
from tests.defect_model.datasets.helpers import SCANNER, scanned

SYMBOLS = "oxl"


@pytest.fixture(scope="module")
def tree():
    face, defects = bundled_face("termes-regular"), Defects.model_validate(SCANNER)
    sources = [FontSource(face, symbol, defects, 0) for symbol in SYMBOLS]
    return stages.build(sources, Plan(target_error=0.02, leaves=8))


@pytest.fixture(scope="module")
def glyphs():
    return scanned(SYMBOLS, 200, pages=2)


def mislabelled(dataset, count):
    """The first `count` glyphs, which are all o, are called x."""
    labels = dataset.labels.copy()
    labels[:count] = "x"
    return replace(dataset, labels=labels)


def test_the_figures_are_those_of_plain_lookups(tree, glyphs):
    dataset = mislabelled(glyphs, 40)
    result = audit(tree, dataset, confidence=0.9)
    report, rows = result.report, np.flatnonzero(~dataset.repeats)
    shortlists = tree.lookup([dataset.image(row) for row in rows])
    missed = [
        r for r, s in zip(rows, shortlists, strict=True) if dataset.labels[r] not in s.symbols
    ]
    assert result.missed_rows.tolist() == [miss.row for miss in report.missed] == missed
    assert (report.verdict, report.samples, report.misses) == ("violated", len(rows), len(missed))
    assert report.mean_symbols == pytest.approx(np.mean([len(s.symbols) for s in shortlists]))
    for tally in (report, *report.symbols, *report.groups):
        exact = binomtest(tally.misses, tally.samples, alternative="less").proportion_ci(0.9)
        assert tally.upper_bound == pytest.approx(exact.high)
    assert [each.symbol for each in report.symbols if each.over_target] == ["x"]
    assert sum(each.misses for each in report.groups) == report.misses


def test_glyphs_of_the_certified_distribution_hold(tree, glyphs):
    report = audit(tree, glyphs).report
    assert (report.verdict, report.target_error, report.samples_needed) == ("holds", 0.02, None)
    assert "within the target of 2%" in report.statement


def test_repeats_cannot_buy_a_verdict(tree, glyphs):
    report = audit(tree, Dataset.joined([glyphs.take([0, 200, 400])] * 200)).report
    assert (report.verdict, report.samples, report.left_out.repeats) == ("too_few_samples", 3, 597)
    assert report.samples_needed == 149  # the least n with 0.98 ** n <= 0.05
    assert "149" in report.statement


def test_strange_labels_and_blanks_are_counted_apart(tree, glyphs):
    blank = np.full((9, 9), 255, np.uint8)
    result = audit(tree, Dataset.of([*glyphs.images()[:3], blank], ["ß", "ß", "fi", "o"]))
    report = result.report
    assert (report.samples, report.verdict) == (0, "too_few_samples")
    assert (report.left_out.outside_alphabet, report.left_out.unreadable) == (3, 1)
    assert [(each.symbol, each.count) for each in report.outside_labels] == [("ß", 2), ("fi", 1)]
    assert result.sheet().width > 0


def test_the_sheet_shows_the_missed_glyph(tree, glyphs):
    dataset = mislabelled(glyphs.take(slice(2)), 1)
    glyph = dataset.image(0)
    windows = np.lib.stride_tricks.sliding_window_view(audit(tree, dataset).sheet(), glyph.shape)
    assert (windows == glyph).all((2, 3)).sum() == 1


@pytest.mark.parametrize("terms", [{"confidence": 95.0}, {"target_error": float("nan")}])
def test_impossible_terms_are_refused(tree, glyphs, terms):
    with pytest.raises(InputError, match=next(iter(terms))):
        audit(tree, glyphs, **terms)


@pytest.mark.parametrize("samples", [50, 299, 1000])
def test_at_the_target_either_verdict_is_rarer_than_its_risk(samples):
    verdicts = np.array([verdict_of(k, samples, 0.01, 0.95) for k in range(samples + 1)])
    chances = binom.pmf(np.arange(samples + 1), samples, 0.01)
    assert chances[verdicts == "holds"].sum() <= 0.05
    assert 0.01 < chances[verdicts == "violated"].sum() <= 0.05


@pytest.mark.parametrize(("misses", "verdict"), [(1, "holds"), (3, "violated")])
def test_the_samples_needed_would_decide(misses, verdict):
    needed = samples_needed(misses, 200, 0.01, 0.95)
    assert verdict_of(round(misses / 200 * needed), needed, 0.01, 0.95) == verdict
    half = needed // 2
    assert verdict_of(round(misses / 200 * half), half, 0.01, 0.95) == "too_few_samples"


def test_no_number_of_samples_decides_an_error_equal_to_the_target():
    assert samples_needed(2, 200, 0.01, 0.95) is None
