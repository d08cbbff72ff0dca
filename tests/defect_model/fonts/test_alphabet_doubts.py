"""Alphabets that keep their meaning, and get a warning with the cure."""

import re
import string

import pytest

from defect_model.fonts.alphabet_doubts import alphabet_doubts


@pytest.mark.parametrize(
    ("spec", "told"),
    [
        ("digits", "d i g t s.*--alphabet-preset digits"),
        ("ASCII", "--alphabet-preset ascii"),
        ("gb2312-level-1", "--alphabet-preset gb2312-level-1"),
        ("numbers", "--alphabet-preset digits"),
        ("string.ascii_lowercase", "Write out the symbols"),
        ("data/chars.txt", "name of a file.*--alphabet-file"),
        ("deu.unicharset", "name of a file"),
        ("a-z", f"no ranges.*{string.ascii_lowercase}"),
        ("[A-Fa-f0-9]", "'A-F', 'a-f', '0-9'.*ABCDEFabcdef0123456789"),
        ("0..9", "0123456789"),
        ("а–я", "32 symbols"),
        ("一-龥", "20,902 symbols"),
        (r"\d", "escapes or patterns"),
        ("<chars>a</chars>", "no markup"),
        ("a\nb\nch\nsch\ntsch", "'ch', 'sch', 'tsch'"),
        ("[[:alpha:]]", r"\[:alpha:\]"),
        (r"abc\u00e9", r"\\u00e9"),
        ("a&eacute;", "&eacute;"),
        ("U+0041", "list of code points"),
        ("a,b,c", "separated by commas"),
        ("a; b; fi", "separated by semicolons"),
        ("a b c fi fl", "'fi', 'fl'.*each line"),
        ("fi fl ff", "'fi', 'fl', 'ff'"),
        ("a\nb\nfi", "a symbol on each line"),
        ('["ä", "ö"]', "a JSON list"),
        ("3\nNULL 0\nä 3\nö 3", "a unicharset"),
        ("'0123'", "quotes"),
        ("กขาิีึุู่้", "run of marks.*each line"),
        ("กขาิ", r"U\+0E32 U\+0E34.*space before each"),
        ("xyq\u0300\u0301", r"U\+0071 U\+0300 U\+0301"),
        ("عع\u200d\u200dع", "joiner.*each line"),
        ("äöü".encode().decode("cp1252"), "another encoding.*'ä'"),
        ("ab???", "lost characters"),
        (["digits"], "drawn whole: 'digits'"),
        (["a-z", "<unk>", "fi"], "'a-z', '<unk>'\\."),
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_likely_mistake_is_named_with_its_cure(spec, told):
    (doubt,) = alphabet_doubts(spec)
    assert re.search(told, doubt)


@pytest.mark.parametrize(
    "spec",
    [
        string.printable,
        string.punctuation,
        string.digits + "-" + string.ascii_letters,
        "+-0123456789.,",
        "0123456789-/:",
        "a-b",
        "abc, ABC",
        "abc def 123",
        "a b c",
        "äöüßÄÖÜé«»",
        "aq\u0323e\u0301",
        "कखषक्ष",
        "ก ปี่ ข",
        "a👩\u200d🚀🇩🇪1\ufe0f\u20e3葛\U000e0100",
        "Rag",
        ["a", "fi", "ffl", "..", "<", "-", "क्षि", "\u200dع\u200d"],
    ],
    ids=lambda value: ascii(value)[:30],
)
def test_a_plain_alphabet_raises_no_doubt(spec):
    assert alphabet_doubts(spec) == []
