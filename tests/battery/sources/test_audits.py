"""Through the engine and the command: one set of values, one result."""

import gzip
import json

import numpy as np
import pandas as pd
from typer.testing import CliRunner

import battery
from battery.cli.main import build_app

TESTS = "equidistribution,bit-frequency"


def outcome(run):
    return run.verdict, run.range, run.input["digest"], [(result.test, result.log10_p) for result in run.results]


def test_every_format_gives_the_same_results(tmp_path):
    words = np.random.default_rng(1).integers(0, 2**32, 2000, np.uint32)
    frame = pd.DataFrame({"u": words / 2**32})
    words.tofile(tmp_path / "words.bin")
    np.save(tmp_path / "floats.npy", frame["u"])
    np.savetxt(tmp_path / "words.hex", words, "%08x")
    (tmp_path / "list.gz").write_bytes(gzip.compress(repr(words.tolist()).encode()))
    frame.to_csv(tmp_path / "r.csv", float_format="%.15g")
    frame.to_csv(tmp_path / "excel.csv", sep=";", decimal=",", encoding="utf-8-sig", lineterminator="\r\n")
    frame.to_csv(tmp_path / "unicode.txt", sep="\t", encoding="utf-16")
    frame.to_excel(tmp_path / "book.xlsx")
    expected = outcome(battery.audit(words, "quick", tests=TESTS))
    assert expected[0] == "pass"
    for path in sorted(tmp_path.iterdir()):
        assert outcome(battery.audit(path, "quick", tests=TESTS)) == expected, path.name


def test_the_command_takes_the_options_and_records_what_it_assumed(tmp_path):
    dice = np.random.default_rng(2).integers(1, 7, (100, 2))
    pd.DataFrame(dice, columns=["red", "blue"]).to_csv(tmp_path / "dice.csv")
    words = ["audit", str(tmp_path / "dice.csv"), "--column", "blue", "--tests", TESTS, "--json", "-"]
    (run,) = json.loads(CliRunner().invoke(build_app(), words, catch_exceptions=False).stdout)["runs"]
    assert (run["verdict"], run["values"], run["range"], run["input"]["columns"]) == ("pass", 100, [1, 6], [3])
    assert "Inferred the range 1..6" in " ".join(run["notes"])


def test_a_misreading_is_the_first_finding():
    bits = "".join(map(str, np.random.default_rng(3).integers(0, 2, 20_000))).encode()
    misread = battery.audit(bits, "quick", tests=TESTS, format="u8")
    assert (misread.verdict, battery.audit(bits, "quick", tests=TESTS).verdict) == ("fail", "pass")
    assert "--format bits" in misread.findings[0]
