import subprocess
import sys

import numpy as np
import pytest
from scipy import ndimage

import classifiers
from classifiers import Examples
from classifiers.batch import Batch
from classifiers.networks import NetworkSettings, committee, fitting, layers, oracle, tangents
from classifiers.networks.layers import BORDER, FIELD, SIDE, answers, error_rate
from classifiers.pixels import normalize
from glyphsieve_io import InputError
from tests.classifiers import shared_checks as shared


@pytest.fixture(scope="module")
def trained():
    return classifiers.train(shared.training_digits(), NetworkSettings(epochs=5, k_range=2.5))


@pytest.fixture(scope="module")
def supply():
    examples = shared.digit_examples(slice(300))
    return oracle.Oracle(*examples.encode(lambda batch: normalize(batch, SIDE, BORDER, True)))


@pytest.fixture(scope="module")
def unseen():
    return tangents.smoothed(normalize(shared.unseen_batch(500), SIDE, BORDER, True))


def unwatched(fraction):
    assert 0 <= fraction <= 1


def test_numpy_and_jax_give_the_same_outputs(trained, unseen):
    network = trained.model.networks[0]
    theirs = np.asarray(fitting.traced_logits(network, unseen[:37], 1))
    assert layers.logits(network, unseen[:37]) == pytest.approx(theirs, abs=1e-4)


def test_the_deformation_is_the_papers_formula(supply):
    def filtered(order):
        image = supply.squares[0] / 255
        return ndimage.gaussian_filter(image, tangents.SIGMA, order, mode="constant", radius=2)

    f, fx, fy = filtered(0), filtered((0, 1)), filtered((1, 0))
    y, x = np.indices(f.shape) - (FIELD - 1) / 2
    plain = [fx, fy, y * fx - x * fy, y * fx + x * fy, x * fx - y * fy, x * fx + y * fy]
    squares = supply.squares[[0] * 7]
    assert tangents.smoothed(squares)[0] == pytest.approx(f, abs=1e-5)
    images = tangents.deformed(squares, np.diag(tangents.UNITS))
    for image, tangent, k in zip(images, [*plain, fx**2 + fy**2], tangents.UNITS, strict=True):
        assert image == pytest.approx(np.clip(f + k * tangent, 0, 1), abs=1e-5)


def test_the_range_of_k_gives_the_validation_error(trained, supply):
    first = trained.model.networks[0]
    k_range = oracle.choose_range(supply, first, 0.1, 0, unwatched)
    fresh = supply.draw(k_range, 20 * 256, np.random.default_rng(5))
    assert np.mean([error_rate(first, part) for part in fresh]) == pytest.approx(0.1, abs=0.025)


def test_the_second_set_is_half_errors(trained, supply):
    first = trained.model.networks[0]
    patterns, drawn = oracle.second_set(supply, first, 2, np.random.default_rng(0), unwatched)
    assert len(patterns.labels) == len(supply.labels) < drawn
    assert error_rate(first, patterns) == pytest.approx(0.5, abs=0.1)


def test_the_second_set_stays_balanced_when_errors_run_out(trained, supply, monkeypatch):
    monkeypatch.setattr(oracle, "MAX_PASSES", 1)
    first = trained.model.networks[0]
    patterns, _ = oracle.second_set(supply, first, 2, np.random.default_rng(0), unwatched)
    assert 0 < len(patterns.labels) < len(supply.labels)
    assert error_rate(first, patterns) == 0.5


def test_the_third_set_is_all_disputed(trained, supply):
    pair = trained.model.networks[:2]
    (images, _), _ = oracle.third_set(supply, pair, 2, np.random.default_rng(0), unwatched)
    assert len(images) == len(supply.labels)
    assert np.all(answers(pair[0], images) != answers(pair[1], images))


def test_voting_summing_and_sieving_follow_their_rules(trained, unseen):
    networks, margin = trained.model.networks, trained.model.sieve_margin
    outputs = np.array([committee.outputs(network, unseen) for network in networks])
    first, second, third = outputs.argmax(axis=2)
    voted = committee.voted(networks, unseen).argmax(axis=1)
    assert np.any(first != second)
    assert np.array_equal(voted, np.where(first == second, first, third))
    assert committee.summed(networks, unseen) == pytest.approx(outputs.mean(axis=0), abs=1e-5)
    sure = np.diff(np.sort(outputs[0]))[:, -1:] > margin
    assert 0 < sure.mean() < 1
    sieved = committee.summed(networks, unseen, sieve=margin)
    assert sieved == pytest.approx(np.where(sure, outputs[0], outputs.mean(axis=0)), abs=1e-5)


def test_the_sieve_changes_no_validation_answer(trained, unseen):
    networks = trained.model.networks
    sieved = committee.summed(networks, unseen, sieve=committee.sieve_margin(networks, unseen))
    assert np.array_equal(sieved.argmax(axis=1), committee.summed(networks, unseen).argmax(axis=1))


def test_three_networks_read_digits(trained):
    assert len(trained.model.networks) == 3
    assert classifiers.evaluate(trained, shared.unseen_digits()).error < 0.07


def test_a_shortlist_shares_all_the_probability(trained):
    scores = trained.model.scores(shared.unseen_batch(), shared.only([3, 8], 100))
    assert scores[:, [3, 8]].sum(axis=1) == pytest.approx(1, abs=1e-5)


def test_a_handful_of_glyphs_gives_one_network_and_always_the_same():
    few, seen = shared.digit_examples(slice(30)), []
    one, again = (
        classifiers.train(few, NetworkSettings(epochs=2, k_range=1), seen.append) for _ in "ab"
    )
    assert len(one.model.networks) == 1
    assert one.to_bytes() == again.to_bytes()
    assert seen[: len(seen) // 2] == sorted(seen[: len(seen) // 2])


def test_a_symbol_with_one_glyph_is_not_lost_to_validation():
    images = list(shared.digit_images()[0][:4])
    lone = classifiers.train(Examples.of_images(images, "abcd"), NetworkSettings(networks=1))
    assert lone.rank(Batch(images)).first.tolist() == [0, 1, 2, 3]


def test_training_without_jax_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "jax", None)
    with pytest.raises(InputError, match="extra `neural`"):
        classifiers.train(shared.training_digits(), NetworkSettings())


def test_a_trained_file_runs_without_jax(trained, tmp_path):
    (tmp_path / "networks.npz").write_bytes(trained.to_bytes())
    np.save(tmp_path / "images.npy", shared.unseen_batch().greys)
    script = (
        "import sys; sys.modules['jax'] = sys.modules['optax'] = None\n"
        "import numpy, classifiers, classifiers.batch\n"
        "batch = classifiers.batch.Batch(numpy.load('images.npy'))\n"
        "print(classifiers.load('networks.npz').rank(batch).first.tolist())"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert printed.strip() == str(trained.rank(shared.unseen_batch()).first.tolist())


def test_it_survives_a_file(trained):
    shared.assert_survives_a_file(trained)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("weights_1", shared.with_first(np.nan)),
        ("weights_3", lambda weights: weights[..., :-1]),
        ("biases_0", lambda biases: biases[:0]),
    ],
)
def test_damaged_weights_are_refused(trained, name, change):
    shared.assert_refused(trained, name, change)
