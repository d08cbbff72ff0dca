"""Labelled glyph images in memory."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from defect_model.datasets.labels import tidy_label
from defect_model.datasets.places import Place, Places
from glyphsieve_io import InputError, to_grey
from glyphsieve_io.bitmaps import Bitmaps, binarize, offsets_of
from glyphsieve_io.ink_votes import are_masks, count_votes, sample_of
from glyphsieve_io.limits import check_limit

_ID_DIGITS = 16
_BYTES_PER_CHARACTER = 4
_LIGHT_INK = "The images seem to have light ink, and are read as dark ink. Invert them."
#: The fields of a dataset that say how each row was read.
MARKS = ("aligned", "inverted")


def _unmarked() -> NDArray[np.bool_]:
    return np.zeros(1, np.bool_)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Grey images of single glyphs, each in the frame it came in: 0 is ink and 255 is paper.

    A glyph's group is its page or writer, or "" where that is unknown. `is_test` marks the rows
    that the dataset's makers set aside for testing.
    """

    greys: Bitmaps
    labels: NDArray[np.str_]
    groups: NDArray[np.str_]
    is_test: NDArray[np.bool_]
    #: The files that it was read from, what was left out or assumed in reading them, and where
    #: each glyph lies in them. None of these is part of `id`.
    names: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    places: Places | None = None
    #: The rows that were cut out by aligning a transcription, and those whose files hold light
    #: ink. One value stands for every row. Neither is part of `id`.
    aligned: NDArray[np.bool_] = field(default_factory=_unmarked)
    inverted: NDArray[np.bool_] = field(default_factory=_unmarked)

    def __post_init__(self) -> None:
        for name in MARKS:
            marks = np.asarray(getattr(self, name), np.bool_)
            # `dataclasses.replace` may change the number of rows of a dataset that has no marks.
            whole = np.broadcast_to(marks if marks.any() else False, len(self))
            object.__setattr__(self, name, whole.copy())

    @classmethod
    def of(
        cls,
        images: Sequence[Image.Image | NDArray[Any]],
        labels: Sequence[str],
        groups: Sequence[str] | None = None,
        is_test: Sequence[bool] | None = None,
        places: Sequence[Place] | None = None,
    ) -> Self:
        """A dataset of Pillow images or grey arrays with dark ink, or of masks of 0 and 1."""
        greys = [to_grey(image) for image in images]
        dark, light, _ = count_votes(sample_of(greys))
        is_inverted = light >= dark and are_masks(sample_of(images))
        batch = Bitmaps.of([~grey for grey in greys] if is_inverted else greys)
        dataset = cls.of_greys(batch, labels, groups, is_test, places)
        warnings = (_LIGHT_INK,) if light > dark and not is_inverted else ()
        return replace(dataset, inverted=np.array([is_inverted]), warnings=warnings)

    @classmethod
    def of_greys(
        cls,
        greys: Bitmaps,
        labels: Sequence[str],
        groups: Sequence[str] | None = None,
        is_test: Sequence[bool] | None = None,
        places: Sequence[Place] | None = None,
    ) -> Self:
        """As `of`, for images that are in one batch already."""
        count = len(greys)
        groups = [""] * count if groups is None else groups
        is_test = [False] * count if is_test is None else is_test
        columns = {"labels": labels, "groups": groups, "test marks": is_test, "places": places}
        for name, column in columns.items():
            if column is not None and len(column) != count:
                raise InputError(
                    f"There are {count:,} images and {len(column):,} {name}. Give one per image."
                )
        tidy = {label: tidy_label(label) for label in set(labels)}
        return cls(
            greys,
            text_column([tidy[label] for label in labels]),
            text_column(groups),
            np.array(is_test, np.bool_),
            places=None if places is None else Places.of(places),
        )

    @classmethod
    def joined(cls, datasets: Sequence["Dataset"]) -> Self:
        """The glyphs of one or more datasets, in order. Groups of one name become one group."""
        heights = np.concatenate([dataset.greys.heights for dataset in datasets])
        widths = np.concatenate([dataset.greys.widths for dataset in datasets])
        pixels = np.concatenate([dataset.greys.pixels for dataset in datasets])
        places = None
        if any(dataset.places for dataset in datasets):
            places = Places.joined([each.places or Places.unknown(len(each)) for each in datasets])
        return cls(
            Bitmaps(pixels, offsets_of(heights * widths), heights, widths),
            text_column([label for dataset in datasets for label in dataset.labels.tolist()]),
            text_column([group for dataset in datasets for group in dataset.groups.tolist()]),
            np.concatenate([dataset.is_test for dataset in datasets]),
            places=places,
            aligned=np.concatenate([dataset.aligned for dataset in datasets]),
            inverted=np.concatenate([dataset.inverted for dataset in datasets]),
        )

    def __len__(self) -> int:
        return len(self.labels)

    def image(self, index: int) -> NDArray[np.uint8]:
        """One glyph, as a view that must not be written to."""
        return self.greys[index]

    def images(self) -> list[NDArray[np.uint8]]:
        return [self.greys[index] for index in range(len(self))]

    def place(self, index: int) -> Place | None:
        """Where a glyph came from, if that is known."""
        return self.places[index] if self.places else None

    def bitmaps(self) -> Bitmaps:
        """Every glyph in two levels, thresholded as a lookup does it."""
        return binarize(self.images(), "dark")

    def take(self, rows: NDArray[Any] | Sequence[int] | slice) -> Self:
        """The dataset of some rows, given as indices, a mask or a slice."""
        indices = np.arange(len(self))[rows]
        greys = Bitmaps.of([self.greys[index] for index in indices.tolist()])
        return type(self)(
            greys,
            self.labels[indices],
            self.groups[indices],
            self.is_test[indices],
            places=self.places and self.places.take(indices),
            aligned=self.aligned[indices],
            inverted=self.inverted[indices],
        )

    @cached_property
    def symbols(self) -> list[str]:
        """The distinct labels, in the order of their code points."""
        return sorted(set(self.labels.tolist()))

    @cached_property
    def repeats(self) -> NDArray[np.bool_]:
        """Which rows have the label and the very pixels of an earlier row.

        Compressors of scans replace similar glyphs by copies of one, and a copy is no new evidence.
        """
        first: dict[tuple[str, int, bytes], int] = {}
        repeats = np.zeros(len(self), np.bool_)
        for row, label in enumerate(self.labels.tolist()):
            image = self.greys[row]
            digest = hashlib.blake2b(image.tobytes(), digest_size=16).digest()
            repeats[row] = first.setdefault((label, image.shape[1], digest), row) != row
        return repeats

    @cached_property
    def id(self) -> str:
        """A hash of the content, whatever files it was read from."""
        text = json.dumps([self.labels.tolist(), self.groups.tolist()])
        digest = hashlib.sha256(text.encode())
        for sizes in (self.greys.heights, self.greys.widths):
            digest.update(sizes.astype("<i8").tobytes())
        digest.update(self.is_test.tobytes())
        digest.update(np.ascontiguousarray(self.greys.pixels).data)
        return digest.hexdigest()[:_ID_DIGITS]


def check_size(glyphs: int, pixels: int) -> None:
    check_limit("max_dataset_glyphs", glyphs, "the number of glyphs in the dataset")
    check_limit("max_dataset_pixels", pixels, "the number of pixels in the dataset")


def text_column(texts: Sequence[str]) -> NDArray[np.str_]:
    distinct = dict.fromkeys(texts)
    # Every row is as wide as the longest, so one long name could cost gigabytes.
    size = _BYTES_PER_CHARACTER * len(texts) * max(map(len, distinct), default=0)
    check_limit("max_archive_bytes", size, "the size in bytes of the dataset's labels")
    for text in distinct:
        if any("\ud800" <= character <= "\udfff" for character in text):
            raise InputError(
                f"The name {text!a} is not UTF-8, and may be in a code page of Windows. State it, "
                "as in --encoding cp437, cp866, gbk or shift_jis, or rename the file."
            )
    return np.array(texts, np.str_)
