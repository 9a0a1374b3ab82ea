"""Values with more around them: as loggers, debuggers and languages print them, and in lists within lists."""

import base64
import io
import json
import pickle
import uuid
import zipfile
import zlib
from collections import Counter
from urllib.parse import quote

import numpy as np
import pandas as pd
import pytest
from PIL import Image

import battery
from battery.errors import InputError

RNG = np.random.default_rng(5)
DATA = RNG.bytes(1440)
WORDS = RNG.integers(0, 2**32, 300).tolist()
BITS = RNG.integers(0, 2, 300).tolist()
BALLS = np.argsort(RNG.random((300, 49)))[:, :6] + 1
FRAME = pd.DataFrame({"time": [f"10:{i // 60:02d}:{i % 60:02d}" for i in range(300)], "v": WORDS})


def lines(items):
    return "".join(f"{item}\n" for item in items).encode()


def each_word(style):
    return lines(style.format(word, i) for i, word in enumerate(WORDS))


def each_row(spell, size=16):
    return lines(spell(at, DATA[at : at + size]) for at in range(0, len(DATA), size))


def audit(content, **options):
    return battery.audit(content, "quick", **options)


OF_WORDS = {
    "colours": each_word("\x1b[0;32mI ({1}) main: rnd {0}\x1b[0m"),
    "nulls": each_word("\0{0}"),
    "a sentence": each_word("Roll #{1} is {0}."),
    "a unit": each_word("ADC={0}mV"),
    "python's logging": each_word("2024-03-02 00:10:44,756 - rng - INFO - value={0}"),
    "yaml": b"seed: 1\nvalues:\n" + each_word("  - {0}"),
    "json after a topic": each_word('rng/out {{"v": {0}}}'),
    "json sequence": each_word('\x1e{{"v": {0}}}'),
    "fenced json": f"```json\n{json.dumps({'v': WORDS})}\n```\n".encode(),
    "json under a comment": f"// seed 5\n{json.dumps({'v': WORDS})}".encode(),
    "numbered pairs": str(list(enumerate(WORDS))).encode(),
    "timed pairs": json.dumps({"values": [[1700000000 + 15 * i, str(word)] for i, word in enumerate(WORDS)]}).encode(),
    "pandas' split": FRAME.to_json(orient="split").encode(),
    "pandas' values": FRAME.to_json(orient="values").encode(),
    "a printed Series": FRAME.v.to_string(name=True, dtype=True).encode(),
    "gdb's words": lines(f"0x2000{4 * i:04x} <buf+{4 * i}>:\t0x{word:08x}" for i, word in enumerate(WORDS)),
}
OF_BYTES = {
    "a data URI": b"data:application/octet-stream;base64," + base64.b64encode(DATA),
    "printed base64": repr(base64.b64encode(DATA)).encode(),
    "printed bytes": each_row(lambda at, row: row),
    "escaped bytes": "".join(f"\\x{byte:02x}" for byte in DATA).encode(),
    "dashes": DATA.hex("-").encode(),
    "escapes of a URL": each_row(lambda at, row: quote(base64.b64encode(row), safe="")),
    "pgp": b"-----BEGIN PGP MESSAGE-----\n\n" + base64.encodebytes(DATA) + b"=abCD\n-----END PGP MESSAGE-----\n",
    "base32hex": each_row(lambda at, row: base64.b32hexencode(row).decode(), 720),
    "a labelled list": each_row(lambda at, row: f"got: {list(row)}", 8),
    "wireshark": each_row(lambda at, row: f"{at:04x}   {row.hex(' ')}"),
    "openssl": each_row(lambda at, row: f"{at:04x} - {row[:8].hex(' ')}-{row[8:].hex(' ')}   {'.' * 16}"),
    "an indented dump": each_row(lambda at, row: f"    {at:08x}: {row.hex(' ', 2)}"),
    "a byte to a line": each_row(lambda at, row: f"{at:08x}: {row.hex()}  #", 1),
    "gdb's bytes": each_row(lambda at, row: f"0x2000{at:04x}:\t0x" + row.hex(" ").replace(" ", "\t0x"), 8),
}


@pytest.mark.parametrize("form", OF_WORDS)
def test_the_words_are_found(read, form):
    assert read(OF_WORDS[form]).values == WORDS


@pytest.mark.parametrize("form", OF_BYTES)
def test_the_bytes_are_found(read, form):
    assert bytes(read(OF_BYTES[form]).values) == DATA


@pytest.mark.parametrize(("sides", "between"), [("LR", ""), ("AB", ""), ("+-", ""), ("-+", "\n"), (["да", "нет"], " ")])
def test_any_two_signs_are_a_coin(read, sides, between):
    assert read(between.join(sides[bit] for bit in BITS).encode()).values == BITS


def test_a_stuck_place_in_inner_lists_is_tested(read):
    rows = [[0, bit] for bit in BITS]
    assert read(json.dumps(rows).encode()).values == np.ravel(rows).tolist()


