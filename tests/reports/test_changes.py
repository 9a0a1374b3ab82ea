import pytest

from reports import Record
from reports.changes.diffing import difference
from reports.changes.merging import merge
from reports.summary.entries import gather


def effects(old, new):
    return [change.effect for change in difference(Record(old), Record(new)).changes]


@pytest.mark.parametrize(
    ("old", "new", "effect"),
    [
        ("pass", "linear", "worse"),
        ("linear", "fail", "worse"),
        ("pass", "inconclusive", "worse"),
        ("inconclusive", "fail", "worse"),
        ("fail", "error", "worse"),
        ("fail", "linear", "better"),
        ("error", "pass", "better"),
        ("fail", "inconclusive", "changed"),
        ("error", "fail", "changed"),
    ],
)
def test_a_change_of_verdict(make_run, old, new, effect):
    assert effects([make_run(verdict=old, results=[])], [make_run(verdict=new, results=[])]) == [effect]


def test_wobble_is_not_a_regression(make_run, make_result):
    old = [make_run()]
    assert effects(old, [make_run(results=[make_result(p_value=0.002, log10_p=-2.7)], seconds=9)]) == []
    assert effects(old, [make_run(results=[make_result(status="suspect")])]) == ["changed"]


def test_a_newly_failing_test_is_worse_only_under_the_same_settings(make_run, make_result):
    def failing(status, seed):
        return [make_run(verdict="fail", seed=seed, results=[make_result("a", "fail"), make_result("b", status)])]

    assert effects(failing("pass", 1), failing("fail", 1)) == ["worse"]
    assert effects(failing("pass", 1), failing("fail", 2)) == ["changed", "changed"]


def test_a_stream_that_changed_under_its_seed_is_reported(make_run):
    def read(head, whole, **fields):
        return [make_run(input={"head_digest": head, "digest": whole}, **fields)]

    assert effects(read("a", "b"), read("a", "b")) == []
    assert effects(read("a", "b"), read("a", "c")) == ["stream"]
    assert effects(read("a", "b"), read("x", "y", values=2**30)) == ["changed", "stream"]
    assert effects(read("a", "b"), read("a", "c", values=2**30)) == ["changed"]
    assert effects(read("a", "b"), read("x", "x", values=10)) == ["changed"]  # too short to have the same head
    assert effects(read("a", "b"), read("x", "y", seed=2)) == ["changed"]
    unseeded = {"seed": None, "generator": {"name": "os"}}
    assert effects(read("a", "b", **unseeded), read("x", "y", **unseeded)) == []


def test_runs_pair_by_source_and_seed_in_any_order(make_run):
    runs = [make_run("a", seed=1), make_run("a", "fail", seed=2), make_run("a", "fail", subject="streams")]
    runs += [make_run("s", verdict, subject="sampler", sampler={"generator": verdict}) for verdict in ("pass", "fail")]
    assert effects(runs, runs[::-1]) == []
    assert effects([*runs, make_run("gone")], [*runs, make_run("come", "fail")]) == ["missing", "new"]


def test_two_single_runs_are_compared_whatever_their_names(make_run):
    assert "worse" in effects([make_run("before.bin")], [make_run("after.bin", "fail")])


def test_merging_drops_copies_and_remembers_releases(make_run):
    old = Record([make_run("a")], "0.0.1", {"lab": "north"})
    assert merge([old, old]) == old
    merged = merge([old, Record([make_run("a", "fail")], "0.0.2")])
    assert [run.versions["rng-battery"] for run in merged.runs] == ["0.0.1", "0.0.2"]
    assert merged.extra == {"lab": "north"}


def test_namesakes_are_told_apart_and_seeds_are_not(make_run):
    runs = [make_run("a"), make_run("a", seed=2), make_run("a", suite="deep"), make_run("b"), make_run("b", "fail")]
    entries = [(entry.label, len(entry.runs)) for entry in gather(runs)]
    assert entries == [("a [quick]", 2), ("a [deep]", 1), ("b", 1), ("b (2)", 1)]
