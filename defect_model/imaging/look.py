"""The fields of a request that say what its images look like, apart from their defects."""

from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, StrictBool, model_validator

from defect_model.imaging.tones import Tones
from defect_model.imaging.windows import ASCENT, DESCENT, FILL
from glyphsieve_io.bitmaps import MARGIN

Framing = Literal["ink", "line"]

# Far above what networks take, and small enough that a batch of a few hundred fits in memory.
MAX_SIDE = 1024
Side = Annotated[int, Field(strict=True, ge=4, le=MAX_SIDE)]


class Look(BaseModel):
    """By default images are bilevel, and each is as large as its glyph."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    shape: tuple[Side, Side] | None = Field(
        default=None, description="[height, width] of every image. Left out, each keeps its own."
    )
    framing: Framing = Field(
        default="ink",
        description="With a shape, `ink` enlarges each glyph to fill it, and `line` keeps the "
        "glyph's size and height on a line of text.",
    )
    grey: StrictBool = Field(
        default=False, description="The sensor's levels, with no threshold. Tones imply it."
    )
    tones: Tones = Field(
        default_factory=Tones, description="The paper, ink, light and compression of grey images."
    )

    @model_validator(mode="before")
    @classmethod
    def _tones_imply_grey(cls, fields: Any) -> Any:
        return (
            {"grey": True, **fields} if isinstance(fields, dict) and "tones" in fields else fields
        )

    @model_validator(mode="after")
    def _every_field_applies(self) -> Self:
        if self.tones != Tones() and not self.grey:
            raise ValueError("tones apply to grey images: leave them out, or ask for grey")
        if self.framing != "ink" and self.shape is None:
            raise ValueError("framing applies to images of one shape: give a shape")
        return self

    @property
    def is_plain(self) -> bool:
        """Whether the images are the very ones that trees are built from."""
        return self.shape is None and not self.grey

    def pixels(self, width: float, height: float, em: float) -> float:
        """At most how many pixels are cut out for ink of this size, and are in its final image."""
        if self.shape is None:
            return (width + 2 * MARGIN) * (height + 2 * MARGIN)
        rows, columns = self.shape
        step = max(width / columns, height / rows)
        step = step / FILL if self.framing == "ink" else max(step, (ASCENT + DESCENT) * em / rows)
        # A window's edges are rounded outwards.
        return (step * rows + 2) * (step * columns + 2) + rows * columns
