"""A PNG for each sample and a metadata.csv: the image folder that training tools read."""

import io
from collections.abc import Iterator

from PIL import Image

from defect_model.export.stream import SampleStream
from defect_model.export.table import Create, Row, write_table

TABLE = "metadata.csv"
_CODE_POINTS_IN_NAME = 4


def write_pngs(samples: SampleStream, create: Create) -> None:
    write_table(_saved(samples, create), TABLE, create)


def _saved(samples: SampleStream, create: Create) -> Iterator[Row]:
    for number, sample in enumerate(samples):
        name = _file_name(*divmod(number, samples.count), sample.symbol)
        png = io.BytesIO()
        Image.fromarray(sample.image).save(png, "PNG")
        with create(name) as file:
            file.write(png.getbuffer())
        yield {"file_name": name, "symbol": sample.symbol, "font": sample.font, **sample.parameters}


def _file_name(class_number: int, index: int, symbol: str) -> str:
    """The numbers make a name unique on any disk, and the code points let people find a symbol."""
    code_points = "".join(f"u{ord(character):04x}" for character in symbol[:_CODE_POINTS_IN_NAME])
    return f"{class_number:06d}-{code_points}-{index:06d}.png"
