"""A certificate stands alone, and hides nothing."""

import warnings
from pathlib import Path

import pytest

import glyphsieve
from defect_model.fonts import bundled_face
from preclassifier import Tree, merge
from preclassifier.building import stages
from preclassifier.plan import Plan
from service.cli.output import print_certificate
from tests.preclassifier.helpers import sources

JOB = {"fonts": ["termes-regular"], "alphabet": "ox", "leaves": 4, "threads": 1}
TERMS = {"target_error": 0.05, "confidence": 0.9, "defects": {"preset": "fax", "blur": 0.5}}


@pytest.fixture(scope="module")
def base():
    return glyphsieve.build(**JOB, **TERMS)


def added(base, **fields):
    return glyphsieve.build(fonts=["heros-bold"], alphabet="e", base_tree=base, **fields)


def test_it_prints_all_of_its_terms(base):
    text = str(base.summary().certificate)
    for words in ("(o x)", "termes-regular", "fax defects", "own blur", "gated", "5%", "90%"):
        assert words in text
    assert "does not cover other fonts" in text and "{" not in text


def test_a_font_file_is_named(tmp_path):
    face = bundled_face("termes-italic")
    (path := tmp_path / "own.otf").write_bytes(face.data + bytes(4))
    tree = glyphsieve.build(**JOB | TERMS | {"fonts": [path]})
    certificate = Tree.from_bytes(tree.to_bytes()).summary().certificate
    assert face.family in certificate.fonts[0].name
    assert certificate.fonts[0].name in certificate.statement


def test_a_released_file_names_its_fonts():
    tree = glyphsieve.load(Path(__file__).parents[2] / "compatibility/schema-1/tree.npz")
    assert "(a g é 8) in termes-regular, heros-italic" in tree.summary().certificate.statement


@pytest.mark.parametrize("rule", ["gated", "ranked"])
def test_a_job_inherits_the_terms_of_its_base(rule):
    base = glyphsieve.build(**JOB, **TERMS, rule=rule)
    with warnings.catch_warnings(action="error"):
        tree = added(base)
    assert tree.populations[-1].terms == base.populations[0].terms
    assert len(tree.summary().certificate.parts) == 1


def test_terms_that_differ_are_both_stated(base):
    with pytest.warns(UserWarning, match="10% for these and 5% in the base.*print.*fax"):
        certificate = added(base, target_error=0.1, defects={}).summary().certificate
    assert [(p.fonts, p.target_error, p.confidence) for p in certificate.parts] == [
        (["termes-regular"], 0.05, 0.9),
        (["heros-bold"], 0.1, 0.9),
    ]
    assert all(words in certificate.statement for words in ("fax", "print", "of 5%", "of 10%"))


def test_a_class_that_is_mostly_blank_is_named():
    faint = {"size": 5, "blur": 1.2, "threshold": 0.5}
    with pytest.warns(UserWarning, match=r"blank.*'\.' in termes-regular \(9"):
        tree = glyphsieve.build(**JOB | {"alphabet": ".M"}, target_error=0.2, defects=faint)
    summary = tree.summary()
    assert summary.certified and summary.warnings[-1] in summary.certificate.statement


@pytest.mark.parametrize("defects", [{}, {"blur": 0.9}])
def test_merging_counts_a_trial_image_once(defects):
    plan = Plan(target_error=0.05, leaves=4)
    first = stages.build(sources("ox"), plan)
    plan = plan.model_copy(update={"confidence": 0.9})
    again = [
        stages.populate(first.structure, s, plan, class_count=4) for s in sources("ox", **defects)
    ]
    second = stages.assemble(first.structure, again)
    trials = [tree.summary().audit for tree in (first, second, merge([first, second]))]
    assert trials[2].samples == trials[0].samples * (2 if defects else 1)
    assert trials[2].upper_bound >= min(trials[0].upper_bound, trials[1].upper_bound)


def test_adding_to_a_simultaneous_tree_tells_the_confidence_that_is_left():
    base = glyphsieve.build(**JOB, **TERMS, simultaneous=True)
    with pytest.warns(UserWarning, match="at once hold with 80% confidence"):
        assert added(base).summary().certificate.confidence == 0.8


def test_the_command_line_rounds_the_trials_bound_up(base, capsys):
    summary = base.summary()
    summary.audit.upper_bound = 0.004441
    print_certificate(summary)
    assert "0.45%" in capsys.readouterr().out
