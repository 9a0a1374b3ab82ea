import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from generators import GeneratorError
from generators.specs import parse_call, parse_integer


@pytest.mark.parametrize(
    ("text", "value"),
    [("2^31-1", 2**31 - 1), ("2**31 - 1", 2**31 - 1), ("0x10", 16), ("1e30", 10**30), ("007", 7), (" 3*2^4 ", 48)],
)
def test_integers(text, value):
    assert parse_integer(text) == value


@pytest.mark.parametrize("text", ["", "1.5", "2^-1", "9^9^9", "1e999999999", "nan", "x", "True", "1/0", "'1'", "[1]*9"])
def test_what_is_no_integer_is_refused(text):
    with pytest.raises(GeneratorError, match="not an integer"):
        parse_integer(text)


def test_calls():
    assert parse_call("xoshiro256++") == ("xoshiro256++", (), {})
    assert parse_call("gamma(1/2, loc=-inf)") == ("gamma", (0.5,), {"loc": -math.inf})
    assert parse_call("f(op=*, q='^', r=xor, t=(2^3, 1))")[2] == {"op": "*", "q": "^", "r": "xor", "t": [8, 1]}


@pytest.mark.parametrize(
    "text", ["f(", "f(a=1)(2)", "f(a=1, a=2)", "f(**x)", "f(a=len('x'))", "f(x.y)", "(1)", "f(1)+(2)"]
)
def test_code_and_malformed_calls_are_refused(text):
    with pytest.raises(GeneratorError, match="Cannot read"):
        parse_call(text)


@given(st.text("0123456789^*+-/()[],=ae. '", max_size=12))
def test_any_text_is_parsed_or_refused_cleanly(text):
    try:
        name = parse_call(f"f({text})")[0]
    except GeneratorError:
        return
    assert name == "f"
