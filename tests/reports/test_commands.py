from pathlib import Path
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from battery.cli.main import build_app
from battery.errors import InputError
from reports import Record


@pytest.fixture(autouse=True)
def records(tmp_path, monkeypatch, make_run, hostile):
    monkeypatch.chdir(tmp_path)
    Record([make_run(hostile, input={"digest": "a"}), make_run("other")]).to_json("old.json")
    Record([make_run(hostile, "fail"), make_run("other")]).to_json("worse.json")
    Record([make_run(hostile, input={"digest": "b"}), make_run("other")]).to_json("moved.json")
    make_run("third").to_json("third.json")
    Path("cut.json").write_text(Path("old.json").read_text()[:200])


def invoke(*words):
    return CliRunner().invoke(build_app(), words, catch_exceptions=False)


def test_report_merges_records_and_rebuilds_in_place():
    assert invoke("report", "old.json", "third.json").exit_code == 0
    assert [run.source for run in Record.load("rng-report").runs][1:] == ["other", "third"]
    before = {path.name: path.read_bytes() for path in Path("rng-report").iterdir()}
    assert invoke("report", "rng-report/run.json", "third.json", "--out", "rng-report").exit_code == 0
    assert {path.name: path.read_bytes() for path in Path("rng-report").iterdir()} == before


def test_report_writes_only_the_outputs_asked_for():
    result = invoke("report", "worse.json", "--junit", "-", "--markdown", "summary.md")
    assert result.exit_code == 0
    assert ElementTree.fromstring(result.stdout).get("failures") == "1"
    assert "1 pass, 1 fail" in Path("summary.md").read_text(encoding="utf-8")
    assert not Path("rng-report").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("report", "old.json", "cut.json"), "cut.json is damaged"),
        (("report", "old.json", "--markdown", "old.json"), "already a record"),
        (("report", "old.json", "--out", "third.json"), "is a file"),
        (("diff", "old.json", "absent.json"), "Cannot read absent.json"),
        (("diff", "old.json", "third.json"), "no source in common"),
    ],
)
def test_bad_input_is_explained_and_changes_nothing(words, message):
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with pytest.raises(InputError, match=message):
        invoke(*words)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    ("words", "code", "phrase"),
    [
        (("old.json", "old.json"), 0, "2 runs compared: no changes."),
        (("old.json", "worse.json"), 1, "verdict pass -> fail. Triples are uneven."),
        (("worse.json", "old.json"), 0, "verdict fail -> pass"),
        (("old.json", "moved.json"), 0, "seed 1 gives different values"),
        (("old.json", "moved.json", "--strict"), 1, "seed 1 gives different values"),
    ],
)
def test_diff_exits_with_one_only_for_a_regression(words, code, phrase):
    result = CliRunner().invoke(build_app(), ["diff", *words], color=True)
    assert (result.exit_code, phrase in result.stdout, "\x1b" in result.stdout) == (code, True, False)
