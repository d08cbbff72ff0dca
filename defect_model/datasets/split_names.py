"""The names that people give to the parts of a dataset for training, validation and testing."""

import re
from pathlib import PurePosixPath

_KINDS = r"(?P<test>test(?:ing|s)?)|train(?:ing|val)?|val(?:id|idation)?|dev|eval(?:uation)?"
_NOUNS = r"set|data(?:set)?|split|images?|imgs?|digits|labels?|list|gt|files|samples|zip|\d+"
# As in "testing", "Test Set", "mnist_test", "rec_gt_test" and "test2017".
_SPLIT = re.compile(rf"(?:.*[-_ .])?(?:{_KINDS})(?:[-_ .]?(?:{_NOUNS}))*+", re.IGNORECASE)


def is_split(name: str) -> bool:
    return bool(_SPLIT.fullmatch(name))


def is_test(*names: str) -> bool:
    """Whether the last of these names that names a split names the one for testing."""
    splits = filter(None, map(_SPLIT.fullmatch, reversed(names)))
    return next((bool(split["test"]) for split in splits), False)


def without_splits(path: PurePosixPath) -> PurePosixPath:
    return PurePosixPath(*(part for part in path.parts if not is_split(part)))
