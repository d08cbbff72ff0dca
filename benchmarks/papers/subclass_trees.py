"""Takagi's subclass trees on handwriting and on generated kanji, each beside its bare tree."""

import time
from collections.abc import Iterator

import numpy as np

import classifiers
from benchmarks.papers.bench import Bench, Row, examples_of
from benchmarks.papers.one_answer import evaluate_answers
from classifiers import Examples
from classifiers.subclasses import SubclassSettings, SubclassTree
from classifiers.subclasses.elements import directional_elements
from defect_model import Defects, FontSource
from defect_model.datasets import hold_out
from defect_model.fonts import preset_alphabet, read_faces

HANDWRITING = {"chinese_mnist": "Chinese MNIST", "omniglot_small": "Omniglot"}
HELD_OUT_WRITERS = 0.2
# The paper's error for each number of kanji.
KANJI = {100: "6.3%", 320: "11.4%", 881: "18.8%"}
TRAINING_SAMPLES, TEST_SAMPLES = 160, 20


def rows(bench: Bench) -> Iterator[Row]:
    for name, title in HANDWRITING.items():
        dataset = bench.dataset(name)
        held = hold_out(dataset, HELD_OUT_WRITERS, seed=0)
        training, test = examples_of(dataset, ~held), examples_of(dataset, held)
        yield from _pair(f"{title}, new writers", training, test, "")
    if not bench.kanji_fonts:
        return
    faces = [read_faces(path.read_bytes())[0] for path in bench.kanji_fonts]
    kanji = np.random.default_rng(0).permutation(preset_alphabet("jis-level-1").symbols).tolist()
    for count, paper in KANJI.items():
        sources = [FontSource(face, one, Defects(), 0) for one in kanji[:count] for face in faces]
        training = Examples.generated(sources, TRAINING_SAMPLES // len(faces))
        test = Examples.generated(sources, TEST_SAMPLES // len(faces), "test")
        yield from _pair(f"{count} generated kanji", training, test, f"{paper} (ETL8, handwritten)")


def _pair(data: str, training: Examples, test: Examples, paper: str) -> Iterator[Row]:
    started = time.process_time()
    trained = classifiers.train(training, SubclassSettings())
    seconds = time.process_time() - started
    model = trained.model
    assert isinstance(model, SubclassTree)
    leaf_labels = np.empty(model.nodes.leaf_count, np.int32)
    leaf_labels[model.boxes.leaves] = model.boxes.labels
    bare = evaluate_answers(
        lambda batch: leaf_labels[model.nodes.route(directional_elements(batch))],
        trained.classes,
        test,
    )
    yield Row("Bare tree", data, bare)
    note = f"{len(model.boxes.labels):,} rules from {len(training):,} glyphs in {seconds:.0f} CPU s"
    yield Row("Subclass tree", data, classifiers.evaluate(trained, test), paper, note)
