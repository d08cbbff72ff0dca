from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binomtest

from defect_model import Defects, FontSource
from defect_model.datasets import Dataset, Place
from defect_model.fonts import bundled_face
from glyphsieve_io import InputError
from preclassifier.audits.auditing import audit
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


def unnamed(dataset):
    return replace(dataset, groups=np.full(len(dataset), ""))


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
    report = audit(tree, unnamed(glyphs)).report
    assert (report.verdict, report.target_error, report.samples_needed) == ("holds", 0.02, None)
    assert "within the target of 2%" in report.statement


def test_repeats_cannot_buy_a_verdict(tree, glyphs):
    report = audit(tree, Dataset.joined([unnamed(glyphs).take([0, 200, 400])] * 200)).report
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


def test_copies_of_a_missed_glyph_count_as_lookup_meets_them(tree, glyphs):
    good = unnamed(glyphs)
    dataset = Dataset.joined([good, *[mislabelled(good.take([0]), 1)] * 32])
    report = audit(tree, dataset).report
    pairs = zip(dataset.labels, tree.lookup(dataset.images()), strict=True)
    error = np.mean([label not in shortlist.symbols for label, shortlist in pairs])
    assert report.error == pytest.approx(error) and error > 0.05
    assert (report.rows, report.verdict) == (len(dataset), "too_few_samples")
    assert report.lower_bound < 0.02 < error < report.upper_bound
    assert f"{report.rows_missed} of 632 glyphs" in report.statement


def test_a_margin_does_not_make_a_repeat_new(tree, glyphs):
    images = [np.pad(glyphs.image(0), width, constant_values=255) for width in range(200)]
    assert audit(tree, Dataset.of(images, ["o"] * 200)).report.samples == 1


@pytest.mark.parametrize(
    ("pages", "verdict", "words"),
    [
        (1, "too_few_samples", "says nothing of other pages"),
        (3, "too_few_samples", "pages or writers like these are needed"),
        (100, "holds", "drawn as these 100 were"),
    ],
)
def test_the_page_is_the_unit_of_a_verdict(tree, glyphs, pages, verdict, words):
    dataset = replace(glyphs, groups=(np.arange(len(glyphs)) % pages).astype(str))
    report = audit(tree, dataset).report
    assert (report.verdict, report.group_count) == (verdict, pages)
    assert report.upper_bound < min(0.02, report.new_groups_upper_bound)
    assert words in report.statement
    assert verdict == "holds" or report.groups_needed > pages


def test_a_lookup_that_would_read_the_files_otherwise_is_told(tree, glyphs):
    assert audit(tree, glyphs).report.auto_polarity_error is None
    # Ink that touches the border hides the polarity of a light glyph from a lookup.
    saved = [255 - image for image in unnamed(glyphs).images()]
    saved[::10] = [image[4:-4] if len(image) > 12 else image for image in saved[::10]]
    dataset = replace(Dataset.of([255 - i for i in saved], glyphs.labels), inverted=np.array([1]))
    report = audit(tree, dataset).report
    for polarity, error in (("light", report.error), ("auto", report.auto_polarity_error)):
        pairs = zip(dataset.labels, (tree.lookup([i], polarity)[0] for i in saved), strict=True)
        assert error == pytest.approx(np.mean([s not in found.symbols for s, found in pairs]))
    assert "told light polarity" in report.statement


def test_an_audit_of_aligned_glyphs_says_that_it_is_optimistic(tree, glyphs):
    assert "optimistic" not in audit(tree, glyphs).report.statement
    assert "optimistic" in audit(tree, replace(glyphs, aligned=np.array([1]))).report.statement


def test_mostly_blank_images_cannot_hold(tree, glyphs):
    blanks = [np.full((9, 9 + width), 255, np.uint8) for width in range(700)]
    report = audit(tree, Dataset.joined([unnamed(glyphs), Dataset.of(blanks, "o" * 700)])).report
    assert (report.verdict, report.left_out.unreadable) == ("too_few_samples", 700)
    assert "700 are blank" in report.suspicions[0]


def test_a_miss_says_where_it_lies(tree, glyphs):
    place = Place("book.tif", 2, (10, 20, 30, 45), 7)
    (miss,) = audit(tree, Dataset.of([glyphs.image(0)], ["x"], places=[place])).report.missed
    assert (miss.file, miss.page, miss.box, miss.place) == (*place[:3], str(place))


def test_a_report_from_before_rows_were_counted_opens(tree, glyphs):
    report = audit(tree, glyphs).report
    stored = report.model_dump_json(exclude={"rows", "rows_missed", "suspicions", "group_count"})
    assert type(report).model_validate_json(stored).rows == report.samples
