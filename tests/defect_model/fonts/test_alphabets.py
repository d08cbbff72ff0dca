"""What a typed alphabet means."""

import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from defect_model.fonts import ALPHABET_PRESETS, parse_alphabet, preset_alphabet
from glyphsieve_io import InputError, LimitError, decode_text
from tests.glyphsieve_io.helpers import limited


@pytest.mark.parametrize(
    ("name", "size", "first", "last"),
    [
        ("digits", 10, "0", "9"),
        ("ascii", 94, "!", "~"),
        ("european", 194, "!", "Ş"),
        ("jis-level-1", 2965, "亜", "腕"),
        ("gb2312-level-1", 3755, "啊", "座"),
    ],
)
def test_presets(name, size, first, last):
    symbols = preset_alphabet(name).symbols
    assert (len(symbols), symbols[0], symbols[-1]) == (size, first, last)
    assert parse_alphabet(symbols) == preset_alphabet(name)


def test_an_unknown_preset_lists_the_known_ones():
    with pytest.raises(InputError, match=", ".join(ALPHABET_PRESETS)):
        preset_alphabet("latin")


@pytest.mark.parametrize("spec", ["ba", "b a", "\ufeffb\r\n\r\na\t\n", [" b", "", "a\r\n"]])
def test_layout_is_left_out_in_silence_and_order_is_kept(spec):
    alphabet = parse_alphabet(spec)
    assert (alphabet.symbols, alphabet.warnings) == (("b", "a"), ())


@pytest.mark.parametrize("blank", "\u00a0\u00ad\u200b\u2028\u3000\x00\x0c\u2800\u202e")
def test_an_invisible_character_is_left_out_and_named(blank):
    for spec in (f"a{blank}b", ["a", blank, "b"]):
        alphabet = parse_alphabet(spec)
        assert alphabet.symbols == ("a", "b")
        assert f"U+{ord(blank):04X}" in alphabet.warnings[0]


@pytest.mark.parametrize("invisible", "\u200c\u200d\ufe0f\ufe0e\u034f\u00ad\u200e")
def test_an_invisible_character_does_not_make_a_second_class_of_one_letter(invisible):
    for spec in (f"a{invisible}ba", [f"a{invisible}", "b", f"{invisible}a"]):
        alphabet = parse_alphabet(spec)
        assert alphabet.symbols == ("a", "b")
        assert f"U+{ord(invisible):04X}" in alphabet.warnings[0]


@pytest.mark.parametrize("symbol", ["क्\u200d", "ه\u200d", "葛\U000e0100", "f\u200ci"])
def test_an_invisible_character_that_picks_another_shape_is_kept(symbol):
    assert parse_alphabet([symbol]).symbols == (symbol,)


def test_repeats_and_equivalent_spellings_are_one_symbol():
    alphabet = parse_alphabet("aAaA\u0300À\N{OHM SIGN}")
    assert alphabet.symbols == ("a", "A", "À", "\N{GREEK CAPITAL LETTER OMEGA}")
    repeated, replaced = alphabet.warnings
    assert "'a' (U+0061), 'À' (U+00C0)" in repeated
    assert "U+2126" in replaced


def test_a_string_is_split_into_clusters_and_a_list_is_not_split():
    assert parse_alphabet("fiक्षिq\u0323ﬁ").symbols == ("f", "i", "क्षि", "q\u0323", "ﬁ")
    assert parse_alphabet(["fi", "..", "<"]).symbols == ("fi", "..", "<")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_file_reads_the_same_however_it_was_saved(encoding):
    text = decode_text("\r\na\r\n\r\né\r\n中\r\n".encode(encoding), "alphabet.txt")
    assert parse_alphabet(text) == parse_alphabet("aé中")


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("", "empty"),
        ([], "empty"),
        (" \u00a0\n", "empty"),
        (["a b"], "space"),
        (["a" * 100], "one symbol per list item"),
        ("a\udce9", "UTF-8"),
    ],
    ids=ascii,
)
def test_a_refusal_names_its_cause(spec, message):
    with pytest.raises(InputError, match=message):
        parse_alphabet(spec)


def test_the_number_of_symbols_is_limited():
    with limited(max_classes=2), pytest.raises(LimitError, match="GLYPHSIEVE_MAX_CLASSES"):
        parse_alphabet("abc")


@settings(derandomize=True, deadline=None, database=None, max_examples=200)
@given(st.text(max_size=12) | st.text("aAक्ه \u0300\u0323\u200d\ufe0f\u034f\u00ad\n", max_size=8))
def test_parsed_symbols_are_composed_and_parse_to_themselves(text):
    symbols = parse_alphabet("x " + text).symbols
    assert all(unicodedata.is_normalized("NFC", symbol) for symbol in symbols)
    again = parse_alphabet(symbols)
    assert (again.symbols, again.warnings) == (symbols, ())
