import io
import re

import numpy as np
import pandas as pd
import pytest

from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.opening import open_sample

WORDS = np.random.default_rng(1).integers(0, 2**32, 600).tolist()
STEPS = np.random.default_rng(2).integers(0, 10**6, 600).tolist()
FLOATS = [f"0.{step:06d}" for step in STEPS]
BITS = np.random.default_rng(3).integers(0, 2, 960).tolist()


def lines(items, ending="\n"):
    return "".join(f"{item}{ending}" for item in items)


def wrapped(items, width, separator):
    items = list(map(str, items))
    return lines(separator.join(items[start : start + width]) for start in range(0, len(items), width))


def numbers(text, **options):
    return np.concatenate(list(open_sample(io.StringIO(text), ReadOptions(**options)))).tolist()


DIEHARDER = "#====\n# generator mt19937  seed = 1\n#====\ntype: d\ncount: 600\nnumbit: 32\n"
INTEGER_FORMS = {
    "lines": lines(WORDS),
    "no last newline": lines(WORDS).strip(),
    "crlf": lines(WORDS, "\r\n"),
    "cr": lines(WORDS, "\r"),
    "doubled cr": lines(WORDS, "\r\r\n"),
    "spaces": " ".join(map(str, WORDS)),
    "commas": ",".join(map(str, WORDS)),
    "trailing commas": lines(WORDS, ",\n"),
    "trailing tabs": lines(WORDS, "\t\n"),
    "rows with trailing tabs": wrapped(WORDS, 6, " ").replace("\n", "\t\n"),
    "seven to a line": wrapped(WORDS, 7, " "),
    "ten to a line with commas": wrapped(WORDS, 10, ", "),
    "titled rows": "My numbers\n" + wrapped(WORDS, 8, "\t"),
    "python list": repr(WORDS),
    "python tuple": repr(tuple(WORDS)),
    "assigned list": f"x = {WORDS}",
    "json": "[\n" + ",\n".join(f"  {word}" for word in WORDS) + "\n]",
    "numpy print": str(np.array(WORDS)),
    "numpy repr": repr(np.array(WORDS, np.uint32)),
    "list of numpy scalars": repr(list(np.array(WORDS))),
    "r console": lines(f"{f'[{i + 1}]':>5} " + " ".join(map(str, WORDS[i : i + 6])) for i in range(0, 600, 6)),
    "savetxt": lines(f"{word:.18e}" for word in WORDS),
    "zero padded": lines(f"{word:010d}" for word in WORDS),
    "signed": lines(f"{word:+d}" for word in WORDS),
    "hex": lines(f"{word:08x}" for word in WORDS),
    "upper hex in rows": wrapped((f"{word:X}" for word in WORDS), 8, " "),
    "0x": lines(map(hex, WORDS)),
    "c array": "{" + wrapped((f"{word:#010x}U" for word in WORDS), 4, ", ") + "};",
    "0b": lines(map(bin, WORDS)),
    "unpadded binary": lines(f"{word:b}" for word in WORDS),
    "dieharder": DIEHARDER + lines(f"{word:10d}" for word in WORDS),
    "comments": "# seed 1\n% made today\n" + lines(WORDS[:9]) + "\n// more\n" + lines(WORDS[9:], " # ok\n"),
    "title and header": "Run of 2024\nSeed: 42\n\nvalue\n-----\n" + lines(WORDS),
    "thousands": lines(f"{word:,}" for word in WORDS),
    "quoted thousands": "x\n" + lines(f'"{word:,}"' for word in WORDS),
    "german thousands": lines(f"{word:,}".replace(",", ".") for word in WORDS),
    "french thousands": lines(f"{word:,}".replace(",", "\u202f") for word in WORDS),
    "spaced thousands": lines(f"{word:,}".replace(",", " ") for word in WORDS),
    "pandas": pd.DataFrame({"value": WORDS}).to_csv(),
    "pandas unnamed": pd.Series(WORDS).to_csv(),
    "pandas tsv": pd.DataFrame({"when": "2024-01-02 03:04", "value": WORDS}).to_csv(sep="\t", index=False),
    "r write.csv": '"","x"\n' + lines(f'"{i + 1}",{word}' for i, word in enumerate(WORDS)),
    "r write.table": '"x"\n' + lines(f'"{i + 1}" {word}' for i, word in enumerate(WORDS)),
    "timed": "t,seed,x\n" + lines(f"{1e9 + i**1.5:.1f},7,{word}" for i, word in enumerate(WORDS)),
    "quoted text cells": "note,x\n" + lines(f'"a, ""b""\nc",{word}' for word in WORDS),
    "margin notes": "x,,mean\n" + f"{WORDS[0]},,0.5\n" + lines(WORDS[1:], ",,\n"),
    "labelled lines": lines(f"Value: {word}" for word in WORDS),
    "pasted from markdown": "```csv\nx\n" + lines(WORDS) + "```\n",
    "full-width digits": lines(WORDS).translate({code: code + 0xFEE0 for code in b"0123456789"}),
    "dos end of file": lines(WORDS, "\r\n") + "\x1a",
}


