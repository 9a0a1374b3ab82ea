import os
import shlex
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import battery
from battery import InputError
from battery.campaign import comparing, workers
from battery.cli.main import build_app
from generators import registry
from generators.samplers import catalogue
from reports import Record, RecordError

SMALL = ["--tests", "bit-frequency,serial-3d", "--max-bytes", "256KiB"]


def test_runs_are_those_of_audit_in_the_order_given(compare, results):
    record = compare(["randu", "pcg64"], seed=5, seeds=2)
    alone = [
        battery.audit(name, "quick", seed=seed, tests="bit-frequency,serial-3d", max_bytes="256KiB")
        for name in ("randu", "pcg64")
        for seed in (5, 6)
    ]
    assert [run.verdict for run in record.runs] == ["fail", "fail", "pass", "pass"]
    for ours, theirs in zip(results(record), results(Record(alone)), strict=True):
        assert ours | {"command": ""} == theirs | {"command": ""}
    assert Record.load("out").runs == record.runs
    assert "Fail on 2 of 2 seeds" in Path("out/index.html").read_text("utf-8")


def test_a_runs_command_repeats_it(compare):
    (run,) = compare("sfc64", seed=9, alpha=1e-4, out=None).runs
    CliRunner().invoke(build_app(), [*shlex.split(run.command)[1:], "--json", "again.json"])
    assert Record.load("again.json").runs[0].results == run.results
    assert not Path("out").exists()


def test_the_default_is_every_generator_without_parameters_and_the_samplers(compare, monkeypatch):
    every = catalogue.cases
    monkeypatch.setattr(catalogue, "cases", lambda: {"swap-with-any": every()["swap-with-any"]})
    monkeypatch.setattr(registry, "_entries", {name: registry.entries()[name] for name in ("randu", "pcg64", "lcg")})
    Path("randu").write_text("a file that happens to have this name")
    runs = compare(None, out=None).runs
    assert [(run.source, run.sampler.get("generator"), run.verdict) for run in runs] == [
        ("randu", None, "fail"),
        ("pcg64", None, "pass"),
        ("swap-with-any", "pcg64", "fail"),
        ("swap-with-any", "randu", "fail"),
    ]
    assert len(compare(None, samplers=False, out=None).runs) == 2
    shown = CliRunner().invoke(build_app(), ["compare", "pcg64", "--samplers", *SMALL]).stdout
    assert "On pcg64: of 1 known-bad ones, 1 fail." in shown


def test_any_source_of_audit_and_those_without_a_seed_once(compare, notices):
    words = np.random.default_rng(0).integers(0, 2**32, 20_000, np.uint32)
    words.tofile("words.bin")
    sources = {"file": Path("words.bin"), "array": words, "function": lambda seed: np.random.default_rng(seed)}
    program = [sys.executable, "-c", "import sys; sys.stdout.buffer.write(open('words.bin', 'rb').read())"]
    runs = compare(sources, seeds=2, format="u32", command=program, out=None).runs
    assert [(run.source, run.seed) for run in runs[:4]] == [
        ("file", None),
        ("array", None),
        ("function", 1),
        ("function", 2),
    ]
    assert runs[0].results == runs[1].results == runs[4].results
    assert "Run only once, for want of a seed: file, array" in notices[0]


@pytest.mark.parametrize(
    ("sources", "options", "message"),
    [
        (["pcg64", "rando"], {}, "Did you mean randu"),
        (["pcg64", "absent.bin"], {}, "no file 'absent.bin'"),
        (["empty.bin"], {}, "empty"),
        (["pcg64", "mine.py:absent"], {}, "has no object 'absent'"),
        (["pcg64", "lcg(m=1)"], {}, "lcg"),
        (["park-miller"], {"seed": 2**31 - 2, "seeds": 2}, "fixed point"),
        (["-", "-"], {}, "only once"),
        ([], {}, "empty"),
        (["pcg64"], {"seeds": 0}, "--seeds"),
        (["pcg64"], {"tests": "nonesuch"}, "no test"),
        (["pcg64"], {"suite": "deep", "max_bytes": None}, "--max-bytes or --max-time"),
        (["pcg64"], {"out": "empty.bin"}, "needs a folder"),
        (["pcg64"], {"out": "taken"}, "it is a folder"),
        (["results.csv"], {"out": "."}, "would overwrite the source"),
        (["results.csv"], {"samplers": True}, "needs a built-in generator"),
    ],
)
def test_bad_input_is_found_before_any_run(compare, monkeypatch, sources, options, message):
    monkeypatch.setattr(comparing, "dispatch", lambda *_: pytest.fail("a run began"))
    Path("empty.bin").touch()
    Path("mine.py").write_text("x = 1")
    Path("results.csv").write_text("1\n0\n" * 500)
    os.makedirs("taken/index.html")
    with pytest.raises((InputError, RecordError), match=message):
        compare(sources, **options)


