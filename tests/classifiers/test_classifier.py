import io

import numpy as np
import pytest
from PIL import Image

import classifiers
from classifiers import Classifier, Examples
from classifiers.batch import Batch
from classifiers.candidates import Sieve
from classifiers.classifier_file import FORMAT, VERSION
from glyphsieve_io import InputError, pack_arrays, unpack_arrays
from tests.classifiers import printed
from tests.classifiers.shared_checks import training_digits, unseen_batch, unseen_digits

BLANK = np.full((20, 20), 255, np.uint8)


@pytest.fixture(scope="module", params=["bayes", "difference-boosting"])
def trained(request):
    if request.param == "bayes":
        return printed.bayes()
    return classifiers.train(Examples.generated(printed.sources(), 100), request.param)


def test_with_a_tree_every_answer_is_on_the_shortlist(trained):
    images, symbols = printed.fresh(10)
    strangers, _ = printed.fresh(10, symbols="#%kw")
    shortlists = printed.tree().lookup(images + strangers)
    answers = trained.recognize(images + strangers, printed.tree())
    for answer, shortlist in zip(answers, shortlists, strict=True):
        assert {answer.symbol, answer.runner_up} <= {*(shortlist.symbols or printed.SYMBOLS), None}
    assert answers != trained.recognize(images + strangers)
    without = printed.error(trained.recognize(images), symbols)
    assert printed.error(answers[: len(images)], symbols) < without + 0.02


def test_a_tree_of_other_fonts_selects_by_symbol():
    classes = [("pagella-bold", "1"), ("schola-bold", "1"), ("schola-bold", "8"), ("x", "?")]
    batch = Batch(printed.fresh(5)[0])
    names = [type(printed.bayes().classes[0])(*pair) for pair in classes]
    candidates = Sieve(printed.tree(), names).candidates(batch)
    for glyph, shortlist in enumerate(printed.tree().lookup(batch.greys)):
        listed = [number for number, name in enumerate(names) if name.symbol in shortlist.symbols]
        assert candidates.of(glyph).tolist() == (listed or [0, 1, 2, 3])


def test_a_tree_of_another_alphabet_is_refused():
    other = classifiers.train(Examples.generated(printed.sources("xy"), 10))
    with pytest.raises(InputError, match="no symbol in common"):
        other.recognize([BLANK], printed.tree())


@pytest.mark.parametrize("same_size", [False, True])
def test_a_blank_image_fails_alone(trained, same_size):
    (image,), _ = printed.fresh(1, symbols="7", fonts=["heros-regular"])
    blank, seven = trained.recognize([BLANK, image], printed.tree(), same_size=same_size)
    assert (blank.symbol, blank.confidence, seven.symbol, seven.error) == (None, 0, "7", None)
    assert "blank" in blank.error
    assert trained.recognize([BLANK], same_size=same_size) == [blank]
    assert trained.recognize([]) == []


def test_polarity_margins_and_pillow_images_change_nothing(trained):
    images, _ = printed.fresh(2)
    expected = trained.recognize(images)
    assert trained.recognize([~image for image in images]) == expected
    assert trained.recognize([~image for image in images], polarity="light") == expected
    assert trained.recognize(np.pad(i, (9, 3), constant_values=255) for i in images) == expected
    assert trained.recognize(Image.fromarray(i).convert("RGB") for i in images) == expected


@pytest.mark.parametrize("polarity", ["auto", "light"])
def test_grey_methods_see_dark_ink(polarity):
    images = [np.pad(i, 2, constant_values=255) for i in unseen_batch(10).greys]
    assert np.array_equal(Batch([~image for image in images], polarity).greys, images)
    assert np.array_equal(Batch(images, "auto").greys, images)


def test_a_file_gives_the_same_recogniser(trained, tmp_path):
    (tmp_path / "file.npz").write_bytes(trained.to_bytes())
    loaded, (images, _) = classifiers.load(tmp_path / "file.npz"), printed.fresh(2)
    assert loaded.summary() == trained.summary()
    assert loaded.recognize(images) == trained.recognize(images)
    assert "meta" in np.load(io.BytesIO(trained.to_bytes()), allow_pickle=False)


def test_no_missing_or_misshapen_array_reaches_a_kernel(trained):
    meta, arrays = unpack_arrays(trained.to_bytes(), FORMAT, VERSION)
    for name, array in arrays.items():
        rest = {key: value for key, value in arrays.items() if key != name}
        shorter = array[..., :-1] if array.ndim else array[None]
        for change in ({}, {name: shorter}, {name: array.astype(np.complex64)}):
            with pytest.raises(InputError, match="damaged"):
                Classifier.from_bytes(pack_arrays(meta, rest | change, compress=False))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": VERSION + 1}, "Upgrade"),
        ({"features": 99}, "Upgrade"),
        ({"settings": {"method": "oracle"}}, "Upgrade"),
        ({"settings": {"method": "bayes", "bits": -1}}, "damaged"),
        ({"classes": [["", "a"], ["", "b"]]}, "damaged"),
        ({"classes": 7}, "damaged"),
        ({"format": "glyphsieve-tree"}, "glyphsieve-classifier"),
    ],
)
def test_a_wrong_header_is_refused(change, words):
    meta, arrays = unpack_arrays(printed.bayes().to_bytes(), FORMAT, VERSION)
    with pytest.raises(InputError, match=words):
        Classifier.from_bytes(pack_arrays(meta | change, arrays))


@pytest.mark.parametrize("method", ["bayes", "difference-boosting"])
def test_training_repeats_exactly_and_reports_progress(method):
    shares = []
    first = classifiers.train(training_digits(), method, shares.append, held_out=unseen_digits())
    again = classifiers.train(training_digits(), method, held_out=unseen_digits())
    assert first.to_bytes() == again.to_bytes()
    assert first.record.evaluation.error == classifiers.evaluate(first, unseen_digits()).error
    assert shares == sorted(shares)
    assert shares[0] < 0.5
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("labels", "settings", "words"),
    [
        ("aa", "bayes", "two symbols"),
        ("ab", "bayes", "None of the examples"),
        ("ab", "oracle", "difference-boosting"),
        ("ab", {"method": "bayes", "bits": 1}, "settings.bits"),
        ("abc", "bayes", "one label for each"),
    ],
)
def test_what_cannot_be_trained_is_refused(labels, settings, words):
    with pytest.raises(InputError, match=words):
        classifiers.train(Examples.of_images([BLANK, BLANK], labels), settings)


def test_a_split_keeps_each_glyph_with_its_label():
    rows = np.arange(1300.0)[:, None]
    whole = Examples.of_attributes(rows, [str(row % 7) for row in range(1300)])
    parts = [part.encode(lambda batch: batch.rows[:, 0]) for part in whole.split(0.25, seed=1)]
    assert [len(labels) for _, labels in parts] == [975, 325]
    assert all(np.array_equal(values % 7, labels) for values, labels in parts)
    assert sorted([*parts[0][0], *parts[1][0]]) == list(range(1300))
