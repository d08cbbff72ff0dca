"""Reading an alphabet file. Nothing is stored: the answer goes into a request."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request
from pydantic import BaseModel, Field

from defect_model.fonts.alphabet_files import read_alphabet
from glyphsieve_io import InputError
from preclassifier.building.classes import alphabet_of
from service.api.aside import aside
from service.api.uploads import Upload, read_uploads, upload_schema

router = APIRouter(prefix="/v1/alphabets", tags=["fonts"])

FIELD = "file"


class UnderstoodAlphabet(BaseModel):
    symbols: list[str] = Field(description="Give this list as a request's `alphabet`.")
    warnings: list[str] = Field(description="What was assumed, left out, or is in doubt.")


async def _file(request: Request) -> Upload:
    first, *others = await read_uploads(request, FIELD)
    if others:
        raise InputError(f"The request holds {1 + len(others)} files. Send one alphabet file.")
    return first


@router.post(
    "",
    openapi_extra=upload_schema(
        FIELD, "Symbols in a row or one on each line, JSON, or a unicharset.", repeated=False
    ),
)
@aside
def read_alphabet_file(file: Annotated[Upload, Depends(_file)]) -> UnderstoodAlphabet:
    """The symbols in an alphabet file, as `--alphabet-file` reads it."""
    reading = read_alphabet(file.data, file.name)
    alphabet = alphabet_of(reading.alphabet)
    return UnderstoodAlphabet(
        symbols=list(alphabet.symbols), warnings=[*reading.warnings, *alphabet.warnings]
    )