@pytest.mark.parametrize("form", INTEGER_FORMS)
def test_every_form_gives_the_same_words(read, saved, form):
    found = read(saved(INTEGER_FORMS[form]))
    assert (found.values, found.range) == (WORDS, (0, 2**32 - 1))


COMMA_FLOATS = [text.replace(".", ",") for text in FLOATS]
FLOAT_FORMS = {
    "lines": lines(FLOATS),
    "a heading with brackets": "U(0,1)\n" + lines(FLOATS),
    "a heading with brackets, and decimal commas": "[0,1)\n" + lines(COMMA_FLOATS),
    "no leading zero": lines(text[1:] for text in FLOATS),
    "shortest": lines(map(float, FLOATS)),
    "exponents": lines(f"{float(text):.6E}" for text in FLOATS),
    "percent": lines(f"{step / 10**4:.4f}%" for step in STEPS),
    "decimal commas": lines(COMMA_FLOATS),
    "decimal commas in rows": wrapped(COMMA_FLOATS, 5, " "),
    "semicolons": "Zufall;;\n;;\nNr;Größe;\n" + lines(f"{i};{text};" for i, text in enumerate(COMMA_FLOATS)),
    "declared separator": "sep=;\nn;x\n" + lines(f"{i};{text}" for i, text in enumerate(COMMA_FLOATS)),
    "quoted decimal commas": "n,x\n" + lines(f'{i},"{text}"' for i, text in enumerate(COMMA_FLOATS)),
    "blank rows": "n,x\n" + lines(f"{i},{text}\n,\n" for i, text in enumerate(FLOATS)),
    "padded cells": "n , x\n" + lines(f" {i} , {text}\xa0" for i, text in enumerate(FLOATS)),
    "pandas unnamed, no index": pd.Series(map(float, FLOATS)).to_csv(index=False),
}


@pytest.mark.parametrize("form", FLOAT_FORMS)
def test_every_form_gives_the_same_floats(read, saved, form):
    found = read(saved(FLOAT_FORMS[form], ".csv"))
    assert (found.values, found.size) == (STEPS, 10**6)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_windows_resavings_give_the_clean_result(read, saved, encoding):
    text = "Würfe vom 1. März\r\nNr;Größe;Rest\r\n" + lines(
        (f"{i};{x};{i * 7 % 5}" for i, x in enumerate(COMMA_FLOATS)), "\r\n"
    )
    assert read(saved(text.encode(encoding)), column="größe").values == STEPS


def test_other_code_pages_are_named(read, saved):
    path = saved(("да,нет\n" + lines(f"{word},{word % 7}" for word in WORDS)).encode("cp1251"))
    with pytest.raises(InputError, match="--encoding"):
        read(path, column="да")
    assert read(path, column="да", encoding="cp1251").values == WORDS


@pytest.mark.parametrize(
    "text", [wrapped(BITS, 960, ""), wrapped(BITS, 25, ""), "   " + wrapped(BITS, 24, ""), lines(BITS)]
)
def test_strings_of_bits(read, saved, text):
    found = read(saved(text))
    assert (found.values, found.range) == (BITS, (0, 1))


