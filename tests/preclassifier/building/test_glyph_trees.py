"""Trees built from real glyphs."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from defect_model import Defects, FontSource
from defect_model.datasets import Dataset, hold_out
from defect_model.datasets.deformation import Deformation
from defect_model.datasets.source import GlyphSource
from defect_model.datasets.split import Split
from defect_model.defects import Tangents
from defect_model.fonts import bundled_face
from glyphsieve_io.bitmaps import binarize
from preclassifier import Tree, merge
from preclassifier.audits.auditing import audit
from preclassifier.building import stages
from preclassifier.plan import Plan
from tests.defect_model.datasets.helpers import scanned

PLAN = Plan(target_error=0.05, leaves=24)
AS_THEY_ARE = Deformation(tangents=False, rescan=False)


@pytest.fixture(scope="module")
def glyphs():
    return scanned("aceos", 24, pages=4)


def sources(dataset, deformation=None, share=0.25, seed=0):
    split = Split(dataset, share, seed)
    return [GlyphSource(split, s, deformation or Deformation()) for s in split.building]


def held_out(tree):
    return tree.summary().certificate.held_out


def cropped(ink):
    rows, columns = np.flatnonzero(ink.any(1)), np.flatnonzero(ink.any(0))
    return ink[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1].tobytes()


def drawn(source, count=300):
    bitmaps = source.open().draw("test", 0, count).bitmaps
    return {cropped(bitmaps[index]) for index in range(count)}


def test_undeformed_samples_are_exactly_the_glyphs_that_were_not_held_out(glyphs):
    own = glyphs.take((glyphs.labels == "a") & ~hold_out(glyphs, 0.25, 0)).bitmaps()
    assert drawn(sources(glyphs, AS_THEY_ARE)[0]) == {cropped(own[i]) for i in range(len(own))}


def test_tangents_make_one_glyph_endless(glyphs):
    (source,) = sources(glyphs.take([0]), Deformation(rescan=False), share=0)
    assert len(drawn(source)) > 290


def test_hairlines_survive_the_default_deformation():
    pen = np.full((30, 30), 255, np.uint8)
    pen[5:25, 15] = pen[12, 5:25] = 0
    (source,) = sources(Dataset.of([pen], ["+"]), share=0)
    bitmaps = source.open().draw("test", 0, 200).bitmaps
    ink = [bitmaps[index].sum() for index in range(200)]
    assert np.quantile(ink, 0.05) > 0.5 * (pen == 0).sum()


def test_tangents_cut_the_error_on_unseen_glyphs():
    few = scanned("oO0lI1cCsSxX", 40, size={"uniform": [7, 13]}, x_scale={"uniform": [0.85, 1.15]})
    plan = Plan(target_error=0.02, leaves=64)
    plain, deformed = (
        held_out(stages.build(sources(few, deformation, share=0.88), plan))[0]
        for deformation in (AS_THEY_ARE, Deformation(rescan=False))
    )
    assert plain.held_out_by == "glyphs"
    assert deformed.misses < plain.misses / 2


def test_the_certificate_keeps_the_promise_apart_from_what_held_out_glyphs_show(glyphs):
    # The held-out page is in another typeface, and one of its labels is new.
    held = hold_out(glyphs, 0.25, 0)
    strange = scanned("aceos", 24, "bonum-italic", slant=25.0)
    images = [(strange if h else glyphs).image(row) for row, h in enumerate(held)]
    labels = glyphs.labels.copy()
    labels[held.argmax()] = "?"
    dataset = Dataset.of(images, labels.tolist(), glyphs.groups.tolist())
    tree = Tree.from_bytes(stages.build(sources(dataset), PLAN).to_bytes())
    summary, report = tree.summary(), audit(tree, dataset).report
    (real,) = summary.certificate.held_out
    assert summary.certified
    assert summary.audit.error < PLAN.target_error < real.error
    assert (real.held_out_by, real.samples, real.unseen) == ("groups", held.sum() - 1, 1)
    assert (real.samples, real.misses) == (report.samples, report.misses)
    assert real.upper_bound == report.upper_bound
    assert (real.group_count, real.new_groups_upper_bound) == (1, 1)
    assert "says nothing of other pages" in real.statement
    assert real.mean_symbols == pytest.approx(report.mean_symbols)
    assert report.left_out.used_in_building == (~held & ~dataset.repeats).sum()
    assert "deformed copies" in summary.certificate.statement
    assert real.statement.startswith("Measured, not certified")

    # A font that is added later counts, since the shortlist is of symbols.
    slanted = Defects(slant=25.0)
    fonts = [FontSource(bundled_face("bonum-italic"), s, slanted, 0) for s in "aceos"]
    added = [stages.populate(tree.structure, each, PLAN, class_count=5) for each in fonts]
    assert held_out(stages.assemble(tree.structure, added, base=tree))[0].misses < real.misses


def test_a_copy_of_a_building_glyph_is_not_held_out(glyphs):
    copies = replace(glyphs, groups=np.full(len(glyphs), "copies"), is_test=~glyphs.is_test)
    certificate = (
        stages.build(sources(Dataset.joined([glyphs, copies])), PLAN).summary().certificate
    )
    assert certificate.held_out == []
    assert "This tree has none" in certificate.statement


def test_merging_two_divisions_of_a_dataset_voids_the_bound(glyphs):
    first = stages.build(sources(glyphs), PLAN)
    others = [
        stages.populate(first.structure, source, PLAN, class_count=5)
        for source in sources(glyphs, share=0)
    ]
    merged = merge([first, stages.assemble(first.structure, others)])
    assert held_out(first)
    assert not held_out(merged)
    assert audit(merged, glyphs).report.samples == 0
    assert "another dataset" in audit(first, glyphs.take(slice(50))).report.statement


@pytest.fixture(scope="module", params=["gated", "martingale"])
def stored(request, glyphs):
    """Half of the pages held out, and through its file."""
    plan = PLAN.model_copy(update={"rule": request.param})
    return Tree.from_bytes(stages.build(sources(glyphs, share=0.5), plan).to_bytes())


def test_the_held_out_bound_on_other_pages_is_the_audits(stored, glyphs):
    (real,), report = held_out(stored), audit(stored, glyphs).report
    assert (real.group_count, real.new_groups_upper_bound) == (2, report.new_groups_upper_bound)
    assert real.upper_bound < real.new_groups_upper_bound < 1


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d.take(slice(1, None)),
        lambda d: d.take(slice(None, None, -1)),
        lambda d: replace(d, labels=np.roll(d.labels, 1)),
        lambda d: Dataset.of([np.pad(i, 3, constant_values=255) for i in d.images()], d.labels),
    ],
    ids=["a row less", "another order", "other labels", "other margins"],
)
def test_training_glyphs_are_recognised_in_any_dataset(stored, glyphs, change):
    training = change(glyphs.take(~hold_out(glyphs, 0.5, 0)))
    report = audit(stored, training, target_error=0.5).report
    assert (report.samples, report.left_out.used_in_building) == (0, len(training))
    assert f"{len(training)} glyphs are left out" in report.statement


def test_the_rest_of_a_training_page_is_no_new_page(glyphs):
    tree = stages.build(sources(glyphs.take(np.arange(len(glyphs)) % 8 < 4), share=0), PLAN)
    report = audit(tree, glyphs, target_error=0.5).report
    assert (report.samples, report.group_count, report.verdict) == (60, 0, "too_few_samples")


def test_a_file_without_fingerprints_says_what_it_cannot_know(glyphs):
    tree = stages.build(sources(glyphs), PLAN.model_copy(update={"rule": "martingale"}))
    old = Tree(tree.structure, [replace(each, real=None) for each in tree.populations])
    (before,), (now,) = held_out(Tree.from_bytes(old.to_bytes())), held_out(tree)
    assert (before.samples, before.misses) == (now.samples, now.misses)
    assert "says nothing of other pages" in before.statement
    assert audit(old, glyphs).report.samples == now.samples
    assert "does not record which" in audit(old, glyphs.take(slice(1, None))).report.statement


def test_a_tree_of_untouched_grey_glyphs_keeps_its_promise_on_them():
    small = [
        np.array(Image.fromarray(image).resize((12, 12), Image.Resampling.BOX))
        for image in scanned("3589", 60).images()
    ]
    dataset = Dataset.of(small, np.repeat(list("3589"), 60))
    seen = binarize(small[:60], "dark")
    own = sources(dataset, AS_THEY_ARE, share=0)
    assert drawn(own[0], 1000) == {cropped(seen[index]) for index in range(60)}
    zeros = Deformation(tangents=dict.fromkeys(Tangents.model_fields, 0.0), rescan=False)
    assert drawn(sources(dataset, zeros, share=0)[0], 1000) == drawn(own[0], 1000)
    tree = stages.build(own, Plan(target_error=0.004, leaves=64, rule="martingale"))
    assert all(
        s in found.symbols for s, found in zip(dataset.labels, tree.lookup(small), strict=True)
    )


def test_blank_rows_are_counted_and_their_class_is_named(glyphs):
    blanks = Dataset.of(
        [np.full((9, 9), 255, np.uint8)] * 400, "a" * 400, glyphs.groups[:4].tolist() * 100
    )
    summary = stages.build(sources(Dataset.joined([glyphs, blanks])), PLAN).summary()
    (warning,), (real,) = summary.warnings, summary.certificate.held_out
    assert "'a' in dataset:" in warning and "(94.34%)" in warning and "'c'" not in warning
    assert real.unreadable == 100 and "100 are blank" in real.statement


def test_held_out_glyphs_that_another_dataset_built_from_do_not_count(glyphs):
    first = stages.build(sources(glyphs), PLAN)
    others = sources(glyphs.take(slice(1, None)), share=0)
    assert not held_out(stages.build(others, PLAN, base=first))
