"""Trees built from real glyphs."""

from dataclasses import replace

import numpy as np
import pytest

from defect_model import Defects, FontSource
from defect_model.datasets import Dataset, hold_out
from defect_model.datasets.deformation import Deformation
from defect_model.datasets.source import GlyphSource
from defect_model.datasets.split import Split
from defect_model.fonts import bundled_face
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
