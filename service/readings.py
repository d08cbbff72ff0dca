"""Reading image files, for the read route and the read command alike."""

from collections.abc import Iterable, Iterator

from glyphsieve_io.bitmaps import Polarity
from glyphsieve_io.images import Pages
from glyphsieve_io.validation import blaming
from glyphsieve_lines.formats import Page
from glyphsieve_lines.reading import read_with
from glyphsieve_lines.typecase import typecase
from preclassifier import Tree
from service.lookups import NamedFile


def read_files(tree: Tree, files: Iterable[NamedFile], polarity: Polarity) -> Iterator[Page]:
    """Yield each page of each file. One that is no image is an InputError."""
    case = typecase(tree)
    for name, data, *sent_as in files:
        # A name on disk need not be Unicode.
        file = (sent_as[0] if sent_as else name).encode(errors="backslashreplace").decode()
        with blaming(name):
            for number, grey in enumerate(Pages(data)):
                yield Page(file, number, read_with(case, grey, polarity))
