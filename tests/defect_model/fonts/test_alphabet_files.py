"""Alphabet files as other tools write them."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from defect_model.fonts import ALPHABET_PRESETS, parse_alphabet, preset_alphabet
from defect_model.fonts.alphabet_doubts import alphabet_doubts
from defect_model.fonts.alphabet_files import read_alphabet
from glyphsieve_io import InputError

GERMAN = ("ä", "ö", "ü", "ß")
THAI = "กขาิีึุู่้"
AIN = ("ع", "ع\u200d", "\u200dع\u200d", "\u200dع")
PROPERTIES = "3 0,255,0,255,0,0,0,0,0,0 Latin 1 0 1"

# Nothing is assumed in these.
KNOWN = {
    "JSON list": (json.dumps(GERMAN), GERMAN),
    "JSON list on lines": (json.dumps(["fi", '"', ",", "\\", " "], indent=2), ("fi", *'",\\')),
    "JSON string": (json.dumps("äöüß"), GERMAN),
    "JSON digits": ("[0, 1, 2]", tuple("012")),
    "symbols to numbers": ('{"ä": 0, "ö": 1, "ü": 2, "ß": 3}', GERMAN),
    "numbers to symbols": ('{"0": "ä", "1": "ö", "2": "ü", "3": "ß"}', GERMAN),
    "Kraken's codec": ('{"ä": [1], "ö": [2], "ü": [3], "ß": [4]}', GERMAN),
    "a job": ('{"seed": 1, "alphabet": ["a", "fi"]}', ("a", "fi")),
    "a job with a preset": ('{"alphabet": {"preset": "digits"}}', tuple("0123456789")),
    "a model's settings": ('{"height": 32, "characters": "äöüß"}', GERMAN),
    "Python's list": ("['ä', 'ö', 'ü', 'ß',]", GERMAN),
    "a list without brackets": ("'ä', 'ö', 'ü', 'ß'", GERMAN),
    "a tokenizer": ('{"version": "1.0", "model": {"vocab": {"a": 0, "b": 1}}}', ("a", "b")),
    "JSON under a comment": ('// exported today\n["a", "fi"]', ("a", "fi")),
    "JSON in a fence": ('```json\n["a", "fi"]\n```', ("a", "fi")),
    "a string in a fence": ("```text\näöüß\n```", GERMAN),
    "Excel's delimiter": ("sep=;\nchar;n\na;1\nb;2", ("a", "b")),
    "YAML list": ("- a\n- fi\n- ''''\n- \"\\\"\"\n- '-'", ("a", "fi", "'", '"', "-")),
    "unicharset": (
        f"7\nNULL 0 Common 0\nJoined 7 {PROPERTIES}\n|Broken|0|1 f {PROPERTIES}\n"
        + "".join(f"{s} {PROPERTIES} {s}\t# {s} [e4 ]a\n" for s in ("ä", "#", "7", "fi")),
        ("ä", "#", "7", "fi"),
    ),
    "old unicharset": ("3\nNULL 0\nä 3\n; 10", ("ä", ";")),
    "whitelist": ("load_system_dawg F\ntessedit_char_whitelist äöüß", GERMAN),
    "code points": ("U+0061-0063, U+00E4  # umlaut\n0xDF", tuple("abcßä")),
    "table with headings": ('id,char,name\n0,a,ay\n1,",",comma\n2,"""",quote', tuple('a,"')),
    "a spreadsheet's column": ('a\n","\n""""\nb', tuple('a,"b')),
    "a letter on each line": ('ä\n#\n \n"\n-\n1', tuple('ä#"-1')),
    "a mark on each line": ("\n".join(THAI), tuple(THAI)),
    "joining forms on lines": ("\n".join(AIN), AIN),
    "joining forms in a row": (" ".join(AIN), AIN),
    "rows": ("abc\ndef\nghi", tuple("abcdefghi")),
    "a wrapped string": ("abcde\nfghij\nk", tuple("abcdefghijk")),
    "brackets": ("[]{}()", tuple("[]{}()")),
    "rows of digits": ("01234\n56789", tuple("0123456789")),
    "syllables": ("กกิกีขขิขี่", ("ก", "กิ", "กี", "ข", "ขิ", "ขี่")),
}
# In these, the reader says what it assumed.
ASSUMED = {
    "ligatures": ("a\ne\nn\no\nfi\nfl", ("a", "e", "n", "o", "fi", "fl"), "one symbol.*'fi'.*'fl'"),
    "only ligatures": ("fi\nfl\nffi", ("fi", "fl", "ffi"), "one symbol"),
    "tatweels": ("ع\nعـ\nـعـ\nـع", ("ع", "عـ", "ـعـ", "ـع"), "one symbol"),
    "special tokens": ("<blank>\na\n<\n[UNK]\n</s>", ("a", "<"), r"<blank>, \[UNK\], </s>"),
    "a vocabulary": ('{"<pad>": 0, "a": 1, "b": 2}', ("a", "b"), "<pad>"),
    "a bare token": ("blank\na\nb", ("a", "b"), "special tokens: blank"),
    "a title": ("Our letters\n,\nchar,n\na,1\nb,2", ("a", "b"), "above the heading"),
    "EasyOCR's model": ("imgH: 64\ncharacter_list: äöüß", GERMAN, "character_list"),
    "EasyOCR's trainer": ('number: \'01\'\nsymbol: "!\\""\nlang_char: a', tuple('01!"a'), "number"),
    "a Python module": ("# coding: utf-8\nalphabet = u'äöüß'", GERMAN, "value of alphabet"),
    "a Python list": ("CHARS = ['a', 'fi']", ("a", "fi"), "value of CHARS"),
    "a heading": ("char\na\nb", ("a", "b"), "heading.*'char'"),
    "a comment": ("# small letters\na\n#\nb", ("a", "#", "b"), "comment"),
    "Kaldi's symbols": ('<eps> 0\na 1\n" 2\n, 3\n7 4', ("a", '"', ",", "7"), "numbers"),
    "numbered lines": ("0\tä\n1\tö\n2\t \n3\tü\n4\tß", GERMAN, "numbers"),
    "counts": ("a,120\n,,40\nb,7", ("a", ",", "b"), "numbers"),
    "counted digits": ("0;120\n1;40\n2;7", tuple("012"), "numbers"),
    "a cut unicharset": ("9\nNULL 0\nä 3", ("ä",), "promises 9 entries, and it has 2"),
    "Thai marks": (THAI, tuple(THAI), "run of marks"),
    "Devanagari marks": ("ंःअकािीु्", tuple("ंःअकािीु्"), "run of marks"),
    "Arabic marks": ("بت\u064e\u064f\u0650\u0651", tuple("بت\u064e\u064f\u0650\u0651"), "marks"),
    "Hangul jamo": ("\u1100\u1101\u1102", tuple("\u1100\u1101\u1102"), "marks"),
}


