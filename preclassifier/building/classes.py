"""From a request to its classes, which come from fonts, from datasets, or from both."""

from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import dataclass
from functools import lru_cache
from typing import Generic, TypeVar

from defect_model import Defects, FontSource, Source
from defect_model.datasets import Dataset
from defect_model.datasets.source import FONT_PREFIX, GlyphSource
from defect_model.datasets.split import Split
from defect_model.fonts import (
    FONT_PRESETS,
    Alphabet,
    Face,
    parse_alphabet,
    preset_alphabet,
    select_classes,
)
from defect_model.fonts.alphabet_doubts import alphabet_doubts
from defect_model.fonts.alphabets import name_symbols
from defect_model.footprints import check_image_sizes
from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit
from glyphsieve_io.validation import blaming
from preclassifier.building.library import Library
from preclassifier.building.request import JobRequest, Preset, SourceRequest

# Dividing a dataset reads every glyph, so a worker does it once and its children inherit it.
_CACHED_SPLITS = 4

AnySource = TypeVar("AnySource", bound=Source, covariant=True)
FindFace = Callable[[str], Face]


@dataclass(frozen=True)
class Classes(Generic[AnySource]):
    """One source for each class, and what was left out on the way."""

    sources: Sequence[AnySource]
    warnings: list[str]

    @property
    def names(self) -> list[tuple[str, str]]:
        return [(source.font, source.symbol) for source in self.sources]

    @property
    def symbols(self) -> list[str]:
        return list(dict.fromkeys(source.symbol for source in self.sources))


def job_classes(request: JobRequest, library: Library) -> Classes[Source]:
    """The classes that a job must populate: those it asks for, less any that its base tree has."""
    asked: Classes[Source] = (
        _with_datasets(request, library)
        if request.datasets
        else font_classes(request, library.face, seed=request.seed)
    )
    if request.base_tree is None:
        return asked
    with blaming("base_tree"):
        base = library.tree(request.base_tree)
    known = set(base.contents.classes)
    new = [source for source in asked.sources if (source.font, source.symbol) not in known]
    if not new:
        raise InputError(
            "The base tree already holds every class asked for. Name other fonts or symbols, "
            "or leave out base_tree to build a new tree."
        )
    check_limit("max_classes", len(known) + len(new), "the number of classes")
    warnings = list(asked.warnings)
    if held := len(asked.sources) - len(new):
        warnings.append(f"{held} of the classes are in the base tree, and are left as is.")
    if request.rule == "gated" and base.structure.anchors is None:
        warnings.append(
            "The base tree has no gate, so these classes are added by the martingale rule. "
            "Build a new tree to have shorter lists."
        )
    return Classes(new, warnings)


def font_classes(request: SourceRequest, find_face: FindFace, *, seed: int) -> Classes[FontSource]:
    """Each symbol of the request's alphabet in each of its fonts that can draw it."""
    alphabet = alphabet_of(request.alphabet)
    faces = faces_of(request.fonts, find_face)
    try:
        drawn = _drawn(faces, alphabet.symbols, request.defects, seed)
    except InputError as error:
        # A symbol that no font can draw is often one that was never meant.
        error.args = (" ".join([str(error), *alphabet.warnings]),)
        raise
    return Classes(drawn.sources, [*alphabet.warnings, *drawn.warnings])


def sources_of(
    request: JobRequest, library: Library, names: Iterable[tuple[str, str]]
) -> list[Source]:
    """The sources of some (font, symbol) classes that `job_classes` chose, perhaps elsewhere."""
    pairs = list(names)
    fonts = {font for font, _ in pairs}
    real = {font: font.removeprefix(FONT_PREFIX) for font in fonts if font.startswith(FONT_PREFIX)}
    splits = {font: _split(request, library, dataset_id) for font, dataset_id in real.items()}
    faces = {font: library.face(font) for font in fonts - splits.keys()}
    return [
        GlyphSource(splits[font], symbol, request.deformation)
        if font in splits
        else FontSource(faces[font], symbol, request.defects, request.seed)
        for font, symbol in pairs
    ]


def alphabet_of(field: str | list[str] | Preset) -> Alphabet:
    if isinstance(field, Preset):
        return preset_alphabet(field.preset)
    parsed = parse_alphabet(field)
    return Alphabet(parsed.symbols, (*alphabet_doubts(field), *parsed.warnings))


def faces_of(field: list[str] | Preset, find_face: FindFace) -> list[Face]:
    if isinstance(field, Preset):
        if field.preset not in FONT_PRESETS:
            raise InputError(
                f"There is no font preset {field.preset!r}. Use one of: {', '.join(FONT_PRESETS)}."
            )
        field = list(FONT_PRESETS[field.preset])
    if not field:
        raise InputError("The list of fonts is empty. Name at least one, or leave the field out.")
    return [find_face(font_id) for font_id in dict.fromkeys(field)]


def _drawn(
    faces: Sequence[Face],
    symbols: Sequence[str],
    defects: Defects,
    seed: int,
    optional: Set[str] = frozenset(),
) -> Classes[FontSource]:
    selection = select_classes(faces, symbols, optional=optional)
    sources = [FontSource(face, symbol, defects, seed) for face, symbol in selection.pairs]
    check_image_sizes(sources)
    return Classes(sources, list(selection.warnings))


def _with_datasets(request: JobRequest, library: Library) -> Classes[Source]:
    splits = [_split(request, library, each) for each in dict.fromkeys(request.datasets)]
    real = {symbol for split in splits for symbol in split.building}
    symbols, warnings = sorted(real), []
    wanted = real | {symbol for split in splits for symbol in split.held_out}
    if "alphabet" in request.model_fields_set:
        alphabet = alphabet_of(request.alphabet)
        symbols, warnings = list(alphabet.symbols), list(alphabet.warnings)
        wanted = set(symbols)
    from_fonts = _beside_datasets(request, library, symbols, real)
    from_glyphs = [
        GlyphSource(split, symbol, request.deformation)
        for split in splits
        for symbol in symbols
        if symbol in split.building
    ]
    if not from_glyphs:
        raise InputError(
            "The datasets have no glyph to build from: all are blank, held out or outside the "
            "alphabet. Check their polarity, lower holdout, or leave the alphabet out."
        )
    sources: list[Source] = [*from_fonts.sources, *from_glyphs]
    check_limit("max_classes", len(sources), "the number of classes")
    if missing := sorted(wanted - {source.symbol for source in sources}):
        warnings.append(f"Left out for lack of a glyph to build from: {name_symbols(missing)}.")
    return Classes(sources, [*warnings, *from_fonts.warnings])


def _beside_datasets(
    request: JobRequest, library: Library, symbols: list[str], real: set[str]
) -> Classes[FontSource]:
    """The classes of any fonts that were named. They need not draw what a dataset has."""
    if "fonts" not in request.model_fields_set or request.fonts == []:
        return Classes([], [])
    faces = faces_of(request.fonts, library.face)
    drawn = _drawn(faces, symbols, request.defects, request.seed, optional=real)
    if not drawn.sources:
        return Classes([], ["The fonts are not used: they have none of the symbols."])
    return drawn


def _split(request: JobRequest, library: Library, dataset_id: str) -> Split:
    with blaming("datasets"):
        dataset = library.dataset(dataset_id)
    return _divide(dataset, request.holdout, request.seed)


@lru_cache(_CACHED_SPLITS)
def _divide(dataset: Dataset, share: float, seed: int) -> Split:
    return Split(dataset, share, seed)
