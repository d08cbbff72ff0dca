"""The classes of a tree job, which come from fonts, from datasets, or from both."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from defect_model import FontSource, Source
from defect_model.datasets import Dataset
from defect_model.datasets.source import FONT_PREFIX, GlyphSource
from defect_model.datasets.split import Split
from fonts.alphabets import name_symbols
from fonts.artwork import drawing_fault
from glyphsieve_io import InputError
from glyphsieve_io.limits import check_limit
from workers.errors import NotFound
from workers.request import JobRequest
from workers.sources import resolve_alphabet, resolve_faces, resolve_sources, select_sources
from workers.store import Store

# Dividing a dataset reads every glyph, so a worker does it once and its children inherit it.
_CACHED_SPLITS = 4


@dataclass(frozen=True)
class JobSources:
    """One source for each class, and what was left out on the way."""

    sources: Sequence[Source]
    warnings: list[str]


def job_sources(request: JobRequest, store: Store) -> JobSources:
    """Check a request against the stored fonts and datasets."""
    if not request.datasets:
        resolved = resolve_sources(request, store.fonts.get, seed=request.seed)
        return JobSources(resolved.sources, resolved.warnings)
    splits = [_split(store, request, each) for each in dict.fromkeys(request.datasets)]
    real = {symbol for split in splits for symbol in split.building}
    symbols, warnings = sorted(real), []
    if "alphabet" in request.model_fields_set:
        alphabet = resolve_alphabet(request.alphabet)
        symbols, warnings = list(alphabet.symbols), list(alphabet.warnings)
    from_fonts = _beside_datasets(request, store, symbols, real)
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
    sources = [*from_fonts.sources, *from_glyphs]
    check_limit("max_classes", len(sources), "the number of classes")
    wanted = {*symbols}
    if "alphabet" not in request.model_fields_set:
        wanted |= {symbol for split in splits for symbol in split.held_out}
    if missing := sorted(wanted - {source.symbol for source in sources}):
        warnings.append(f"Left out for lack of a glyph to build from: {name_symbols(missing)}.")
    return JobSources(sources, [*warnings, *from_fonts.warnings])


def sources_of(
    store: Store, request: JobRequest, classes: Iterable[tuple[str, str]]
) -> list[Source]:
    """The sources of (font, symbol) classes that `job_sources` has chosen."""
    pairs = list(classes)
    fonts = {font for font, _ in pairs}
    real = {font: font.removeprefix(FONT_PREFIX) for font in fonts if font.startswith(FONT_PREFIX)}
    splits = {font: _split(store, request, dataset_id) for font, dataset_id in real.items()}
    faces = {font: store.fonts.get(font) for font in fonts - splits.keys()}
    return [
        GlyphSource(splits[font], symbol, request.deformation)
        if font in splits
        else FontSource(faces[font], symbol, request.defects, request.seed)
        for font, symbol in pairs
    ]


def references(store: Store, classes: Iterable[tuple[str, str]]) -> list[str]:
    """The stored fonts and datasets that must stay while these classes are populated."""
    fonts = {font for font, _ in classes}
    real = {font for font in fonts if font.startswith(FONT_PREFIX)}
    datasets = [store.datasets.reference(font.removeprefix(FONT_PREFIX)) for font in real]
    return [*store.fonts.references(fonts - real), *datasets]


def _beside_datasets(
    request: JobRequest, store: Store, symbols: list[str], real: set[str]
) -> JobSources:
    """The classes of any fonts that were named. They need not draw what a dataset has."""
    if "fonts" not in request.model_fields_set or request.fonts == []:
        return JobSources([], [])
    faces = resolve_faces(request.fonts, store.fonts.get)
    check_limit("max_classes", len(faces) * len(symbols), "the number of fonts times symbols")
    drawn = [s for s in symbols if s not in real or not all(drawing_fault(f, s) for f in faces)]
    if not drawn:
        return JobSources([], ["The fonts are not used: they have none of the symbols."])
    resolved = select_sources(faces, drawn, request.defects, request.seed)
    return JobSources(resolved.sources, resolved.warnings)


def _split(store: Store, request: JobRequest, dataset_id: str) -> Split:
    try:
        return _divide(store.datasets.get(dataset_id), request.holdout, request.seed)
    except NotFound as error:
        raise InputError(f"datasets: {error}") from error


@lru_cache(_CACHED_SPLITS)
def _divide(dataset: Dataset, share: float, seed: int) -> Split:
    return Split(dataset, share, seed)
