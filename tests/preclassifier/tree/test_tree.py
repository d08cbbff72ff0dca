import io
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import preclassifier
from glyphsieve_io import InputError
from preclassifier.bounds import upper_bound
from preclassifier.building.stages import assemble, build, populate
from preclassifier.plan import Plan
from preclassifier.population.rules import RULES
from tests.preclassifier import plain
from tests.preclassifier.helpers import PLAN, images, sources


def with_more(tree, more, plan=PLAN, *, base=None):
    populations = [populate(tree.structure, each, plan, class_count=len(more)) for each in more]
    return assemble(tree.structure, populations, base=base)


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "gated"])
def test_fresh_samples_from_another_seed_bear_out_the_certificate(rule, tree, letters):
    built = with_more(tree, letters, PLAN.model_copy(update={"rule": rule}))
    misses, sizes = 0, []
    for source in sources("abcehno.l", seed=99):
        found = built.lookup(images(source, 1000))
        misses += sum((source.font, source.symbol) not in each.classes for each in found)
        sizes += [len(each.classes) for each in found]
    summary = built.summary()
    assert summary.certified and summary.certificate.rule == rule
    assert misses > 0 and upper_bound(misses, len(sizes), 0.95) < PLAN.target_error
    assert summary.audit.error == pytest.approx(misses / len(sizes), abs=0.005)
    assert summary.pruning_factor == pytest.approx(18 / np.mean(sizes), rel=0.05)
    assert summary.pruning_factor > 3


def test_a_port_that_follows_the_docs_gets_the_same_shortlists(tree, letters):
    greys = [image for source in letters for image in images(source, 5)]
    structure = tree.structure_json()
    assert [each.classes for each in tree.lookup(greys)] == [
        plain.shortlist(structure, (grey == 0).astype(np.uint8)) for grey in greys
    ]


def test_the_likeliest_class_comes_first(tree, letters):
    firsts = [
        each.symbols[:1] == (source.symbol,)
        for source in letters
        for each in tree.lookup(images(source, 50))
    ]
    assert np.mean(firsts) > 0.95


def test_a_file_holds_the_whole_tree(tree):
    again = preclassifier.Tree.from_bytes(tree.to_bytes())
    assert again.to_bytes() == tree.to_bytes() and again.summary() == tree.summary()
    assert "node_normals" in np.load(io.BytesIO(tree.to_bytes()), allow_pickle=False)


def test_the_seed_alone_decides_the_tree():
    plan = Plan(target_error=0.1, leaves=8)
    first, second, other = (build(sources("ce", seed=seed), plan) for seed in (0, 0, 1))
    assert first.to_bytes() == second.to_bytes()
    assert first.id == second.id != other.id


def test_lookup_needs_no_server_code(tree, letters, tmp_path):
    (tmp_path / "tree.npz").write_bytes(tree.to_bytes())
    Image.fromarray(images(letters[0], 1)[0]).save(tmp_path / "a.png")
    program = (
        "import sys; sys.modules.update(redis=None, rq=None, fastapi=None)\n"
        "import preclassifier, PIL.Image\n"
        "print(preclassifier.load('tree.npz').lookup([PIL.Image.open('a.png')])[0].symbols[0])"
    )
    assert subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path) == b"a\n"


def test_a_spent_budget_certifies_nothing(tree, letters):
    summary = with_more(tree, letters[:2], Plan(max_samples_per_class=300)).summary()
    assert not summary.certified and len(summary.uncertified_classes) == 2
    assert summary.certificate.statement.startswith("Nothing is certified")


def test_blank_images_are_counted_and_never_looped_on():
    faint = sources(".", ["termes-regular"], preset="baird", blur=3, threshold=0.9, sensitivity=0)
    summary = build(faint, Plan()).summary()
    assert not summary.certified
    assert summary.certificate.unreadable == summary.certificate.samples < 20_000


def test_simultaneous_confidence_divides_alpha_among_the_classes(tree, letters):
    plan = PLAN.model_copy(update={"simultaneous": True})
    halves = [with_more(tree, half, plan) for half in (letters[:9], letters[9:])]
    assert halves[0].populations[0].terms.alpha == pytest.approx(0.05 / 9)
    assert halves[0].populations[0].samples > tree.populations[0].samples
    assert "95% confidence for all classes at once" in halves[0].summary().certificate.statement
    assert preclassifier.merge(halves).summary().certificate.confidence == pytest.approx(0.9)


def test_a_target_of_one_in_ten_thousand_is_certified():
    summary = build(sources("ox", ["heros-regular"]), Plan(target_error=0.0001)).summary()
    assert summary.certified and summary.audit.upper_bound < 0.0001


def test_merging_unites_leaves_and_states_the_weakest_promise(tree, letters):
    italic = sources("ae", ["termes-italic"])
    other = with_more(tree, italic, Plan(target_error=0.05, rule="martingale"))
    merged = preclassifier.merge([tree, other, tree])
    greys = images(letters[0], 20) + images(italic[0], 20)
    for both, a, b in zip(*(each.lookup(greys) for each in (merged, tree, other)), strict=True):
        assert sorted(both.classes) == sorted(a.classes + b.classes)
    certificate = merged.summary().certificate
    assert (certificate.target_error, certificate.rule) == (0.05, "baird-mallows, martingale")


def test_trees_of_different_structures_do_not_merge(tree):
    with pytest.raises(InputError, match="do not share a structure"):
        preclassifier.merge([tree, build(sources("ox"), Plan(target_error=0.2))])


def test_one_image_in_place_of_a_list_is_refused(tree, letters):
    with pytest.raises(InputError, match="list of images"):
        tree.lookup(images(letters[0], 1)[0])
