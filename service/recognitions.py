"""Recognising files and tables, for the recognize routes and the recognize command alike."""

from collections.abc import Iterable
from itertools import chain

from classifiers import Classifier, Recognition
from classifiers.attribute_table import parse_attribute_table
from glyphsieve_io.bitmaps import Polarity
from preclassifier import Tree
from service.lookups import NamedFile, decoded_chunks


def recognize_files(
    classifier: Classifier,
    files: Iterable[NamedFile],
    tree: Tree | None,
    polarity: Polarity,
    same_size: bool,
) -> list[Recognition]:
    """The answer for each (name, bytes). A file that is no image is an InputError."""
    images = chain.from_iterable(decoded_chunks(files))
    return classifier.recognize(images, tree, polarity=polarity, same_size=same_size)


def recognize_table(classifier: Classifier, text: str) -> list[Recognition]:
    """The answer for each row of a CSV of attributes. A column of labels is passed over."""
    table = parse_attribute_table(text, int(classifier.model.findings().get("attributes", 0)))
    return classifier.recognize_attributes(table.in_order(classifier.record.columns))
