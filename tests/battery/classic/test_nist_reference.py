"""The figures of NIST's reference program."""

import csv
import functools
from pathlib import Path

import flint
import numpy as np
import pytest
from typer.testing import CliRunner

import battery
from battery.cli.main import build_app
from battery.suites.nist import final_analysis_report

HERE = Path(__file__).parent
MILLION = 1_000_000


@functools.cache
def bits_of_e():
    with flint.ctx.workprec(MILLION + 64):
        mantissa, _ = flint.arb(1).exp().mid().man_exp()
    return np.frombuffer(f"{int(mantissa):b}"[:MILLION].encode(), np.uint8) - ord("0")


def printed(run):
    return {(each.detail["nist_test"], each.detail["nist_index"]): each.detail["nist_p_value"] for each in run.results}


def reference(name):
    with (HERE / name).open() as file:
        return {(row["test"], int(row["index"])): float(row["p_value"]) for row in csv.DictReader(file)}


@pytest.mark.parametrize("form", ["text", "u8", "u32", "u64"])
def test_all_188_values_for_e(form, tmp_path):
    path = tmp_path / "e"
    (bits_of_e() + ord("0") if form == "text" else np.packbits(bits_of_e())).tofile(path)
    run = battery.audit(path, "nist", **({} if form == "text" else {"format": form}))
    assert len(run.results) == 188
    assert printed(run) == pytest.approx(reference("nist_e.csv"), abs=1e-6)
    assert {each.status for each in run.results} == {"pass"}


def test_other_parameters_and_an_odd_length():
    suite = (
        "nist(sequences=1, length=500001, block_frequency=20000, non_overlapping_template=10, overlapping_template=10,"
        " approximate_entropy=5, serial=2, linear_complexity=1001)"
    )
    run = battery.audit(np.packbits(bits_of_e()), suite)
    assert printed(run) == pytest.approx(reference("nist_e_other_parameters.csv"), abs=1e-6)


def test_the_final_analysis_of_25_sequences_is_the_reference_programs():
    run = battery.audit(np.packbits(bits_of_e()), "nist(length=40000)")
    rows = [line for line in final_analysis_report(run).splitlines() if "/" in line and "Excursions" not in line]
    assert rows == (HERE / "nist_e_25_sequences.txt").read_text().splitlines()
    assert f"{run.results[0].detail['nist_p_value']:.6f}" in rows[0]


def test_the_command_prints_the_final_analysis():
    result = CliRunner().invoke(build_app(), ["audit", "randu", "--suite", "nist(sequences=10, length=1e5)"])
    assert result.exit_code == 1
    assert " 10   0   0   0   0   0   0   0   0   0  0.000000 *    0/10   *  FFT" in result.output
