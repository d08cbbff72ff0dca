"""Philip and Joseph's difference boosting on UCI Letter, beside plain naive Bayes."""

from collections.abc import Iterator

import numpy as np

from benchmarks.papers.bench import Bench, Row
from classifiers import Examples, evaluate, train
from classifiers.attribute_table import parse_attribute_table
from classifiers.differences import DifferenceSettings

TRAINING_ROWS = 16_000
PAPER_GAIN = 0.25
HELD_OUT = "UCI Letter, last 4,000"
EVERY_ROW = "UCI Letter, all 20,000"
NOT_HELD_OUT = "The paper's protocol: counts training rows"


def rows(bench: Bench) -> Iterator[Row]:
    table = parse_attribute_table((bench.data / "letter-recognition.data").read_text())
    whole = Examples.of_attributes(table.rows, table.labels)
    is_training = np.arange(len(whole)) < TRAINING_ROWS
    training, test = whole.where(is_training), whole.where(~is_training)
    for name, settings, paper in (
        ("Naive Bayes", DifferenceSettings(window_gain=1, rounds=0), "25.3%"),
        ("Windows, no boosting", DifferenceSettings(rounds=0), ""),
        ("Difference boosting, gain 0.25", DifferenceSettings(window_gain=PAPER_GAIN), "14.2%"),
        ("Difference boosting", DifferenceSettings(), "14.2%"),
    ):
        yield Row(name, HELD_OUT, evaluate(train(training, settings), test), paper)

    # The paper's rules pick from all the rows, and it then scores all the rows.
    picked = train(whole, DifferenceSettings(picking_rounds=10, picking_start=0.75))
    used = picked.summary().findings["examples_used"]
    yield Row(
        "Difference boosting, picked examples",
        EVERY_ROW,
        evaluate(picked, whole),
        "5.9%; top two 1.65%",
        f"{NOT_HELD_OUT} ({used:,})",
    )
