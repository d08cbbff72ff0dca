"""Aligning: from transcribed lines and pages to a dataset of labelled glyphs."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from defect_model.datasets.collector import Collector, naming
from defect_model.datasets.dataset import Dataset
from defect_model.datasets.places import Place, printable
from glyphsieve_io import InputError
from glyphsieve_io.bitmaps import Bitmaps, Polarity
from glyphsieve_io.limits import check_limit
from glyphsieve_lines.blobs import Grey
from glyphsieve_lines.cropping import crop, owners_of
from glyphsieve_lines.lattice import build_lattice
from glyphsieve_lines.layout import find_lines
from glyphsieve_lines.matching import Text, parse_text
from glyphsieve_lines.passages import Passage, opened, passages
from glyphsieve_lines.placing import Attempt, Placer, Reason
from glyphsieve_lines.proofs import Proof
from glyphsieve_lines.sheets import Sheet, straighten
from glyphsieve_lines.spelling import is_right_to_left
from glyphsieve_lines.typecase import Typecase, typecase
from preclassifier import Tree

# The type is learned from batches of about so many characters or pixels, which bounds the memory.
_BATCH_CHARACTERS, _BATCH_PIXELS = 25_000, 150_000_000
_CHARACTERS_PER_BLOB = 3  # No print has more, however much it touches.
_SPARE_CHARACTERS = 20


class Unplaced(NamedTuple):
    """Characters in a row that share a reason."""

    file: str
    line: str  # its id in PAGE or ALTO, or else its number in the file, from 1
    column: int
    text: str
    characters: int
    reason: Reason


@dataclass(frozen=True, eq=False)
class Alignment:
    dataset: Dataset
    characters: int  # in the transcriptions, without white space
    unplaced: tuple[Unplaced, ...]

    @property
    def reasons(self) -> Counter[Reason]:
        return count_reasons(self.unplaced)

    @property
    def placed(self) -> int:
        return self.characters - self.reasons.total()


class _Work(NamedTuple):
    passage: Passage
    sheet: Sheet
    attempt: Attempt


def align(
    tree: Tree,
    paths: Sequence[Path],
    polarity: Polarity = "auto",
    encoding: str | None = None,
    show: Callable[[Proof], None] | None = None,
) -> Alignment:
    """`paths` are files, folders and zip archives. `show` is given the cuts of each passage."""
    aligner = _Aligner(typecase(tree), Collector(polarity, encoding), show)
    collector = aligner.collector
    with opened(paths, encoding) as files:
        for batch in aligner.batches(passages(files, collector)):
            verdicts = aligner.placer.place([work.attempt for work in batch])
            for work, reasons in zip(batch, verdicts, strict=True):
                aligner.keep(work, reasons)
    if not collector.glyphs:
        raise _nothing_placed(aligner.unplaced, collector.warnings)
    dataset = collector.finish([path.absolute().name for path in paths])
    return Alignment(dataset, aligner.characters + aligner.boxed, tuple(aligner.unplaced))


def count_reasons(unplaced: Iterable[Unplaced]) -> Counter[Reason]:
    counts: Counter[Reason] = Counter()
    for each in unplaced:
        counts[each.reason] += each.characters
    return counts


class _Aligner:
    def __init__(
        self, case: Typecase, collector: Collector, show: Callable[[Proof], None] | None
    ) -> None:
        self.case, self.collector, self.show, self.placer = case, collector, show, Placer(case)
        self.unplaced: list[Unplaced] = []
        self.characters = self._kept = 0

    @property
    def boxed(self) -> int:
        """The glyphs that came with their boxes."""
        return self.collector.glyphs - self._kept

    def batches(self, found: Iterable[Passage]) -> Iterator[list[_Work]]:
        batch: list[_Work] = []
        fill = 0.0
        for passage in found:
            text = parse_text(passage.text)
            self.characters += len(text.symbols)
            with naming(passage.source):
                work = self._begin(passage, text) if text.symbols else Reason.BLANK
            if isinstance(work, Reason):
                self._report(passage, text, [work] * len(text.symbols))
                continue
            batch.append(work)
            fill += max(len(text.symbols) / _BATCH_CHARACTERS, work.sheet.grey.size / _BATCH_PIXELS)
            if fill >= 1:
                yield batch
                batch, fill = [], 0
        if batch:
            yield batch

    def _begin(self, passage: Passage, text: Text) -> _Work | Reason:
        if not passage.grey.size:
            return Reason.BLANK
        if is_right_to_left(text.symbols):
            return Reason.DIRECTION
        sheet, count = straighten(passage.grey, passage.turn), len(text.symbols)
        lines = find_lines(sheet)
        if not len(lines.numbers):
            return Reason.BLANK
        if count > _CHARACTERS_PER_BLOB * len(lines.numbers) + _SPARE_CHARACTERS:
            return Reason.TOO_LONG
        if text.places[0][0] == text.places[-1][0] and lines.numbers[-1]:
            main = lines.main_line()
            if (
                passage.name
                or len(lines.numbers) - count > 2 * (count - len(main.numbers)) >= -count
            ):
                lines = main
        lattice = build_lattice(sheet, lines, self.case, cut_all=True)
        what = "the number of characters on one page, times that of the pieces of its ink,"
        check_limit("max_archive_bytes", count * len(lattice.gaps), what)
        return _Work(passage, sheet, self.placer.attempt(lattice, text))

    def keep(self, work: _Work, reasons: list[Reason | None]) -> None:
        passage, sheet, attempt = work
        assert attempt.match is not None
        lattice, text, (spans, starts, lengths) = attempt.lattice, attempt.text, attempt.match
        fits = bool(reasons) and reasons[0] != Reason.MISMATCH
        by_character: list[Reason | None]
        by_character = [Reason.NO_INK if fits else Reason.MISMATCH] * len(text.symbols)
        labels = []
        for start, length, reason in zip(starts.tolist(), lengths.tolist(), reasons, strict=True):
            by_character[start : start + length] = [reason] * length
            labels.append("".join(text.symbols[start : start + length]))
        self._report(passage, text, by_character)
        firsts, ends = lattice.firsts[spans], lattice.ends[spans]
        owners = owners_of(sheet, lattice.fragments, firsts, ends)
        is_placed = np.array([reason is None for reason in reasons], np.bool_)
        if self.show:
            boxes, lines, unit = lattice.boxes[spans], lattice.lines[firsts], lattice.x_heights
            self.show(
                Proof(
                    passage.group, float(np.median(unit)), owners, boxes, lines, labels, is_placed
                )
            )
        if len(kept := np.flatnonzero(is_placed)):
            boxes = sheet.page_boxes(
                lattice.fragments, firsts[kept], ends[kept], passage.grey.shape
            )
            crops = crop(passage.grey, sheet, owners, kept, boxes)
            on_page = (boxes + 2 * passage.origin).tolist()
            places = [Place(passage.image, passage.number, tuple(box)) for box in on_page]
            self._add(passage, crops, [labels[index] for index in kept], places)

    def _add(
        self, passage: Passage, crops: list[Grey], labels: list[str], places: list[Place]
    ) -> None:
        count = len(crops)
        self.collector.reserve(count, sum(each.size for each in crops))
        self._kept += count
        groups, is_test = [printable(passage.group)] * count, [passage.is_test] * count
        dataset = Dataset.of_greys(Bitmaps.of(crops), labels, groups, is_test, places)
        self.collector.add_dataset(replace(dataset, aligned=np.ones(1, np.bool_)))

    def _report(self, passage: Passage, text: Text, reasons: Sequence[Reason | None]) -> None:
        each = range(len(reasons))
        for (reason, row), run in groupby(each, lambda at: (reasons[at], text.places[at][0])):
            if reason:
                own = list(run)
                words = "".join(" " * int(text.spaced[at]) + text.symbols[at] for at in own).strip()
                line, column = passage.name or str(row), text.places[own[0]][1]
                file = printable(passage.source)
                self.unplaced.append(Unplaced(file, line, column, words, len(own), reason))


def _nothing_placed(unplaced: list[Unplaced], warnings: list[str]) -> InputError:
    causes = "".join(f" {printable(warning)}" for warning in warnings[:3])
    if not unplaced:
        return InputError(
            f"No transcribed image is among the files.{causes} Give images with their .gt.txt or "
            ".txt files, or with PAGE or ALTO XML."
        )
    reason = count_reasons(unplaced).most_common(1)[0][0]
    file = next(each.file for each in unplaced if each.reason == reason)
    return InputError(
        f"No character could be placed. In {file}, for one, {reason}.{causes} Check that each "
        "text belongs to its image."
    )
