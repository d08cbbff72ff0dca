"""Calibration as one step: it is judged on other pages, and kept only if it helps."""

import json
import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from typer.testing import CliRunner

import glyphsieve
from defect_model.datasets import Dataset, dataset_to_bytes
from glyphsieve_io import InputError
from preclassifier.calibration.comparing import _misses_less, compare, divide
from preclassifier.tree.evidence import Evidence
from service.cli import app
from tests.defect_model.datasets.helpers import scanned

LETTERS = "aceos"
JOB = {"fonts": ["heros-regular"], "alphabet": LETTERS, "target_error": 0.05, "threads": 1}
LEANING = {"slant": 24.0, "size": 6.0}


@pytest.fixture(scope="module")
def default():
    return glyphsieve.build(**JOB)


@pytest.fixture(scope="module")
def upright():
    return scanned(LETTERS, 40, "heros-regular", pages=4, size=6.0)


def test_a_fit_that_helps_is_kept(default):
    scans, later = (scanned(LETTERS, 50, "heros-regular", 4, seed, **LEANING) for seed in (1, 2))
    with warnings.catch_warnings(action="error"):
        tree = glyphsieve.build(**JOB, calibrate=scans)
    own, plain = (glyphsieve.audit(each, later).report for each in (tree, default))
    assert own.error <= plain.error
    assert own.mean_symbols < plain.mean_symbols


def test_a_fit_that_harms_other_pages_is_dropped_and_the_command_says_so(default, tmp_path):
    pages = [scanned(LETTERS, 20, "heros-regular", size=6.0, slant=slant) for slant in (0.0, 24.0)]
    images, labels = [i for page in pages for i in page.images()], np.tile(pages[0].labels, 2)
    for names in (["p", "q"], ["q", "p"]):
        scans = Dataset.of(images, labels, np.repeat(names, len(pages[0])))
        if divide(scans, list(LETTERS), 0)[0].groups[0] == names[1]:
            (tmp_path / "scans.npz").write_bytes(dataset_to_bytes(scans))
    job = ["--font", "heros-regular", "--alphabet", LETTERS, "--target-error", "0.05"]
    files = ["--calibrate", str(tmp_path / "scans.npz"), "--out", str(tmp_path / "tree.npz")]
    result = CliRunner().invoke(app, ["build", *job, *files, "--json"], catch_exceptions=False)
    found = json.loads(result.stdout)["calibration"]
    assert found["calibrated"]["mean_symbols"] > found["default"]["mean_symbols"]
    assert "did not help" in result.stderr
    assert (tmp_path / "tree.npz").read_bytes() == default.to_bytes()


def test_a_tie_is_no_help(default, upright):
    found = compare(default, default, *divide(upright, list(LETTERS), 0))
    assert not found.helped
    assert "too small a gain" in found.statement


@pytest.mark.parametrize(
    ("gains", "losses", "is_clear"),
    [
        ([2, 2, 1], [0, 0, 0], True),
        ([2, 1, 1], [0, 0, 0], False),  # as four heads in a row
        ([30, 0, 0], [0, 1, 1], False),  # all from one page
    ],
)
def test_fewer_misses_must_be_more_than_luck(gains, losses, is_clear):
    def missing(counts, rows):
        missed = (rows < np.array(counts)[:, None]).ravel()
        return SimpleNamespace(evidence=Evidence(missed, np.ones(150, int), np.arange(150) // 50))

    rows = np.arange(50)
    assert _misses_less(missing(losses, rows), missing(gains, rows[::-1])) == is_clear


def test_nothing_that_was_fitted_to_judges_the_fit(upright):
    fitted, held = divide(upright, list(LETTERS), 0)
    assert len(held) and not set(fitted.groups) & set(held.groups)
    copied = Dataset.of([upright.image(0)] * 4, "aaaa", list("pqrs"))
    with pytest.raises(InputError, match="none of those is a new"):
        divide(copied, ["a"], 0)


def test_fitted_defects_carry_their_fonts_into_a_job():
    defects = {"fitted_to": ["heros-regular", "cursor-regular"]}
    with pytest.warns(UserWarning, match="look like cursor-regular, which this job lacks"):
        tree = glyphsieve.build(**JOB | {"alphabet": "ox"}, defects=defects)
    assert "cursor-regular" in tree.summary().warnings[0]
