"""Numbers as people type them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import flpgen
from flpgen.text.advice import reading_an_instance
from flpgen.text.numbers import Numbers


@pytest.mark.parametrize(
    ("text", "others", "delimiter", "value"),
    [
        ("1,234.5", [], ";", 1234.5),
        ("1.234,5", [], ",", 1234.5),
        ("1 234,5", [], ";", 1234.5),
        ("1'234", [], ";", 1234),
        ("1.234.567", [], ";", 1234567),
        ("12,34,567", [], ",", 1234567),
        ("0,125", [], ",", 0.125),
        ("1,5E+03", [], ";", 1500),
        ("１２", [], ",", 12),
        ("1.200", ["2,5"], ";", 1200),
        ("1.200", ["2.5"], ";", 1.2),
        ("1,200", ["2,5"], ",", 1.2),
        ("1,200", [], ",", 1200),
        ("1.200", [], ";", None),
        ("1,200", [], "\t", None),
        ("1,200", ["2,5", "2.5"], ",", None),
    ],
)
def test_numbers(text, others, delimiter, value):
    read = Numbers("a.csv", others, delimiter)
    if value is None:
        with reading_an_instance(), pytest.raises(flpgen.InputError, match=r"line 2: .* is ambiguous: .* --decimal"):
            read(text, "line 2")
    else:
        assert read(text, "line 2") == value


@given(
    whole=st.integers(-(10**300), 10**300), cents=st.integers(0, 99), marks=st.sampled_from([",.", ".,", " ,", "'."])
)
def test_any_number_with_thousands_separators(whole, cents, marks):
    text = f"{whole:,}.{cents:02}".translate(str.maketrans(",.", marks))
    assert Numbers("a.csv", [])(text, "line 2") == float(f"{whole}.{cents:02}")
