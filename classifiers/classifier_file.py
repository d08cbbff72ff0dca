"""The recogniser file: one .npz of a JSON header and the arrays of a model."""

import hashlib
import json
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from classifiers.evaluation import Evaluation
from classifiers.model import Model, damaged
from classifiers.registry import MODELS, AnySettings
from glyphsieve_io import InputError, pack_arrays, unpack_arrays
from preclassifier.glyphs.features import FEATURES_VERSION
from preclassifier.tree.contents import GlyphClass

FORMAT, VERSION = "glyphsieve-classifier", 1
_ID_DIGITS = 16


class Record(BaseModel):
    """What a recogniser learned from, and how well it did."""

    examples: int = Field(default=0, description="The number of glyphs given to learn from.")
    tree: str | None = Field(default=None, description="The tree whose classes it learned, if any.")
    dataset: str | None = Field(default=None, description="The dataset that it learned, if any.")
    columns: list[str] = Field(default=[], description="The headings of its attributes, if any.")
    evaluation: Evaluation | None = Field(
        default=None, description="On glyphs that it did not learn from."
    )


class Header(Record):
    """All that a recogniser is, but for what it learned."""

    settings: AnySettings
    classes: tuple[GlyphClass, ...] = Field(min_length=2)


def write(header: Header, model: Model) -> bytes:
    return pack_arrays(_meta(header), model.arrays())


def content_id(header: Header, model: Model) -> str:
    """A hash of the content before compression, so it does not depend on the zlib in use."""
    digest = hashlib.sha256(json.dumps(_meta(header), sort_keys=True).encode())
    for name, array in sorted(model.arrays().items()):
        digest.update(f"{name}{array.shape}".encode() + array.tobytes())
    return digest.hexdigest()[:_ID_DIGITS]


def read(data: bytes) -> tuple[Header, Model]:
    meta, arrays = unpack_arrays(data, FORMAT, VERSION)
    if meta.get("features") != FEATURES_VERSION:
        raise InputError(
            f"This recogniser uses version {meta.get('features')!r} of the features, and this "
            f"glyphsieve computes version {FEATURES_VERSION}. Upgrade glyphsieve."
        )
    try:
        header = Header.model_validate(meta)
    except ValidationError as error:
        fault = error.errors()[0]
        if fault["type"] == "union_tag_invalid":
            raise InputError(
                "This recogniser has a method that this glyphsieve lacks. Upgrade glyphsieve."
            ) from error
        raise damaged(f"its {fault['loc'][0]} cannot be read") from error
    model = MODELS[header.settings.method]
    return header, model.from_arrays(arrays, header.settings, len(header.classes))


def _meta(header: Header) -> dict[str, Any]:
    versions = {"format": FORMAT, "version": VERSION, "features": FEATURES_VERSION}
    return versions | header.model_dump(mode="json")