def read(text, encoding="utf-8"):
    reading = read_alphabet(text.encode(encoding), "chars.txt")
    warnings = [*reading.warnings, *alphabet_doubts(reading.alphabet)]
    return parse_alphabet(reading.alphabet).symbols, " ".join(warnings)


def as_people_save_it(text):
    return read(text), read(f"\r\n{text}\n\n".replace("\n", " \r\n"), "utf-16")


@pytest.mark.parametrize(("text", "symbols"), KNOWN.values(), ids=KNOWN)
def test_a_known_form_is_read_in_silence(text, symbols):
    assert as_people_save_it(text) == ((symbols, ""),) * 2


@pytest.mark.parametrize(("text", "symbols", "told"), ASSUMED.values(), ids=ASSUMED)
def test_what_is_assumed_is_told(text, symbols, told):
    for found, warnings in as_people_save_it(text):
        assert found == symbols
        assert re.search(f"chars.txt: .*{told}", warnings)


@pytest.mark.parametrize(
    "text",
    [
        '["a", "b"',
        '["a", "b" "c"]',
        "[“a”, “b”]",
        '["a", "b", null]',
        '{"width": 3, "height": "tall"}',
    ],
)
def test_json_that_holds_no_alphabet_is_refused(text):
    with pytest.raises(InputError, match=r"chars\.txt looks like JSON"):
        read(text)


@pytest.mark.parametrize("name", ALPHABET_PRESETS)
@pytest.mark.parametrize("between", ["", " ", "\n"])
def test_a_preset_that_is_written_out_reads_back(name, between):
    symbols = preset_alphabet(name).symbols
    assert read(between.join(symbols)) == (symbols, "")


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.text("a1 \n\t,;\"'[]{}:-#\\uU+<>\u200dع\u0e34", max_size=24))
def test_any_text_is_read_or_refused(text):
    try:
        symbols, _ = read(text)
    except InputError as error:
        assert str(error).endswith(".")
    else:
        assert symbols and len(alphabet_doubts(text)) <= 1
