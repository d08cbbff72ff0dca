"""Text files as editors and spreadsheets save them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from glyphsieve_io import InputError, decode_text

UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", UNICODE)
def test_every_unicode_form_reads_the_same(encoding, mark, line_end):
    for text in ("a,é\n\n中,𝔸\n", "ab", "一二三\n", "абв\n", "Āā 1\n"):
        data = (mark + text.replace("\n", line_end)).encode(encoding)
        assert decode_text(data, "labels.csv") == text


@settings(derandomize=True, deadline=None, database=None)
@given(st.text(st.characters(codec="utf-8", exclude_characters="\0\r\x1a\ufeff")), st.data())
def test_any_text_with_a_mark_reads_back(text, data):
    encoding = data.draw(st.sampled_from(UNICODE))
    assert decode_text(("\ufeff" + text).encode(encoding), "a.txt") == text


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("text", ["абв", "अआइ", "אבג"])
def test_utf_16_without_a_mark_or_any_ascii_is_not_misread_as_utf_8(text, encoding):
    with pytest.raises(InputError, match="UTF-16"):
        decode_text(text.encode(encoding), "alphabet.txt")


@pytest.mark.parametrize("encoding", ["latin-1", "cp1252", "mac-roman", "cp850"])
def test_a_legacy_code_page_is_named_and_never_guessed(encoding):
    data = "a\nété\n".encode(encoding)
    with pytest.raises(InputError, match=r"alphabet\.txt is not UTF-8 .*line 2.*Latin-1"):
        decode_text(data, "alphabet.txt")
    assert decode_text(data, "alphabet.txt", encoding) == "a\nété\n"


def test_a_mark_outranks_a_stated_encoding():
    assert decode_text("é".encode("utf-8-sig"), "a.txt", "latin-1") == "é"


def test_a_doubled_mark_and_a_dos_end_of_file_are_dropped():
    assert decode_text("\ufeff\ufeffa\r\n\x1a".encode(), "a.txt") == "a\n"
    assert decode_text(b"", "a.txt") == ""


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        ("abc".encode("utf-16")[:-1], None, "not valid UTF-16"),
        (bytes(16), None, "not a text file"),
        (b"a", "klingon", "not a known text encoding"),
        (b"a", "zip", "not a known text encoding"),
        (b"a", "undefined", "not a known text encoding"),
        (b"a", "a\0", "not a known text encoding"),
    ],
)
def test_a_refusal_names_its_cause(data, encoding, message):
    with pytest.raises(InputError, match=message):
        decode_text(data, "a.txt", encoding)
