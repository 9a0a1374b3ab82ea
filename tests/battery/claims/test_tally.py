"""Tallies, from the file to the verdict."""

import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import battery
from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.opening import open_sample

FAIR = dict(zip(range(1, 7), [1012, 981, 1030, 964, 1003, 1010], strict=True))
LOADED = FAIR | {6: 1400}


def audit(text, **options):
    return battery.audit(text.encode() if isinstance(text, str) else text, "quick", threads=1, **options)


def rows(tally, style="{},{}"):
    return "".join(f"{style.format(face, count)}\n" for face, count in tally.items())


FORMS = {
    "face,count": (lambda tally: "face,count\n" + rows(tally), {}),
    "naming the counts": (lambda tally: "face,count\n" + rows(tally), {"column": "count"}),
    "count first": (lambda tally: "Frequency\tValue\n" + rows(tally, "{1}\t{0}"), {}),
    "with a total": (lambda tally: f"Side;Times rolled\n{rows(tally, '{};{}')}Total;{sum(tally.values())}\n", {}),
    "with shares": (lambda tally: "face,observed,expected,share\n" + rows(tally, "{},{},1000,16.7%"), {}),
    "an unknown heading": (lambda tally: "face,n\n" + rows(tally), {}),
    "one of two dice": (lambda tally: "face,red,blue\n" + rows(tally, "{},{},7"), {"column": "red"}),
    "value_counts": (lambda tally: pd.Series(list(Counter(tally).elements())).value_counts().to_csv(), {}),
    "r's table": (lambda tally: '"","Var1","Freq"\n' + rows(tally, '"{0}","{0}",{1}'), {}),
    "uniq -c": (lambda tally: rows(tally, "{1:7d} {0}"), {}),
    "no header": (rows, {}),
    "colons": (lambda tally: rows(tally, "{}: {}"), {"format": "tally"}),
    "bare counts": (lambda tally: rows(tally, "{1}"), {"format": "tally"}),
    "faces above counts": (lambda tally: pd.DataFrame([tally]).to_csv(index=False), {}),
    "markdown": (lambda tally: "| face | count |\n|---|---:|\n" + rows(tally, "| {} | {} |"), {}),
    "german": (lambda tally: "Augenzahl;Anzahl\n" + rows(tally, "{};{:,}").replace(",", "."), {}),
    "json arrays": (lambda tally: json.dumps({"faces": list(tally), "counts": list(tally.values())}), {}),
    "an array": (lambda tally: np.array(list(tally.values())), {"format": "tally"}),
    "json object": (json.dumps, {}),
    "python's counter": (lambda tally: str(Counter(tally)), {}),
    "json under a key": (lambda tally: json.dumps({"shots": 5, "counts": tally}, indent=1), {}),
    "json records": (lambda tally: json.dumps([{"count": n, "face": face} for face, n in tally.items()]), {}),
    "json counts alone": (lambda tally: json.dumps({"counts": list(tally.values())}), {"format": "tally"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_fair_die_passes_and_a_loaded_one_is_told_by_its_face(form):
    write, options = FORMS[form]
    fair, loaded = audit(write(FAIR), **options), audit(write(LOADED), **options)
    assert (fair.verdict, fair.values, fair.range) == ("pass", 6000, [1, 6])
    assert (loaded.verdict, len(loaded.findings)) == ("fail", 1)
    assert "face 6 came up 1,400 times and face 4 came up 964 times, where 1,065 each" in loaded.findings[0]


def test_a_missing_face_counts_as_none():
    without = {face: count for face, count in FAIR.items() if face != 3}
    assert "face 3 never came up" in audit("face,count\n" + rows(without)).findings[0]
    short = "face,count\n" + rows(dict(list(FAIR.items())[:5]))
    assert "if there are more, pass --range" in " ".join(audit(short).notes)
    assert "face 6 never came up" in audit(short, range="1:6").findings[0]


def test_named_faces():
    assert "'Heads' came up 5,600 times" in audit("side,count\nHeads,5600\nTails,4400\n").findings[0]
    assert audit("Heads,Tails\n5600,4400\n").verdict == "fail"
    assert audit('{"heads": 5020, "tails": 4980}').verdict == "pass"
    wheel = dict(zip(["00", *range(37)], np.random.default_rng(1).multinomial(9000, [1 / 38] * 38), strict=True))
    run = audit("pocket,count\n" + rows(wheel))
    assert (run.verdict, run.range) == ("pass", [0, 37])
    assert audit("bin,count\n" + rows({10 * face: count for face, count in FAIR.items()})).verdict == "pass"


def shots(qubits, count, chance=0.5):
    chances = np.where(np.arange(qubits) == 2, chance, 0.5)
    bits = np.random.default_rng(2).random((count, qubits)) < chances
    return Counter("".join(map(str, row.astype(int))) for row in bits)


@pytest.mark.parametrize("qubits", [3, 10, 20, 127])
def test_counts_of_bit_strings(qubits):
    fair = shots(qubits, 2048)
    experiment = {"results": [{"shots": 2048, "data": {"counts": {hex(int(k, 2)): n for k, n in fair.items()}}}]}
    registers = {f"{key[:1]} {key[1:]}": count for key, count in fair.items()}
    for text in (json.dumps(fair), str(registers), json.dumps(experiment), "bitstring,count\n" + rows(fair)):
        run = audit(text)
        assert (run.verdict, run.values) == ("pass", 2048)
    assert "The bit in place 3 from the left is 1" in audit(json.dumps(shots(qubits, 2048, 0.6))).findings[0]


def test_counts_can_be_too_even_and_too_few():
    assert "too even" in audit("value,count\n" + rows(dict.fromkeys(range(100), 5000))).findings[0]
    assert audit("face,count\n1,2\n2,1\n3,4\n").verdict == "inconclusive"


def test_counts_and_draws_are_not_taken_for_each_other(read):
    for text in (
        "n,count\n" + rows(LOADED),
        "Roll,Amount\n" + rows(LOADED),
        json.dumps({"counts": list(LOADED.values())}),
    ):
        with pytest.raises(InputError, match=r"look like the counts.*--format tally.*--format text"):
            read(text.encode())
        assert read(text.encode(), format="text").values == list(LOADED.values())
    numbered = "value,count\n" + rows({7919 * i % 1009: i for i in range(1, 200)})
    assert read(numbered.encode()).values == [7919 * i % 1009 for i in range(1, 200)]
    readings = dict(enumerate(np.random.default_rng(3).poisson(100, 200).tolist()))
    assert read(("minute,count\n" + rows(readings)).encode()).values == list(readings.values())
    (sample,) = open_sample(("i,count\n" + rows(readings)).encode())
    assert sample.tolist() == list(readings.values())
    with pytest.raises(InputError, match=r"is a tally, and not a sample.*--format text"):
        open_sample(tally := ("face,count\n" + rows(FAIR)).encode())
    assert next(iter(open_sample(tally, ReadOptions(format="text")))).tolist() == list(FAIR.values())


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("face,count\n" + rows(FAIR) + "Total,6001\n", {}, "line 8: the total is 6001, but .* add up to 6,000"),
        ("face,count\n" + rows(FAIR | {7: -1}), {"format": "tally"}, "line 8: the count of '7' is '-1'"),
        ("face,count\n" + rows(FAIR), {"range": "1:5"}, "the face '6' is outside 1..5"),
        ("face,red,blue\n" + rows(FAIR, "{0},{1},{1}"), {"format": "tally"}, "Choose with --column"),
        ("face,count\n1,0\n2,0\n", {}, "from 1 to 2\\^53 draws"),
    ],
)
def test_bad_tallies(text, options, message):
    with pytest.raises(InputError, match=message):
        audit(text, **options)


RNG = np.random.default_rng(4)
DRAWN = {
    "poisson": RNG.poisson(100, 300).tolist(),
    "few poisson": RNG.poisson(100, 20).tolist(),
    "a hundred poisson": RNG.poisson(30, 100).tolist(),
    "narrow": RNG.integers(100, 131, 500).tolist(),
    "d20": RNG.integers(1, 21, 256).tolist(),
    "dice": RNG.integers(1, 7, 300).tolist(),
    "words": RNG.integers(0, 2**32, 40).tolist(),
    "many words": RNG.integers(0, 2**32, 9000).tolist(),
}


@pytest.mark.parametrize(
    ("header", "label", "kind", "is_noted"),
    [
        ("", "{}", "poisson", True),
        ("", "{}", "a hundred poisson", True),
        ("", "{}", "narrow", True),
        ("", "{}", "d20", False),
        ("n,count", "{}", "poisson", True),
        ("n,count", "7{:03d}", "poisson", True),
        ("index,arrivals", "{}", "few poisson", True),
        ("trial,count", "{}", "few poisson", True),
        ("number,value", "{}", "poisson", False),
        ("when,count", "2{:03d}-01-01", "poisson", True),
        ("x,count", "{}", "dice", True),
        ("roll,frequency", "{}", "words", True),
        ("name,frequency", "s{}", "many words", True),
    ],
)
def test_numbered_draws_stay_draws(read, header, label, kind, is_noted):
    got = read((f"{header}\n" + rows({label.format(i): x for i, x in enumerate(DRAWN[kind], 1)})).encode())
    assert got.values == DRAWN[kind]
    assert "--format tally" in got.notes or not is_noted


@pytest.mark.parametrize("header", ["", "face,count\n", "x,count\n"])
@pytest.mark.parametrize("faces", [6, 20])
def test_a_die_is_tested_as_counts_with_or_without_a_header(header, faces):
    fair = dict(enumerate(np.random.default_rng(5).multinomial(400 * faces, [1 / faces] * faces), 1))
    assert (audit(header + rows(fair)).verdict, audit(header + rows(fair)).values) == ("pass", 400 * faces)
    for count in (0, 600, 4000):
        assert "face 3 " in audit(header + rows(fair | {3: count})).findings[0]


@pytest.mark.parametrize("weights", [np.linspace(0.6, 1.4, 20), [1] * 19 + [1.5], [0, 4] + [1] * 18, [1, 1.3] * 15])
def test_counts_that_are_read_as_draws_do_not_pass(weights):
    rng = np.random.default_rng(6)
    counts = rng.permutation(rng.multinomial(8000, np.divide(weights, sum(weights)))).tolist()
    numbered = rows(dict(enumerate(counts)))
    tables = [f"{header}\n{numbered}" for header in ("trial,count", "i,y2", ",0", "outcome,x")]
    for source in ("\n".join(map(str, counts)), str(counts), counts, *tables):
        run = audit(source)
        assert run.verdict != "pass"
        assert "--format tally" in " ".join(run.notes) or run.values == 8000
    assert audit(counts, format="tally").verdict == "fail"


def test_a_few_narrow_draws_pass_once_they_are_called_draws():
    text = "\n".join(map(str, np.random.default_rng(7).integers(100, 200, 20)))
    verdicts = [audit(text).verdict, audit(text, format="text").verdict, audit(f"roll\n{text}").verdict]
    assert verdicts == ["inconclusive", "pass", "pass"]


@pytest.mark.parametrize(
    "style",
    [
        "Heads: {}, Tails: {}",
        "H={} T={}\n",
        "Results: heads {}; tails {}",
        "{} heads and {} tails.",
        "Heads: {:,} (52%), Tails: {:,} (48%), Total: 10,000",
        "0: {}, 1: {}",
    ],
)
def test_a_tally_on_one_line(style):
    fair, loaded = audit(style.format(5020, 4980)), audit(style.format(5600, 4400))
    assert (fair.verdict, fair.values, loaded.verdict) == ("pass", 10000, "fail")


def test_unlike_counts_on_one_line_need_the_flag():
    with pytest.raises(InputError, match="--format tally"):
        audit("red: 900, green: 30, blue: 70")
    assert "'red' came up 900 times" in audit("red: 900, green: 30, blue: 70", format="tally").findings[0]