def test_long_hex_strings_are_bytes_and_long_decimal_strings_are_digits(read, saved):
    data = np.random.default_rng(4).bytes(300_000)
    assert read(saved(wrapped(data.hex(), 61, ""))).values == list(data)
    digits = [byte % 10 for byte in data[:1000]]
    assert read(saved(wrapped(digits, 100, ""))).values == digits


def test_dieharder_numbit_is_not_trusted(read, saved):
    path = saved(DIEHARDER + lines(word >> 1 for word in WORDS[:500]))
    assert read(path).range == (0, 2**31 - 1)
    assert "count of 600, but 500 values follow" in read(path).notes
    assert read(path, bits=32).range == (0, 2**32 - 1)


TWO = "a,b\n" + lines(f"{word},{word // 2}" for word in WORDS)


def test_columns_by_name_number_or_all(read, saved):
    path = saved(TWO)
    halves = [word // 2 for word in WORDS]
    assert read(path, column="b").values == read(path, column=2).values == read(path, column="2").values == halves
    assert read(path, column="all").values[:4] == [WORDS[0], halves[0], WORDS[1], halves[1]]
    assert "column 2 ('b')" in read(path, column="b").notes


def test_a_header_in_a_comment_names_the_columns(read, saved):
    assert read(saved("# " + TWO), column="a").values == WORDS


@pytest.mark.parametrize("label", ["", "first"])
def test_a_first_row_with_an_odd_label_is_still_data(read, saved, label):
    assert read(saved("n,x\n" + lines(f"{i or label},{word}" for i, word in enumerate(WORDS)))).values == WORDS


def test_a_column_may_end_early(read, saved):
    found = read(saved(TWO + "5,\n6,\n"), column="b")
    assert len(found.values) == 600
    assert "blank from line 602" in found.notes


def test_doubtful_commas_are_settled_by_flags():
    text = "1,234\n5,678\n12,345\n"
    with pytest.raises(InputError, match=r"'5,678'.*one value or more.*--column all.*--decimal comma.*--decimal point"):
        numbers(text)
    assert numbers(text, column="all") == [1, 234, 5, 678, 12, 345]
    assert numbers(text, decimal="comma") == [1.234, 5.678, 12.345]
    assert numbers(text, decimal="point") == [1234, 5678, 12345]


MANY = lines(WORDS)
ERRORS = [
    (TWO, {}, r"2 columns of numbers: 1 \('a'\), 2 \('b'\).*--column"),
    (TWO[4:], {}, "one value or more.*--column"),
    (TWO[4:].replace(",", " "), {}, "2 columns of numbers"),
    (TWO, {"column": "c"}, "no column 'c'"),
    (TWO, {"column": 0}, "number from 1"),
    ('x\n"1,234"\n"5,678"\n', {}, "may be 1234 or 1.234"),
    (MANY + "12x4\n" + MANY, {}, "line 601: '12x4' is not a number"),
    ("12x4\n" + MANY, {}, "line 1: '12x4'"),
    ("x\nabout 123456\n" + MANY, {}, "line 2: 'about 123456'"),
    ("n,x\n" + lines(range(50), ",\n"), {}, "counts the rows"),
    (lines(f"{word % 32768:,}".replace(",", ".") for word in WORDS), {}, "--decimal comma for the second"),
    *(
        ("n,x\n" + lines(f"{i},{w}" for i, w in enumerate(WORDS)) + ending, {}, "line 602: 'Total,7' sums up")
        for ending in ("Total,7", "Total,7\r", "Total,7\r\nMean,3\r\n,\r\n")
    ),
    ("n\tx\n" + lines(range(50), "\t\n"), {}, "which counts the rows"),
    ("NA\n" + MANY, {}, "line 1: 'NA' marks a missing value"),
    (MANY * 100 + "oops\r\n", {}, "line 60001: 'oops'"),
    (MANY + "#N/A\n" + MANY, {}, "line 601: '#N/A'"),
    (MANY + "#DIV/0!\n", {}, "line 601: '#DIV/0!'"),
    (MANY + '""\n' + MANY, {}, "line 601: a value is missing"),
    (MANY + "12 34\n", {}, "line 601: '12 34'"),
    (MANY + "1\x002\n", {}, r"line 601: '1\\x002'"),
    (MANY + "\x1b[31m5\n", {}, r"'\\x1b\[31m5'"),
    (MANY + f"{2**64}\n", {}, "line 601: .* wider than 64 bits"),
    (MANY + "2.5\n", {}, "line 601: 2.5 is not an integer"),
    (MANY + '"5\n', {}, "line 601: the quote .* is never closed"),
    (MANY, {"bits": 31}, rf"line 2: {WORDS[1]} is outside 0..2\^31-1"),
    (f"-1\n{2**63}\n", {}, "do not fit one 64-bit type"),
    ("1 2 3 x 5 6 7 8", {}, "line 1: 'x'"),
    ("1,2,3,,5,6", {}, "missing between two commas"),
    ("n,x\n0,abc\n" + lines(f"{i + 1},{w}" for i, w in enumerate(WORDS)), {}, "line 2: 'abc'"),
    ("n,x\n" + lines(f"{i},{w if i != 7 else ''}" for i, w in enumerate(WORDS)), {}, "line 9: a value is missing"),
    (
        "n,x\n" + lines(f"{i},{x}" for i, x in enumerate(FLOATS)) + "600,0,5\n",
        {},
        "line 602: .* more than the table's 2",
    ),
    (str(np.arange(2000) * 7 % 1999), {}, "left out in printing"),
    (lines(FLOATS) + "nan\n", {}, "line 601: nan is not in"),
    (lines(FLOATS) + "1.5\n", {}, r"line 601: 1.5 is not in \[0, 1\).*--dist"),
    (lines(FLOATS) + "0,5\n", {}, "line 601: '0,5'.*--decimal comma"),
    (wrapped(BITS, 24, "") + "0120\n", {}, "line 41: '2'"),
    ("1000\n" + lines(word % 6 + 1 for word in WORDS), {}, r"line 1: 1000 lies far from the others, which fill 1\.\.6"),
    ("", {}, "is empty"),
    ("# nothing\n\n", {}, "only blank lines and comments"),
    ("hello world\nhow are you\n", {}, "no column or list of numbers"),
    (MANY, {"format": "dieharder"}, "lacks dieharder's header"),
]


@pytest.mark.parametrize(("text", "options", "message"), ERRORS, ids=[case[2] for case in ERRORS])
def test_bad_text_is_refused_with_its_place(read, saved, text, options, message):
    with pytest.raises(InputError, match=message):
        read(saved(text), **options)


class Endless:
    """A file that never ends, and counts what is taken from it."""

    def __init__(self, start, repeated):
        self.data, self.repeated, self.taken = start, repeated * (2**18 // len(repeated)), 0

    def read(self, count):
        self.data = self.data or self.repeated
        piece, self.data = self.data[:count], self.data[count:]
        self.taken += len(piece)
        assert self.taken < 2**23
        return piece


@pytest.mark.parametrize(
    ("start", "repeated", "message"),
    [
        (b"1 2 3 " * 9000, b"7", "does not end within 4,096 bytes"),
        (MANY.encode(), b"7", "does not end within 1,048,576 bytes|longer than"),
        (b"", b"a heading\n", "within 1,000 lines"),
        (b"", b"# a comment\n", "within 1,000 lines"),
        (b"", b"x", "too long for a token"),
        (b"c," * 20_000 + b"c\n", b"5," * 20_000 + b"5\n", "more than 16,384 columns"),
    ],
    ids=["token", "row", "header", "comments", "word", "columns"],
)
def test_limits_refuse_quickly(read, start, repeated, message):
    with pytest.raises(InputError, match=message):
        read(Endless(start, repeated))


@pytest.mark.parametrize("separator", [" ", ",", ""])
def test_one_endless_line_streams(read, separator):
    values = BITS if not separator else WORDS
    found = read(
        Endless(b"", "".join(f"{value}{separator}" for value in values).encode()),
        limit=240_000,
        bits=32 if separator else None,
    )
    assert found.values == values * (240_000 // len(values))


def test_notes_say_what_was_assumed(read, saved):
    found = read(saved(INTEGER_FORMS["title and header"]))
    assert re.search(r"decimal numbers, one to a line.*4 lines as a header.*range 0..2\^32-1 \(32 bits\)", found.notes)
    assert found.info["format"] == "text"
