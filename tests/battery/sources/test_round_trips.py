"""Writers against readers, and arbitrary bytes against both."""

import contextlib
import gzip
import io
import struct
from unittest.mock import patch

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from battery.data import interpreted
from battery.data.options import FORMATS, ReadOptions
from battery.errors import InputError
from battery.opening import open_sample
from battery.sources.syntax import delimited, lines
from battery.sources.syntax.parsing import FLOAT, NEGATIVE, UNPARSED, UNSIGNED, parse_plain
from battery.sources.syntax.splitting import WHOLE_LINE, Splitter
from battery.sources.syntax.tokens import POINT

separators = st.sampled_from(["\n", "\r\n", "\r", " ", ", ", "\t", ";", " \n\n"])
encodings = st.sampled_from(["ascii", "utf-8-sig", "utf-16", "utf-32"])


def samples_of(data, **options):
    return [value for array in open_sample(data, ReadOptions(**options)) for value in array.tolist()]


@given(st.lists(st.integers(-(2**63), 2**63 - 1), min_size=3, max_size=40), separators, encodings)
def test_integers_round_trip(values, separator, encoding):
    assert samples_of(separator.join(map(str, values)).encode(encoding), format="text") == values


@given(st.lists(st.integers(0, 2**64 - 1), min_size=3, max_size=40), separators, st.sampled_from(["x", "#x", "016X"]))
def test_hex_round_trips(values, separator, style):
    assert samples_of(separator.join(format(value, style) for value in values).encode(), format="hex") == values


@given(st.lists(st.floats(allow_nan=False), min_size=3, max_size=40), separators, st.sampled_from(["", ".17g", ".18e"]))
def test_floats_round_trip(values, separator, style):
    assert samples_of(separator.join(format(value, style) for value in values).encode(), format="text") == values


@given(
    st.lists(st.tuples(st.text('ab ,;"\n#é'), st.floats(-1e6, 1e6)), min_size=1, max_size=30),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ",")]),
    st.booleans(),
)
def test_pandas_tables_round_trip(rows, marks, index):
    import pandas as pd

    frame = pd.DataFrame([(f"a{note}", value) for note, value in rows], columns=["note", "x"])
    text = frame.to_csv(sep=marks[0], decimal=marks[1], index=index, quoting=1)
    decimal = "comma" if marks[1] == "," else "point"
    assert samples_of(text.encode(), column="x", decimal=decimal) == frame["x"].tolist()


@given(st.data(), st.sampled_from(["u1", "u2", "u4", "u8", "i2", "i8"]), st.sampled_from("<>"), st.booleans())
def test_raw_words_round_trip(read, data, code, order, packed):
    limits = np.iinfo(code)
    values = data.draw(st.lists(st.integers(int(limits.min), int(limits.max)), min_size=1, max_size=50))
    raw = np.array(values, order + code).tobytes()
    options = {"format": f"{code[0]}{limits.bits}", "byte_order": "big" if order == ">" else "little"}
    assert read(gzip.compress(raw) if packed else raw, block=data.draw(st.integers(1, 60)), **options).values == values


@given(st.integers(1, 40), st.sampled_from(["{}\r\n", "{} # note\r\n", "{}, ", 'x,"{}"\r\n', "{:b}\r\n", "{:#034x}\n"]))
def test_the_size_of_pieces_changes_nothing(read, piece, style):
    text = "".join(style.format(value) for value in np.random.default_rng(0).integers(0, 999, 40).tolist()).encode()
    whole = read(text).values
    with patch.object(delimited, "PIECE", piece), patch.object(lines, "PIECE", piece):
        assert read(text).values == whole


def check_parser(texts):
    with patch.object(interpreted, "SHORT_TEXT", 0):
        kinds, words = parse_plain(Splitter(WHOLE_LINE).split("\n".join(texts).encode(), last=True), POINT)
    for text, kind, word in zip(texts, kinds.tolist(), words.tolist(), strict=True):
        if kind == FLOAT:
            assert struct.pack("<Q", word) == struct.pack("<d", float(text)), text
        elif kind != UNPARSED:
            assert int(text) == {UNSIGNED: word, NEGATIVE: word - 2**64}[kind], text
    return np.mean(kinds != UNPARSED)