def test_bits_joins_bytes_into_words(read):
    assert read(base64.b64encode(DATA), bits=32).values == np.frombuffer(DATA, "<u4").tolist()
    assert read(DATA.hex().encode(), bits=16, byte_order="big").values == np.frombuffer(DATA, ">u2").tolist()


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (json.dumps(WORDS)[:-30].encode(), "The list is never closed"),
        (each_word('{{"v": {0}}}') + b'{"error": 1}\n' * 2 + each_word('{{"v": {0}}}'), "2 records without the key"),
        (lines(f"{word % 10**6:06d}" for word in WORDS), "pass --format tokens"),
        (lines(RNG.multinomial(8000, [0.05] * 20)), "pass --format tally"),
    ],
    ids=["cut list", "missing key", "codes", "bare counts"],
)
def test_a_doubt_is_noted(read, content, note):
    assert note in read(content).notes


def saved_image(kind):
    Image.frombytes("RGB", (20, 24), DATA).save(buffer := io.BytesIO(), kind)
    return buffer.getvalue()


def zipped(content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("a", content)
    return buffer.getvalue()


def compressed(content):
    """As `compress` writes a short file in which nothing repeats: a 9-bit code for each byte."""
    codes = sum(byte << 9 * place for place, byte in enumerate(content))
    return b"\x1f\x9d\x90" + codes.to_bytes(-(-9 * len(content) // 8), "little")


def test_random_bytes_that_begin_like_compress_are_read(read):
    assert len(read(b"\x1f\x9d\x90" + DATA[3:]).values) == len(DATA) // 4


@pytest.mark.parametrize("width", [64, 76, 9999])
@pytest.mark.parametrize("data", [bytes(3000), bytes(3001), bytes(1500) + b"\1" + bytes(1499)], ids=len)
def test_zeros_in_base64_are_not_hexadecimal(read, width, data):
    text = base64.b64encode(data).decode()
    assert read(lines(text[at : at + width] for at in range(0, len(text), width))).values == list(data)


NAMED = {
    **{kind: (saved_image(kind), "image|icon") for kind in ("TGA", "ICO", "PCX", "SGI", "DDS")},
    "zlib": (zlib.compress(DATA), "a zlib stream"),
    "compress": (compressed(DATA[:200]), r"a compress \(\.Z\) archive.*gzip -dc"),
    "pickle": (pickle.dumps(WORDS, 2), "a Python pickle"),
    "two zips": (zipped(DATA) + zipped(DATA), "as if two were joined"),
    "intel hex": (each_row(lambda at, row: f":10{at:04X}00{row.hex().upper()}00"), "Intel HEX"),
    "od -c": (lines(f"{16 * i:07o}   a  \\n 377  \\0   b" for i in range(9)), "a dump of characters"),
    "a third side": (lines(["Heads", "Tails"][bit] for bit in BITS) + b"Edge\nEdge\n", "'Edge' is none of the words"),
    "a tally with a hole": (b"face,count\n1,50\n2,\n3,60\n4,55\n", "line 3: the count of '2'"),
    "a missing face": (b"face,count\n1,50\nNaN,3\n2,60\n", "marks missing values"),
    "only a heading": (b"id,token\n", "only the heading"),
    "shares": (lines(["face,frequency", *(f"{face},0.05" for face in range(1, 21))]), "only counts can be tested"),
    "uneven tokens": (
        lines(base64.b64encode(DATA[i : i + 9]).decode()[: 8 + i % 5] + "!" for i in range(99)),
        "pass --format tokens",
    ),
}


@pytest.mark.parametrize("kind", NAMED)
def test_what_is_not_read_is_named(read, kind):
    with pytest.raises(InputError, match=NAMED[kind][1]):
        read(NAMED[kind][0])


LOADED = dict(enumerate(RNG.multinomial(8000, np.linspace(0.6, 1.4, 20) / 20).tolist(), 1))
TALLIES = {
    **{
        style: lines(style.format(*pair) for pair in LOADED.items())
        for style in ("Face {}: {}", "{} -> {}", "{} was rolled {} times", "{}: {} (5.0%)")
    },
    "most_common": str(Counter(LOADED).most_common()).encode(),
    "items": str(list(LOADED.items())).encode(),
    "numpy.unique": repr((np.array(list(LOADED)), np.array(list(LOADED.values())))).encode(),
}


@pytest.mark.parametrize("form", TALLIES)
def test_a_loaded_die_never_passes_as_draws(form):
    with pytest.raises(InputError, match="--format tally"):
        audit(TALLIES[form])
    run = audit(TALLIES[form], format="tally")
    assert (run.verdict, run.values) == ("fail", 8000)


def test_a_first_row_of_0_and_1_is_no_second_header():
    run = audit(lines(["face,count", *(f"{face},{1 + face % 3}" for face in range(0, 60, 3))]))
    assert (run.values, run.input["faces"]) == (20, 20)


def test_the_table_of_ent_is_a_tally():
    counts = enumerate(np.bincount(list(DATA)).tolist())
    table = (f"{byte:3}   {chr(byte) if 32 < byte < 127 else ' '}   {n:10}   {n / 1440:f}" for byte, n in counts if n)
    run = audit(lines(["Value Char Occurrences Fraction", *table, "", "Total:       1440   1.000000"]))
    assert (run.verdict, run.values) == ("pass", 1440)


def test_value_counts_are_a_tally():
    run = audit(str(pd.Series(np.repeat(list(LOADED), list(LOADED.values())), name="roll").value_counts()).encode())
    assert (run.verdict, run.values) == ("fail", 8000)


@pytest.mark.parametrize(
    "content",
    [
        lines(["draw,ball", *(f"{draw},{ball}" for draw, row in enumerate(np.sort(BALLS)) for ball in row)]),
        lines(f"{i}. 03.01.{1700 + i} {','.join(map(str, row))}" for i, row in enumerate(np.sort(BALLS))),
    ],
    ids=["a row to a ball", "a date before the first ball"],
)
def test_a_fair_lottery_passes(content):
    run = audit(content)
    assert (run.verdict, run.input["lottery"]) == ("pass", ["6 of 1..49"])


V4 = [uuid.UUID(bytes=RNG.bytes(16), version=4) for _ in range(300)]
V7 = [uuid.UUID(f"{1709300000000 + 3 * i:012x}7{each.hex[13:]}") for i, each in enumerate(V4)]
CHANGED_GAME = np.vstack([BALLS, np.argsort(RNG.random((300, 59)))[:, :6] + 1])


def test_uuids_in_base64_and_beside_names():
    run = audit(lines(base64.urlsafe_b64encode(each.bytes).decode()[:22] for each in V4))
    assert (run.verdict, run.input["token_bits"]) == ("pass", 122)
    run = audit(lines(["id,name", *(f"{each},user{i}" for i, each in enumerate(V7))]))
    assert (run.verdict, run.input["token_bits"]) == ("pass", 74)


@pytest.mark.parametrize(
    ("content", "finding"),
    [
        (lines(sorted(V4)), "The first tokens are in order"),
        (lines(V4[:150] + V7[150:]), "versions 4, 7, mixed"),
        (lines(f"{i * 10007:08x}-d7f0-11ee-9abc-0242ac110002" for i in range(300)), "version 1 hold the time"),
        (lines(",".join(map(str, row)) for row in CHANGED_GAME), "If the game's balls were changed"),
        (lines(["sum,count", *(f"{s},{600 - 100 * abs(s - 7)}" for s in range(2, 13))]), "--dist 2d6"),
        (base64.encodebytes(saved_image("BMP") + bytes(999)), "is a BMP image"),
        (lines("".join(map(str, row)) for row in RNG.integers(1, 7, (3000, 5))), "--format digits --range 1:6"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_cause_leads(content, finding):
    assert finding in audit(content).findings[0]


def test_rolls_written_together_pass_as_advised():
    rolls = lines("".join(map(str, row)) for row in np.random.default_rng(1).integers(1, 7, (3000, 5)))
    run = audit(rolls, format="digits", range="1:6")
    assert (run.verdict, run.values) == ("pass", 15_000)


def test_a_stuck_source_does_not_pass_on_the_column_beside_it(read):
    rows = [f"{['Ann', 'Bob'][bit]},7" for bit in BITS]
    assert read(lines(["who,result", *rows])).values == [7] * 300
    for header in ([], ["who,adc"]):
        stuck = read(lines([*header, *rows]))
        assert stuck.values == [7] * 300
        assert "To test the words or tokens of column 1" in stuck.notes
    assert read(lines(["id,adc", *(f"{uuid.UUID(bytes=DATA[i : i + 16])},7" for i in range(99))])).values == [7] * 99
    with pytest.raises(InputError, match="Choose with --column"):
        read(lines(f"{['Heads', 'Tails'][bit]},7" for bit in BITS))


def test_a_small_generator_in_rows_is_no_lottery(read):
    states = [pow(5, step, 503) for step in range(6000)]
    assert "lottery" not in read(lines(" ".join(map(str, states[at : at + 10])) for at in range(0, 6000, 10))).info


def test_a_first_row_without_its_number_is_no_header(read):
    rows = (f"{i or ''},{['Heads', 'Tails'][bit]}" for i, bit in enumerate(BITS))
    assert read(lines(["toss,side", *rows])).values == BITS


def test_the_digits_of_a_constant(read):
    digits = "".join(map(str, WORDS))
    assert read(f"3.{digits}\n".encode()).values == list(map(int, digits))


def test_a_counter_is_no_tally(read):
    assert read(lines(range(1, 41))).values == list(range(1, 41))


def test_named_rows_and_padded_offsets_keep_their_values(read):
    assert read(lines(["name,count", *(f"item {i},{word}" for i, word in enumerate(WORDS))])).values == WORDS
    table = each_row(lambda at, row: f"{at:06d} {' '.join(map(str, row))}", 5)
    assert bytes(read(table, column="all").values) == DATA


def test_a_new_kind_of_line_needs_no_new_reader(read):
    assert read(each_word("<v>{0:x}</v>"), format="hex").values == WORDS