def test_a_source_that_crashes_is_an_error_and_is_tried_again(compare):
    broken = True

    def flaky(seed):
        yield np.random.default_rng(seed).integers(0, 2**32, 1000, np.uint32)
        if broken:
            raise OSError("the device is unplugged")

    first = compare([flaky, "pcg64"]).runs
    assert [run.verdict for run in first] == ["error", "pass"]
    assert "the device is unplugged" in first[0].findings[0]
    broken = False
    second = compare([flaky, "pcg64"]).runs
    assert [run.verdict for run in second] == ["pass", "pass"]
    assert (second[0].source, second[0].seed) == (first[0].source, first[0].seed)


def test_code_that_kills_its_process_costs_only_its_run(compare):
    Path("generators.py").write_text(
        "import os, signal, numpy\n"
        "def make(seed):\n"
        "    print('chatter')\n"
        "    if seed == 2:\n"
        "        os.kill(os.getpid(), signal.SIGKILL)\n"
        "    return numpy.random.default_rng(seed)\n"
    )
    runs = compare(["generators.py:make", "pcg64"], seeds=2).runs
    assert [run.verdict for run in runs] == ["pass", "error", "pass", "pass"]
    assert "signal 9" in runs[1].findings[0]
    assert runs[0].results == runs[2].results


def test_the_command_shows_a_table_and_exits_with_0():
    np.zeros(5000, np.uint32).tofile("[red]\x1b[2J.bin")
    result = CliRunner().invoke(
        build_app(), ["compare", "randu", "pcg64", "[red]\x1b[2J.bin", "--format", "u32", *SMALL]
    )
    assert result.exit_code == 0
    assert [line.split()[:2] for line in result.stdout.splitlines()[1:3]] == [["pcg64", "pass"], ["randu", "fail"]]
    assert "[red]" in result.stdout
    assert "\x1b" not in result.stdout
    assert {"index.html", "results.csv", "run.json"} < set(os.listdir("rng-report"))


def test_every_command_is_a_source():
    Path("words.bin").write_bytes(np.random.default_rng(1).bytes(2**16))
    commands = ["cat words.bin", "head -c 65536 /dev/zero"]
    words = ["compare", "--command", commands[0], "--command", commands[1], "--format", "u32", "--out", "two"]
    assert CliRunner().invoke(build_app(), [*words, "--tests", "bit-frequency"]).exit_code == 0
    runs = Record.load("two").runs
    assert [(run.source, run.verdict) for run in runs] == list(zip(commands, ["pass", "fail"], strict=True))


def test_an_unreadable_file_costs_only_its_own_run(compare, notices):
    Path("empty.bin").touch()
    Path("folder").mkdir()
    Path("broken.py").write_text("def draw(:")
    runs = compare(["empty.bin", "folder", "broken.py:draw", "pcg64"]).runs
    assert [run.verdict for run in runs] == ["error", "error", "error", "pass"]
    for run, notice, cause in zip(runs, notices, ["is empty", "is a folder", "SyntaxError"], strict=False):
        assert cause in run.findings[0]
        assert cause in notice


def test_no_more_runs_are_under_way_than_there_are_threads(monkeypatch):
    under_way, most = set(), []

    def perform(order, halt):
        under_way.add(order.job)
        time.sleep(0.01)
        most.append(len(under_way))
        under_way.remove(order.job)
        return order.job.error_run("Not run.").to_dict()

    monkeypatch.setattr(workers, "perform_safely", perform)
    assert any(run.subject == "sampler" for run in battery.compare(threads=2).runs)
    assert max(most) == 2
