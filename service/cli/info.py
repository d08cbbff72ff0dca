"""glyphsieve info"""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from service.cli import datasets, options
from service.cli.evaluate import describe
from service.cli.output import print_certificate, print_json, print_rows, warn
from service.cli.recognize import read_classifier

if TYPE_CHECKING:
    from defect_model.datasets import Dataset
    from glyphsieve.dataset_summary import DatasetSummary

_SYMBOLS_SHOWN, _FONTS_SHOWN = 100, 40


def info(
    paths: Annotated[
        list[Path],
        Argument(
            metavar="FILE...",
            help="A tree, a recogniser, or labelled glyphs in any form that `audit` takes.",
        ),
    ],
    sheet: Annotated[
        Path | None,
        Option(metavar="SHEET.png", help="Write a contact sheet of a dataset's glyphs, as read."),
    ] = None,
    symbols: Annotated[
        list[str] | None,
        Option(
            "--symbol",
            metavar="LABEL",
            help="Put this label on the sheet. Repeat it for more. Default: the commonest 100.",
        ),
    ] = None,
    count: Annotated[int, Option(metavar="N", help="Show this many glyphs of each label.")] = 20,
    polarity: datasets.Polarity = "auto",
    encoding: datasets.Encoding = None,
    as_json: options.Json = False,
) -> None:
    """Say what a tree, a recogniser or a dataset holds. Needs no service.

    \b
    Examples:
      glyphsieve info tree.npz
      glyphsieve info scans/ --sheet glyphs.png
    """
    from glyphsieve_io import InputError
    from glyphsieve_io.files import check_writable

    if symbols and sheet is None:
        raise InputError("--symbol chooses the rows of a contact sheet. Add --sheet SHEET.png.")
    formats = {path: _format(path) for path in paths}
    printers = {"glyphsieve-tree": _print_tree, "glyphsieve-classifier": _print_classifier}
    if path := next((path for path in paths if formats[path] in printers), None):
        if len(paths) > 1 or sheet:
            raise InputError(f"{path} is no dataset. Give it alone, and without --sheet.")
        printers[formats[path]](path, as_json)
        return
    if sheet:
        check_writable(sheet)
    from glyphsieve.dataset_summary import DatasetSummary

    dataset = datasets.read_data(paths, polarity, encoding)
    if sheet:
        _write_sheet(dataset, symbols, count, sheet)
    summary = DatasetSummary.of(dataset)
    if as_json:
        _print_as_json("dataset", summary)
    else:
        print_rows(_dataset_rows(summary) | {"Sheet": str(sheet or "none; add --sheet SHEET.png")})


def _format(path: Path) -> str:
    from glyphsieve_io.arrays import format_of
    from glyphsieve_io.files import read_file

    return format_of(read_file(path)) if path.is_file() else ""


def _print_as_json(kind: str, summary: Any) -> None:
    print_json({"kind": kind, **summary.model_dump(mode="json")})


def _print_tree(path: Path, as_json: bool) -> None:
    from preclassifier.tree.tree import read_tree

    summary = read_tree(path).summary()
    warn(summary.warnings)
    if as_json:
        _print_as_json("tree", summary)
    else:
        print_certificate(summary)


def _print_classifier(path: Path, as_json: bool) -> None:
    classifier = read_classifier(path)
    summary = classifier.summary()
    if as_json:
        _print_as_json("classifier", summary)
        return
    fonts, symbols = (list(dict.fromkeys(each)) for each in zip(*classifier.classes, strict=True))
    sources = {"tree": summary.tree, "dataset": summary.dataset}
    settings = summary.settings.model_dump(mode="json", exclude={"method", "frequencies"})
    print_rows(
        {
            "Recogniser": f"{summary.id}: {summary.method}, {summary.classes:,} classes",
            "Symbols": _some(symbols, len(symbols), _SYMBOLS_SHOWN, " "),
            "Fonts": _some(fonts, len(fonts), _FONTS_SHOWN, ", ") if any(fonts) else "",
            "Attributes": ", ".join(summary.columns),
            "Learned": f"{summary.examples:,} examples"
            + "".join(f" of the {kind} {name}" for kind, name in sources.items() if name),
            "Settings": " ".join(f"{name}={value}" for name, value in settings.items()),
            "Findings": " ".join(f"{name}={value:g}" for name, value in summary.findings.items()),
            "Held out": describe(summary.evaluation) if summary.evaluation else "",
        }
    )


def _dataset_rows(summary: "DatasetSummary") -> dict[str, str]:
    def spread(sizes: tuple[int, int, int] | None) -> str:
        least, median, most = sizes or (0, 0, 0)
        return f"{least}" if least == most else f"{least} to {most} (median {median})"

    def some_rows(count: int | None, text: str) -> str:
        return f"{count:,} {text}" if count else ""

    labels = [f"{each.symbol!r}×{each.count:,}" for each in summary.labels]
    return {
        "Dataset": f"{summary.id}: {summary.glyphs:,} glyphs, {summary.symbols:,} labels",
        "Labels": _some(labels, summary.symbols, _SYMBOLS_SHOWN, " "),
        "Images": f"{spread(summary.widths)} pixels wide, {spread(summary.heights)} high",
        "Ink": some_rows(summary.inverted, "glyphs have light ink, or high values") or "dark",
        "Groups": some_rows(summary.groups, "(pages or writers)") or "no page or writer is known",
        "Test rows": some_rows(summary.test_glyphs, "are marked for testing"),
        "Repeats": some_rows(summary.repeats, "have the very pixels of an earlier glyph"),
        "Aligned": some_rows(summary.aligned, "were cut from transcribed lines"),
    }


def _some(items: Sequence[str], total: int, most: int, separator: str) -> str:
    return separator.join(items[:most]) + (f" and {total - most:,} more" if total > most else "")


def _write_sheet(dataset: "Dataset", symbols: list[str] | None, count: int, out: Path) -> None:
    import io

    from defect_model.datasets.labels import quoted, tidy_label
    from defect_model.datasets.sheets import commonest_symbols, dataset_sheet
    from glyphsieve_io import InputError
    from glyphsieve_io.files import replace_file

    if count < 1:
        raise InputError(f"--count is {count}. Ask for at least 1.")
    if unknown := [each for each in symbols or () if tidy_label(each) not in dataset.symbols]:
        raise InputError(f"No glyph is labelled {quoted(unknown)}. Give --symbol for each label.")
    png = io.BytesIO()
    rows = symbols or commonest_symbols(dataset, _SYMBOLS_SHOWN)
    dataset_sheet(dataset, rows, count).save(png, "PNG")
    replace_file(out, png.getvalue())
