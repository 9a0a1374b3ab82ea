"""`compare` and `samplers` exit with 0 once their report is written, so they name the runs that have no verdict."""

import pytest
from typer.testing import CliRunner

from battery.cli.main import build_app


@pytest.fixture
def invoke(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(build_app(), words, catch_exceptions=False)


def test_compare_names_the_seed_that_ended_in_an_error(invoke, tmp_path):
    (tmp_path / "mine.py").write_text("import random\ndef make(seed):\n    return random.Random(1 // (seed - 2))\n")
    done = invoke("compare", "mine.py:make", "--seeds", "2", "--tests", "serial", "--max-bytes", "4KiB")
    assert done.exit_code == 0
    heading, line = done.stderr.splitlines()[-2:]
    assert heading == "Warning: 1 of 2 runs ended in an error, with no verdict:"
    assert line.startswith("  mine.py:make, seed 2: ")
    assert "ZeroDivisionError" in line


def test_samplers_names_the_generator_that_stopped_one(invoke):
    stuck = "lcg(m=1000, a=10, c=9)"
    done = invoke("samplers", "polar", "--generator", "pcg64", "--generator", stuck, "-n", "1000")
    assert done.exit_code == 0
    assert "1 of 2 runs ended in an error" in done.stderr
    assert "  polar on lcg(" in done.stderr


def test_nothing_is_said_if_all_runs_have_a_verdict(invoke):
    assert invoke("samplers", "polar", "--generator", "pcg64", "-n", "1000").stderr == ""
