"""A job that adds to a base tree keeps that tree's terms, unless it states its own."""

import math
from typing import Any

from defect_model import Source
from glyphsieve_io.validation import blaming, validate
from preclassifier.bounds import stated
from preclassifier.building.classes import Classes, job_classes
from preclassifier.building.library import Library
from preclassifier.building.request import JobRequest
from preclassifier.tree.held_out import dataset_use
from preclassifier.tree.scope import defects_of, describe_source, parts_of
from preclassifier.tree.tree import Tree


def resolve(request: JobRequest, library: Library) -> tuple[JobRequest, Classes[Source]]:
    """The request that a job runs, and the classes that it must populate."""
    differences: list[str] = []
    if request.base_tree is not None:
        with blaming("base_tree"):
            request, differences = _with_base_terms(request, library.tree(request.base_tree))
    classes = job_classes(request, library)
    warnings = [*classes.warnings, *differences, *_fitted_elsewhere(request, classes, library)]
    return request, Classes(classes.sources, warnings)


def _fitted_elsewhere(request: JobRequest, classes: Classes[Source], library: Library) -> list[str]:
    fonts = {font for font, _ in classes.names}
    if request.base_tree is not None:
        fonts |= {font for font, _ in library.tree(request.base_tree).contents.classes}
    if not (lacking := [font for font in request.defects.fitted_to if font not in fonts]):
        return []
    return [
        f"The defects were fitted to scans that look like {', '.join(lacking)}, which this job "
        "lacks, so the tree may miss many of their glyphs. Add those fonts, or use `glyphsieve "
        "build --calibrate DATA`, which fits the job's own fonts and checks the result."
    ]


def _with_base_terms(request: JobRequest, base: Tree) -> tuple[JobRequest, list[str]]:
    """The request with nothing left to a default, and where it still differs from the base.

    Of a base that has several terms, it takes the strictest promise and the first of the rest.
    """
    parts, sources = parts_of(base.populations)
    terms: dict[str, Any] = {
        "rule": parts[0].rule,
        "target_error": min(part.target_error for part in parts),
        "confidence": max(part.confidence for part in parts),
        "simultaneous": any(part.simultaneous for part in parts),
    }
    has_fonts = not request.datasets or bool("fonts" in request.model_fields_set and request.fonts)
    of_fonts = [source for source in sources if has_fonts and defects_of(source)]
    if of_fonts:
        terms["defects"] = of_fonts[0]["defects"]
    if request.datasets:
        terms |= _of_datasets(base)
    whole = validate(JobRequest, terms | request.model_dump(mode="json", exclude_unset=True))
    differences = [
        f"{name} is {stated(getattr(whole, name))} for these and {stated(terms[name])} in the base"
        for name in ("target_error", "confidence")
        if getattr(whole, name) != terms[name]
    ]
    own = {"defects": whole.defects.resolved()}
    if other := next((s for s in of_fonts if s["defects"] != own["defects"]), None):
        differences.append(
            f"these are {describe_source(own)}, and the base has classes {describe_source(other)}"
        )
    warnings = []
    if differences:
        warnings.append(
            f"The new classes and the base tree have different terms: {'; '.join(differences)}. "
            "The certificate states each, and promises the weaker for the whole tree."
        )
    if whole.simultaneous and all(part.simultaneous for part in parts):
        spent = math.fsum(each.terms.alpha for each in base.populations)
        warnings.append(
            "The risks of the base tree and of the new classes add up, so all classes at once "
            f"hold with {stated(max(0.0, round(whole.confidence - spent, 12)))} confidence. Build "
            f"one tree of them all to have {stated(whole.confidence)}."
        )
    return whole, warnings


def _of_datasets(base: Tree) -> dict[str, Any]:
    for each in base.populations:
        if use := dataset_use(each):
            asked = each.terms.source.get("asked")
            return {"holdout": use.holdout} | ({"deformation": asked} if asked else {})
    return {}
