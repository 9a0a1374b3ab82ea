"""A short text is read by plain Python, just as the compiled code would read it."""

import subprocess
import sys
from unittest.mock import patch

from hypothesis import example, given, settings
from hypothesis import strategies as st

from battery.data import interpreted
from battery.data.options import ReadOptions
from battery.data.texts import Texts
from battery.errors import InputError
from battery.sources.locating import locate
from battery.sources.syntax.splitting import Splitter

PARTS = [
    *'\n\n\n\r\t  ,,;|"#%/([])-+.=eExA0019',
    "//",
    "\r\n",
    '""',
    "#N/A",
    "12345678901234567890",
    "//AbC012345678+",
]
TEXTS = st.lists(st.sampled_from(PARTS), max_size=80).map(lambda parts: "".join(parts).encode())
CELLS = st.from_regex(r"[-+]?(0x|00)?[0-9]{1,21}([.,][0-9]{0,20})?(e-?[0-9]{1,3})?|[0-9a-f]{17,20}|0?0", fullmatch=True)


def both_ways(function):
    with patch.object(interpreted, "SHORT_TEXT", 0):
        compiled = function()
    return compiled, function()


@given(TEXTS, st.sampled_from([None, "", " ", ",", "\t"]), st.integers(0, 3), st.booleans())
@settings(max_examples=400, deadline=None, derandomize=True)
def test_it_is_cut_in_the_same_places(text, delimiter, width, last):
    def cut():
        splitter = Splitter(delimiter, (0, 2), width, labels=width == 1)
        tokens = splitter.split(text, last)
        return tokens.cells(), tokens.lines.tolist(), tokens.used, splitter.line, splitter.comments, splitter.overfull

    compiled, plain = both_ways(cut)
    assert compiled == plain


@given(st.lists(CELLS, min_size=1, max_size=4), st.sampled_from([None, "hex", "octal", "digits", "base64"]))
@example(["0", "00", "7", "36"], None)
@example(["18446744073709551615", "-0"], None)
@example(["0.1e-300", "-0.0", "9007199254740993.0"], None)
@settings(max_examples=120, deadline=None, derandomize=True)
def test_it_gives_the_same_values(cells, form):
    def values():
        try:
            numbers = locate("\n".join(cells * 3).encode(), None, ReadOptions(format=form, encoding="utf-8"))
            if isinstance(numbers, Texts):
                numbers = numbers.as_string() if numbers.as_string else numbers.as_values(str)
            return [(batch.values.dtype, batch.values.tobytes()) for batch in numbers]
        except InputError as error:
            return str(error)

    compiled, plain = both_ways(values)
    assert compiled == plain


def test_it_needs_no_large_library():
    program = """
import sys, numpy as np
from battery.opening import open_stream
rng = np.random.default_rng(1)
for line in (lambda i: rng.integers(1, 7), lambda i: f"{i},{rng.random()}", lambda i: rng.bytes(16).hex()):
    with open_stream("".join(f"{line(i)}\\n" for i in range(100)).encode()) as stream:
        assert stream.fill(np.empty(2000, stream.dtype)) >= 100
print(*{"numba", "scipy", "pandas"} & set(sys.modules), end="")
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout == b""
