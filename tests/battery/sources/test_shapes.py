"""JSON, dumps, logs and strings, each in the shapes that real programs write."""

import base64
import json
import textwrap
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

from battery.errors import InputError
from battery.sources.syntax import delimited, keyed
from battery.sources.syntax import lines as by_lines

RNG = np.random.default_rng(1)
WORDS = RNG.integers(0, 2**32, 600).tolist()
OTHERS = RNG.integers(0, 2**32, 600).tolist()
DATA = RNG.bytes(3000)
SHOTS = [f"{value:05b}" for value in RNG.integers(0, 32, 400)]
SHOT_BITS = [int(bit) for shot in SHOTS for bit in shot]


def lines(items, ending="\n"):
    return "".join(f"{item}{ending}" for item in items)


def chunks(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


RECORDS = [{"i": i, "time": f"2024-01-01T00:{i // 60:02d}:{i % 60:02d}", "x": word} for i, word in enumerate(WORDS)]
PAIRS = [{"a": a, "b": b} for a, b in zip(WORDS, OTHERS, strict=True)]
JSON_FORMS = {
    "one array among facts": (json.dumps({"type": "uint32", "range": [0, 9], "data": WORDS, "ok": True}), {}),
    "nested and indented": (json.dumps({"result": {"random": {"data": WORDS}, "bitsLeft": 5}, "id": 1}, indent=2), {}),
    "by its last key": (json.dumps({"r": {"a": WORDS, "b": OTHERS}}), {"column": "a"}),
    "by its path": (json.dumps({"p": {"a": OTHERS}, "q": {"a": WORDS}}), {"column": "q.a"}),
    "past the first look": (json.dumps({"a": OTHERS * 60, "b": WORDS}, indent=1), {"column": "b"}),
    "records": (json.dumps(RECORDS), {}),
    "indented records": (json.dumps(RECORDS, indent=4).replace("\n", "\r\n"), {"format": "json"}),
    "lines": (lines(map(json.dumps, RECORDS)), {}),
    "lines with a key": (lines(map(json.dumps, PAIRS)), {"column": "A"}),
    "lines of arrays": (lines(json.dumps({"n": 10, "v": part}) for part in chunks(WORDS, 10)), {}),
    "lines with status": (
        "booting\n" + lines(f"{json.dumps(each)}\nwifi ok" for each in RECORDS),
        {"skip_other_lines": True},
    ),
    "numbers as strings": (json.dumps({"v": list(map(str, WORDS))}), {}),
    "hex words": (json.dumps([f"{word:08x}" for word in WORDS]), {}),
    "hex words with a key": (json.dumps({"v": [f"{word:x}" for word in WORDS]}), {"column": "v", "format": "hex"}),
    "awkward strings": (json.dumps({"note": 'a "b": [1, 2], {\\', "é": None, "v": WORDS}), {}),
    "python's print": (str({"seed": 5, "values": WORDS}), {}),
    "numpy in a dictionary": (str({"values": list(np.array(WORDS))}), {}),
    "pandas by columns": (pd.DataFrame(PAIRS).to_json(), {"column": "a"}),
    "pandas by rows": (pd.DataFrame(PAIRS).to_json(orient="index"), {"column": "a"}),
    "pandas series": (pd.Series(WORDS).to_json(), {}),
    "pandas split": (pd.Series(WORDS).to_json(orient="split"), {}),
    "a place in each list": (json.dumps(list(zip(OTHERS, WORDS, strict=True)), indent=1), {"column": 2}),
}


@pytest.mark.parametrize("form", JSON_FORMS)
def test_json_gives_the_same_words(read, form):
    text, options = JSON_FORMS[form]
    assert read(text.encode(), **options).values == WORDS


@pytest.mark.parametrize("piece", [1, 7, 64])
@pytest.mark.parametrize("form", ["nested and indented", "lines", "awkward strings", "hex words"])
def test_json_may_be_cut_into_pieces_anywhere(read, form, piece):
    with patch.object(keyed, "PIECE", piece):
        assert read(JSON_FORMS[form][0].encode()).values == WORDS


def test_keyed_and_formats_work_together(read):
    both = read(json.dumps(PAIRS).encode(), column="a,b").values
    assert (both[::2], both[1::2]) == (WORDS, OTHERS)
    assert read(json.dumps({"memory": [f"{s[:2]} {s[2:]}" for s in SHOTS]}).encode(), format="bits").values == SHOT_BITS
    assert read(json.dumps(SHOTS).encode()).values == SHOT_BITS
    assert read(json.dumps({"ok": [bit == 1 for bit in SHOT_BITS]}).encode()).values == SHOT_BITS
    blobs = json.dumps([base64.b64encode(part).decode() for part in chunks(DATA, 30)]).replace("/", "\\/")
    assert read(blobs.encode()).values == list(DATA)


@pytest.mark.parametrize("encode", [bytes.hex, lambda data: base64.b64encode(data).decode()])
def test_one_huge_string_in_json_streams(read, encode):
    data = np.random.default_rng(2).bytes(600_000)
    text = json.dumps({"size": len(data), "data": encode(data), "ok": 1}).replace("/", "\\/")
    assert read(text.encode()).offsets.tobytes() == data


STRING_FORMS = {
    "base64 wrapped at 76": (base64.encodebytes(DATA).decode(), {}),
    "base64 wrapped at 70": (lines(chunks(base64.b64encode(DATA).decode(), 70), "\r\n"), {}),
    "base32": (lines(chunks(base64.b32encode(DATA).decode(), 76)), {}),
    "base64 on one line": (base64.b64encode(DATA).decode(), {}),
    "base64 for URLs": (base64.urlsafe_b64encode(DATA).decode(), {"format": "base64"}),
    "armoured": (
        "-----BEGIN DATA-----\n" + lines(chunks(base64.b64encode(DATA).decode(), 64)) + "-----END DATA-----\n",
        {},
    ),
    "padded on each line": (lines(base64.b64encode(part).decode() for part in chunks(DATA, 20)), {}),
    "unpadded on each line": (lines(base64.b64encode(part).decode().strip("=") for part in chunks(DATA, 25)), {}),
    "base64 in a column": (
        "n,blob\n" + lines(f"{i},{base64.b64encode(part).decode()}" for i, part in enumerate(chunks(DATA, 30))),
        {"column": "blob", "format": "base64"},
    ),
    "hex beside row numbers": ("id,token\n" + lines(f"{i},{x.hex()}" for i, x in enumerate(chunks(DATA, 20))), {}),
    "hex beside numbers, no header": (lines(f"{i} {x.hex()}" for i, x in enumerate(chunks(DATA, 20))), {}),
    "hex beside dates": (lines(f"2024-01-{1 + x[0] % 28:02d};{x.hex()}" for x in chunks(DATA, 20)), {}),
    "two columns of hex": ("key,iv\n" + lines(f"{x[:15].hex()},{x[15:].hex()}" for x in chunks(DATA, 30)), {}),
    "hex under a heading": ("digest\n" + lines(x.hex().upper() for x in chunks(DATA, 20)), {"column": "digest"}),
    "hex with 0x": (lines(f"0x{x.hex()}" for x in chunks(DATA, 20)), {}),
    "hex without its zeros": (lines(hex(int.from_bytes(x)) for x in chunks(DATA, 15)), {}),
    "xxd -p": (lines(chunks(DATA.hex(), 60)), {}),
    "xxd -i": (
        "unsigned char a_bin[] = {\n"
        + ",\n".join("  " + ", ".join(f"0x{byte:02x}" for byte in part) for part in chunks(DATA, 12))
        + "\n};\nunsigned int a_bin_len = 3000;\n",
        {},
    ),
    "labelled bytes": (lines(f"data: {x.hex(' ')}" for x in chunks(DATA, 20)), {}),
    "headings that are hex": ("a,b\n" + lines(f"{x[:15].hex()},{x[15:].hex()}" for x in chunks(DATA, 30)), {}),
    "labelled hex": (lines(f"rnd={x.hex()}" for x in chunks(DATA, 20)), {}),
}


@pytest.mark.parametrize("form", STRING_FORMS)
def test_strings_give_the_same_bytes(read, form):
    text, options = STRING_FORMS[form]
    assert read(text.encode(), **options).values == list(DATA)
    with patch.object(delimited, "PIECE", 997), patch.object(by_lines, "PIECE", 997):
        assert read(text.encode(), **options).values == list(DATA)


def test_a_line_of_base64_may_begin_like_a_comment(read):
    data = DATA[:57] + b"\xff\xff" + DATA[59:]
    assert b"\n//" in (text := base64.encodebytes(data))
    assert read(text).values == list(data)


def test_row_numbers_are_no_part_of_a_string_of_digits(read):
    table = ("shot,bitstring\n" + lines(f"{i},{shot}" for i, shot in enumerate(SHOTS))).encode()
    for options in ({}, {"format": "bits"}, {"column": "bitstring"}, {"column": 2, "format": "bits"}):
        assert read(table, **options).values == SHOT_BITS
    digits = "".join(f"{word % 10**5:05d}" for word in WORDS)
    page = lines(f"{i:05d}   {' '.join(chunks(row, 5))}" for i, row in enumerate(chunks(digits, 50))).encode()
    assert read(page, format="digits").values == read(page, format="digits", column="all").values == [*map(int, digits)]


def test_octal_without_offsets(read):
    values = [word >> 16 for word in WORDS]
    assert read(textwrap.fill(" ".join(f"{value:06o}" for value in values), 56).encode()).values == values
    unpadded = lines(f"{value:o}" for value in values).encode()
    found = read(unpadded)
    assert "--format octal" in " ".join(found.stream.diagnose(found.offsets))
    assert read(unpadded, format="octal").values == values


LOGS = {
    "glued label": (lines((f"value:{word}" for word in WORDS), "\r\n"), {}),
    "boot lines and half a line": ("ets Jun  8 2016\nrst:0x1\nlue:7\n" + lines(f"value={word}" for word in WORDS), {}),
    "counter and value": (lines(f"n={i} rnd={word}" for i, word in enumerate(WORDS)), {}),
    "numbered label": (lines(f"roll #{i}:{word}" for i, word in enumerate(WORDS)), {}),
    "serial plotter": (lines(f"a:{a},b:{b}" for a, b in zip(WORDS, OTHERS, strict=True)), {"column": "a"}),
    "labels by turns": (
        lines(f"Random number: {a}\nTemp: {b}" for a, b in zip(WORDS, OTHERS, strict=True)),
        {"column": "random number"},
    ),
    "times before labels": (lines(f"12:00:{i % 60:02d}.123 -> value:{word}" for i, word in enumerate(WORDS)), {}),
    "times alone": (lines(f"[{i / 7:9.3f}] {word}" for i, word in enumerate(WORDS)), {}),
    "logger": (lines(f"I ({10 * i}) rng: x=0x{word:08x}" for i, word in enumerate(WORDS)), {}),
    "several to a label": (lines(f"data:{','.join(map(str, part))}" for part in chunks(WORDS, 4)), {}),
    "spaced label by number": (lines(f"Value: {word}" for word in WORDS), {"column": 2}),
    "a label in another cell": (lines(f"{word},mode={'ab'[word % 2] * 2}" for word in WORDS), {}),
}


@pytest.mark.parametrize("form", LOGS)
def test_logs_give_the_same_words(read, form):
    text, options = LOGS[form]
    assert read(text.encode(), **options).values == WORDS


@pytest.mark.parametrize("every", [2, 5, 50])
@pytest.mark.parametrize(
    ("style", "status"),
    [
        ("{}", "rate = 251 per minute"),
        ("{:08X}", "OK"),
        ("{:08x}", "temperature 23.5"),
        ("value:{}", "battery low"),
        ("7,{}", "restart, cause 4, at 5"),
    ],
)
def test_status_lines_are_refused_or_counted(read, style, status, every):
    text = lines(
        f"{style.format(word)}\n{status}" if i % every == 1 else style.format(word) for i, word in enumerate(WORDS)
    )
    options = {"column": 2} if "," in style else {}
    with pytest.raises(InputError, match="--skip-other-lines"):
        read(text.encode(), **options)
    found = read(text.encode(), skip_other_lines=True, **options)
    assert (found.values, found.info["other_lines"]) == (WORDS, 600 // every)
    assert f"Passed over {600 // every} other lines, beginning with line 3, {status!r}" in found.notes


COINS = {
    "a column": "toss,side\n" + lines(f"{i},{['Heads', 'Tails'][bit]}" for i, bit in enumerate(SHOT_BITS)),
    "under a heading": "result\n"
    + lines(["heads", "TAILS", "Heads", "tails"][b + i % 2 * 2] for i, b in enumerate(SHOT_BITS)),
    "on one line": ", ".join("HT"[bit] for bit in SHOT_BITS),
    "in rows": lines(" ".join("HT"[int(bit)] for bit in shot) for shot in SHOTS),
    "run together": "".join("HT"[bit] for bit in SHOT_BITS),
    "python's list": str([bit == 1 for bit in SHOT_BITS]),
    "quoted list": str([["black", "red"][bit] for bit in SHOT_BITS]),
    "r's table": '"","x"\n' + lines(f'"{i + 1}",{["FALSE", "TRUE"][bit]}' for i, bit in enumerate(SHOT_BITS)),
    "other words": lines(["орёл", "решка"][bit] for bit in SHOT_BITS),
}


@pytest.mark.parametrize("form", COINS)
def test_two_words_are_a_coin(read, form):
    found = read(COINS[form].encode())
    assert (found.values, found.range) == (SHOT_BITS, (0, 1))


def test_more_words_are_a_die_and_00_is_a_pocket_of_its_own(read):
    moves = [word % 3 for word in WORDS]
    assert read(lines(["paper", "rock", "scissors"][move] for move in moves).encode()).values == moves
    spins = [word % 38 for word in WORDS]
    found = read(lines("00" if spin == 37 else spin for spin in spins).encode())
    assert (found.values, "00 was counted as 37" in found.notes) == (spins, True)
    assert read(lines(f"{spin % 37:02d}" for spin in spins).encode()).values == [spin % 37 for spin in spins]


def test_several_columns_are_read_in_the_order_asked_for(read):
    table = np.array(WORDS).reshape(-1, 4)
    frame = pd.DataFrame(table, columns=["a", "b", "c", "d,e"])
    for source in (frame, frame.to_csv(index=False).encode()):
        for column, chosen in (("3,2", [2, 1]), ("a, c", [0, 2]), ("2-4", [1, 2, 3]), ("d,e", [3]), ([1, "b"], [0, 1])):
            assert read(source, column=column).values == table[:, chosen].ravel().tolist()
    assert read(table, column="4,1").values == table[:, [3, 0]].ravel().tolist()


DATED = lines(f"2024-03-{1 + i % 28:02d},bench,{word}" for i, word in enumerate(WORDS))
TOSSES = lines(["Heads", "Tails"][bit] for bit in SHOT_BITS)
ERRORS = [
    ("date,place,x\n2024-03-01,bench,\n" + DATED, {}, "line 2: a value is missing"),
    ("2024-03-01,bench,\n" * 2 + DATED, {}, "line 1: a value is missing"),
    (json.dumps(PAIRS), {}, r"2 keys: 'a', 'b'. Choose with --column"),
    (json.dumps(PAIRS), {"column": "c"}, "no key 'c'. --column takes 'a', 'b'"),
    (json.dumps({"a": WORDS * 60}), {"column": "c"}, "no key 'c'"),
    (json.dumps({"p": {"a": OTHERS}, "q": {"a": WORDS}}), {"column": "a"}, "'p.a'.*'q.a'"),
    (json.dumps({"v": [*WORDS, None]}, indent=0), {}, "line 603: 'null' marks a missing value"),
    (json.dumps({"v": WORDS})[:-50], {}, "ends before its brackets are closed"),
    (json.dumps({"v": WORDS}).replace("]", "}"), {}, "out of place"),
    (lines(map(json.dumps, RECORDS)) + "lost power\n", {}, "line 601: 'lost' is not JSON.*--skip-other-lines"),
    ('{"a":' * 101, {}, "nested more than 100 deep"),
    (lines(WORDS), {"format": "json"}, "does not begin as JSON does"),
    (lines(WORDS), {"format": "dump"}, "is no dump"),
    (lines(WORDS), {"format": "wav"}, "no readable wav"),
    (lines(WORDS), {"format": "words"}, "are not 2 to 128 different words"),
    (lines(WORDS), {"format": "u8", "column": 2}, "raw words, which have no columns"),
    (str(WORDS), {"column": 2}, "has no columns"),
    (DATED, {"column": "3,3"}, "names a column twice"),
    (lines([*(f" {word:08x} {word:08x}" for word in WORDS), "*"]), {"column": "all"}, "again with -v"),
    (base64.encodebytes(DATA).decode() + "QUJD!EFH\n", {}, "line 54: '!' in 'QUJD!EFH' is not a character of base64"),
    (TOSSES + "Edge\n" + TOSSES, {}, "line 2001: 'Edge' is none of the words 'Heads', 'Tails'"),
    (TOSSES + "NA\n", {}, "line 2001: 'NA' marks a missing value"),
    (LOGS["serial plotter"][0], {}, "2 labels: 'a', 'b'"),
]


@pytest.mark.parametrize(("text", "options", "message"), ERRORS, ids=[case[2] for case in ERRORS])
def test_faults_are_named(read, text, options, message):
    with pytest.raises(InputError, match=message):
        read(text.encode(), **options)


@pytest.mark.parametrize(
    ("source", "option"),
    [
        (lines(WORDS).encode(), {"sheet": "a"}),
        (lines(WORDS).encode(), {"member": "a"}),
        (lines(WORDS).encode(), {"byte_order": "big"}),
        (DATA.hex().encode(), {"decimal": "comma"}),
        (DATA, {"skip_other_lines": True}),
        (np.array(WORDS), {"format": "hex"}),
        (WORDS, {"encoding": "utf-16"}),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_a_flag_without_a_bearing_is_named(read, source, option):
    assert f"--{next(iter(option)).replace('_', '-')} is for" in read(source, **option).notes
    assert "no bearing" not in read(source).notes


UNIFORM = {
    "one key": ('{{"v":{x}}}', None),
    "among others": ('{{"i": {i}, "note": "a, b: {{c}}", "x": {x}, "range": [0, 9], "ok": true}}', "x"),
    "nested": ('{{"out": {{"x": "{x:08x}", "n": {i}}}, "x": 1}}\r', "out.x"),
}
ODD_LINES = ["", '{"error": 1}', '{"out": {"n": 1}}', '{"x": 5, "v": 5}', '{"v": null, "x": null}', '{"v": 1', "done"]


@pytest.mark.parametrize("form", UNIFORM)
@pytest.mark.parametrize("odd", ODD_LINES)
def test_uniform_json_lines_are_read_as_any_others(read, form, odd):
    style, column = UNIFORM[form]
    records = [style.format(i=i, x=word) for i, word in enumerate(WORDS[:150])]
    text = lines([*records[:70], odd, *records[70:]]).encode()

    def result():
        try:
            got = read(text, column=column)
        except InputError as error:
            return str(error)
        return got.values, got.notes, got.info

    assert keyed.uniform_lines(text, column or "v").run.match(text)[0].count(b"\n") == 70
    with patch.object(keyed, "PIECE", 1000):
        fast = result()
        with patch.object(keyed, "uniform_lines", return_value=None):
            assert fast == result()
