"""The command, and an assessment's way through the record, the page and `diff`."""

import re
import shlex
from xml.etree import ElementTree

import numpy as np
import pytest
from typer.testing import CliRunner

import battery
from battery.cli.main import build_app
from reports import Record


def invoke(*arguments):
    return CliRunner().invoke(build_app(), [str(each) for each in arguments])


def coin(chance, seed=1, count=50_000):
    return np.random.default_rng(seed).random(count) < chance


def test_the_command_gives_the_figure_and_what_to_do_with_it(tmp_path):
    coin(0.7).tofile(tmp_path / "ring.bin")
    result = invoke("entropy", tmp_path / "ring.bin", "--bits", 1, "--iid", "--json", tmp_path / "run.json")
    run = Record.load(tmp_path / "run.json").runs[0]
    assert result.exit_code == 0
    assert run.entropy == battery.assess_entropy(coin(0.7), iid=True).entropy
    for words in (
        f"Min-entropy: {run.entropy['min_entropy']:.3f}",
        "LZ78Y",
        "Repetition count test",
        "SHA-256",
        "permutation (19 of 19)",
    ):
        assert words in result.output
    again = invoke(*shlex.split(run.command)[1:], "--json", "-")
    assert str(run.entropy["min_entropy"]) in again.output


@pytest.mark.parametrize(("samples", "code"), [(coin(0.5, count=100), 3), (coin(0), 1)])
def test_exit_codes(samples, code, tmp_path):
    samples.tofile(tmp_path / "ring.bin")
    assert invoke("entropy", tmp_path / "ring.bin", "--html", tmp_path / "page.html").exit_code == code
    assert "Not drawn" not in (tmp_path / "page.html").read_text()


def test_the_page_has_every_figure_and_does_not_call_noise_flawless():
    run = battery.assess_entropy(np.rint(np.random.default_rng(1).normal(512, 9, 20_000)), iid=True)
    page = run.to_html()
    titles = ["Estimates", "The first samples", "Samples over time", "Histogram", "Autocorrelation", "Spectrum"]
    assert re.findall(r'role="img" aria-label="([^"]*)"', page) == titles
    assert "Repetition count test" in page
    for text in (page, run.to_markdown()):
        assert "No test found a flaw" not in text
    assert ElementTree.fromstring(run.to_junit()).get("failures") == "0"
    assert run.table.set_index("test").statistic["lag"] == run.entropy["estimates"]["samples"]["lag"]


def test_a_report_holds_several_sources_and_outlives_damage():
    runs = [battery.assess_entropy(coin(chance)) for chance in (0.5, 0.8)]
    runs[1].entropy = {"min_entropy": "much", "ideal": 3, "health": [], "advice": None}
    page = Record(runs).to_html()
    assert "2 noise sources" in page
    assert "Not drawn" in page


@pytest.mark.parametrize(
    ("after", "code", "words"),
    [
        (coin(0.6), 0, "no changes"),
        (coin(0.6, seed=2), 0, "nothing got worse"),
        (coin(0.6, count=10_000), 0, "nothing got worse"),
        (coin(0.8), 1, "worse    array: min-entropy"),
        (coin(0.5), 0, "better   array: min-entropy"),
    ],
)
def test_diff_tells_a_loss_of_entropy_from_a_wobble(after, code, words, tmp_path):
    for name, samples in (("old", coin(0.6)), ("new", after)):
        battery.assess_entropy(samples).to_json(tmp_path / name)
    result = invoke("diff", tmp_path / "old", tmp_path / "new")
    assert (result.exit_code, words in result.output) == (code, True)


def test_a_source_that_exits_is_an_error_and_no_verdict(tmp_path):
    (file := tmp_path / "noise.py").write_text("import os\ndef read():\n    os._exit(0)\n")
    with pytest.raises(battery.InputError, match="exit"):
        battery.assess_entropy(f"{file}:read")
