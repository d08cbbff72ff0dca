"""XML from strangers: no entities, no network, and a bounded number of elements."""

import re
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from glyphsieve_io.errors import InputError
from glyphsieve_io.limits import check_limit
from glyphsieve_io.text import decode_text

_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding\s*=\s*["']([\w.-]+)["']""")


def parse_xml(data: bytes, encoding: str | None = None) -> Element:
    """The root element. Names lose their prefixes, so every version of a format reads alike."""
    builder, elements = TreeBuilder(), 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal elements
        elements += 1
        check_limit("max_xml_elements", elements, "the number of elements in the XML file")
        builder.start(_local(name), attributes)

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda name: builder.end(_local(name))
    parser.CharacterDataHandler = builder.data
    # Expat fetches nothing itself. Default attributes could swell a file just as entities do.
    parser.EntityDeclHandler = parser.AttlistDeclHandler = _refuse_declarations
    parser.SkippedEntityHandler = _refuse_declarations
    parser.NotStandaloneHandler = _refuse_declarations
    text = decode_text(data, "The file", encoding or _declared_encoding(data))
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"The XML is damaged ({error}). Export it again.") from None
    return builder.close()


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _declared_encoding(data: bytes) -> str | None:
    """A declaration that can be read as ASCII is not in UTF-16, whatever it says."""
    found = _DECLARED_ENCODING.match(data)
    return None if not found or found[1].lower().startswith(b"utf") else found[1].decode()


def _refuse_declarations(*_: object) -> NoReturn:
    raise InputError(
        "The XML has a DTD or declares entities, which are not read. Remove its <!DOCTYPE>."
    )
