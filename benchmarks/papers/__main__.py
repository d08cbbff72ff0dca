"""Print our figures beside those of the papers.

python -m benchmarks.papers DATA_DIR [PAPER...] [--models DIR] [--kanji-font FILE]...
"""

import argparse
from importlib import import_module
from pathlib import Path

from threadpoolctl import threadpool_limits

from benchmarks.papers.bench import Bench, Row

PAPERS = (
    "bayes",
    "tree_ensembles",
    "boosted_networks",
    "cascade",
    "subclass_trees",
    "difference_boosting",
)
HEADINGS = ("Method", "Data", "Error", "Paper", "Top two", "Reject", "µs a glyph", "Note")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.papers", description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public data")
    parser.add_argument("papers", nargs="*", help=f"by default all of: {', '.join(PAPERS)}")
    parser.add_argument("--models", type=Path, help="a folder that keeps models between runs")
    parser.add_argument(
        "--kanji-font", type=Path, action="append", default=[], help="for the generated kanji"
    )
    options = parser.parse_intermixed_args()
    if unknown := sorted(set(options.papers) - set(PAPERS)):
        parser.error(f"there is no paper {unknown[0]!r}; choose from {', '.join(PAPERS)}")
    bench = Bench(options.data, options.models, tuple(options.kanji_font))
    print(_line(HEADINGS), _line(("---",) * len(HEADINGS)), sep="\n")
    with threadpool_limits(1):  # Times are for one core.
        for name in options.papers or PAPERS:
            for row in import_module(f"benchmarks.papers.{name}").rows(bench):
                print(_line(_cells(row)), flush=True)


def _cells(row: Row) -> tuple[str, ...]:
    found = row.evaluation
    # A baseline with one answer and no confidence can only reject everything.
    has_one_answer = found.reject_rate == 1 and found.top_two_error == found.error
    ranked = (
        ("", "") if has_one_answer else (f"{found.top_two_error:.2%}", f"{found.reject_rate:.1%}")
    )
    time = f"{(found.seconds_per_glyph or 0) * 1e6:,.0f}"
    return (row.method, row.data, f"{found.error:.2%}", row.paper, *ranked, time, row.note)


def _line(cells: tuple[str, ...]) -> str:
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    main()