@given(st.lists(st.text("0123456789.eE+-", min_size=1, max_size=25), min_size=20))
def test_the_compiled_parser_accepts_only_what_python_does(texts):
    check_parser(texts)


def test_the_compiled_parser_rounds_as_python_does():
    rng = np.random.default_rng(0)
    values = (rng.random(8000) * 10.0 ** rng.integers(-30, 30, 8000)).tolist()
    for style in ("", ".6g", ".15g", ".18e", ".25e"):
        assert check_parser([format(value, style) for value in values]) > 0.9
    digits = [
        "".join(map(str, rng.integers(0, 10, length) * (rng.random(length) < 0.7)))
        for length in rng.integers(1, 45, 5000)
    ]
    check_parser(
        digits + [f"{text[:cut]}.{text[cut:]}" for text, cut in zip(digits, rng.integers(0, 22, 5000), strict=True)]
    )
    halfway = [f"{2**53 + odd}{tail}" for odd in range(1, 200, 2) for tail in (".0", ".0001", ".00000001", "e0")]
    check_parser([*halfway, "18446744073709551615", "18446744073709551616", "-9223372036854775809", "1e308", "1e-320"])


FRAGMENTS = [
    *b"0 1 7 255 0.5 0,25 1e5 -3 ff 0x1f nan inf 1e999 x NA 01010101 1,234 99999999999999999999".split(),
    *(bytes([byte]) for byte in b'\n\n\n\r\t ,,;|"#[]()=%.\x00\xff'),
    *(b"type: d\ncount: 3\n", b"sep=;\n", b"\xef\xbb\xbf", b"\xff\xfe"),
    *(b"PK\x03\x04", b"\x1f\x8b\x08\x00", b"BZh91AY&SY", b"\xfd7zXZ\x00"),
    *b'{ } "a": {"x":[ \' : \\ * Heads Tails value: x= face,count QUJD+/8= 00000000: 0000010 ab12 00 1-2-3-4'.split(),
    *(b"RIFF\0\0\0\0WAVEfmt \x10\0\0\0", b"\x01\0\x02\0" + bytes(8) + b"\x04\0\x10\0data", b"-----BEGIN A\n"),
    *(
        b"\x1b[0m",
        b"```\n",
        b"b'\\x0",
        b"data:;base64,",
        b"%3D",
        b"- ",
        b"Name: count, dtype: int64",
        b"[1, 2], ",
        b"0x10:",
    ),
    *(b"\x93NUMPY\x01\x00", b"\x93NUMPY\x02\x00", struct.pack("<d", 0.5)),
]
contents = st.binary(max_size=200) | st.lists(st.sampled_from(FRAGMENTS), max_size=30).map(b"".join)
options = st.fixed_dictionaries(
    {},
    optional={
        "format": st.sampled_from(FORMATS),
        "column": st.sampled_from(["1", "2", "x", "all", "2,1"]),
        "skip_other_lines": st.booleans(),
    },
).flatmap(lambda base: st.sampled_from([{}, {}, {"bits": 8}, {"range": "-5:300"}, {"grid": 4}]).map(base.__or__))


@settings(max_examples=400)
@given(contents, st.integers(1, 40), st.just({}) | options)
def test_arbitrary_bytes_give_values_or_a_clear_error(read, content, times, options):
    with contextlib.suppress(InputError):
        found = read(io.BytesIO(content * times), **options)
        assert 2 <= found.size <= 2**64
        assert all(offset < found.size for offset in found.offsets.tolist())
        found.stream.diagnose(found.offsets)
        assert all(outcome.log_p <= 0 for outcome in found.stream.outcomes())
    with contextlib.suppress(InputError):
        samples_of(content * times, **options)
