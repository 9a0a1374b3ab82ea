import io
import math
import os
import pickle
import signal
import time
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import battery
import generators
from battery.empirical.patterns.gap import Gap
from battery.engine.lanes import Lane
from battery.engine.plan import MiB, Row, Share, Stage, Suite
from battery.engine.single_pass import Settings, run_suite
from battery.engine.views import VALUES
from battery.opening import open_stream
from battery.suites.catalogue import find_suite

CHEAP = "equidistribution,bit-frequency,runs,gap,cycle"


class Trickle(io.RawIOBase):
    """A pipe that delivers its bytes in pieces of the given sizes."""

    def __init__(self, data, sizes):
        self.data, self.sizes, self.reads = memoryview(data), sizes, 0

    def readable(self):
        return True

    def readinto(self, buffer):
        count = min(len(buffer), len(self.data), self.sizes[self.reads % len(self.sizes)])
        buffer[:count], self.data = self.data[:count], self.data[count:]
        self.reads += 1
        return count


def essentials(run):
    return run.results, run.values, run.input["digest"], run.evidence


@settings(max_examples=5)
@given(st.lists(st.integers(999, 200_000), min_size=1, max_size=5), st.integers(1, 4))
def test_results_depend_on_the_values_alone(sizes, threads):
    named = battery.audit("mt19937", "quick", seed=1, max_bytes=300_000, threads=1)
    values = generators.create("mt19937", seed=1).raw(75_000).astype("<u4")
    piped = battery.audit(Trickle(values.tobytes(), sizes), "quick", format="u32", threads=threads)
    assert essentials(piped) == essentials(named)


def test_threads_change_nothing_once_blocks_are_reused():
    one, four = (battery.audit("sfc64", "quick", threads=threads) for threads in (1, 4))
    assert essentials(one) == essentials(four)
    assert one.history == four.history


def test_reading_ends_at_the_same_place_however_far_it_ran_ahead():
    runs = [battery.audit("sfc64", tests="kolmogorov-smirnov", threads=threads) for threads in (1, 2, 8)]
    assert {(run.values, run.input["digest"], run.stopped) for run in runs} == {
        (2**18, runs[0].input["digest"], "every test had enough")
    }
    assert runs[0].evidence == runs[1].evidence == runs[2].evidence


def test_an_error_beyond_what_the_tests_need_ends_nothing(monkeypatch):
    def source():
        for seed in range(40):
            yield np.random.default_rng(seed).integers(0, 2**32, 5000, np.uint32)
        raise OSError("unplugged")

    feed = Lane.feed
    monkeypatch.setattr(Lane, "feed", lambda *arguments: (time.sleep(0.02), feed(*arguments)))
    one, two = (battery.audit(source, "quick", tests="rank-32", bits=32, threads=threads) for threads in (1, 2))
    assert essentials(one) == essentials(two)


@settings(max_examples=40)
@given(
    st.integers(0, 2**32),
    st.sampled_from([1, 2, 15, 16, 33, 100, 777, 5000]),
    st.sampled_from([2, 3, 6, 255, 256, 10**6, 2**31, 2**32, 2**32 + 1, 2**53, 2**64 - 59, 2**64]),
    st.sampled_from(["sound", "constant", "counter", "two values", "mostly zero", "sorted"]),
)
def test_any_stream_gets_valid_results_and_every_rejection_a_finding(seed, count, size, shape):
    values = np.random.default_rng(seed).integers(0, size, count, dtype=np.uint64)
    values = {
        "sound": values,
        "constant": np.full(count, values[0]),
        "counter": (np.arange(count, dtype=object) % size).astype(np.uint64),
        "two values": values[values % np.uint64(min(2, count))],
        "mostly zero": values * (np.arange(count) % 23 == 1),
        "sorted": np.sort(values),
    }[shape]
    run = battery.audit(values, "quick", range=(0, size - 1))
    for result in run.results:
        assert result.status == "skipped" or 0 <= result.p_value <= 1
        assert result.status == "pass" or (result.finding and "{" not in result.finding)
    if count >= 777 and (shape, size) != ("two values", 2):
        assert (run.verdict == "pass") == (shape == "sound")
    run.to_json()


@pytest.mark.parametrize(
    ("spec", "words"), [("lcg(m=256, a=137, c=123)", "period 256."), ("lcg(m=2^16, a=5, c=1)", "period 65,536.")]
)
def test_a_short_cycle_ends_the_run_early(spec, words):
    run = battery.audit(spec)
    assert (run.verdict, run.stopped, run.bytes) == ("fail", "the stream repeats", 1 * MiB)
    assert words in run.findings[0]


def test_a_duplicated_stretch_is_not_called_a_cycle():
    values = np.random.default_rng(0).integers(0, 2**32, 50_000, dtype=np.uint32)
    values[20_000:21_000] = values[:1000]
    (finding,) = battery.audit(values, tests="cycle", bits=32).findings
    assert "from position 0 occur again from position 20,000" in finding


def test_deep_stops_at_the_first_failure_or_goes_on_when_asked():
    run = battery.audit("r250", "deep", tests="linear-complexity,runs")
    assert (run.verdict, run.stopped, run.bytes) == ("fail", "rejected", MiB)
    run = battery.audit("mt19937", "deep", tests="linear-complexity,runs", allow_linear=True, max_bytes="8MiB")
    assert [look["bytes"] // MiB for look in run.history] == [1, 2, 4, 8]
    assert {result.first_failed_bytes for result in run.results if result.status == "fail"} == {MiB}


def test_deep_records_the_length_at_which_a_test_first_failed():
    values = np.random.default_rng(0).integers(0, 2**32, 2**22, dtype=np.uint32)
    values[3 * 2**18 :: 16] |= 1
    run = battery.audit(values, "deep", tests="bit-frequency", keep_going=True, bits=32)
    assert run.results[0].first_failed_bytes == 4 * MiB


def test_deep_stops_at_its_time_limit_and_says_how_to_repeat_the_run():
    run = battery.audit("sfc64", "deep", tests="runs", max_time=0.05)
    assert (run.verdict, run.stopped) == ("pass", "time limit")
    assert f"--max-bytes {run.bytes}" in run.command


def test_ctrl_c_leaves_a_complete_record():
    def interrupt(done, total):
        if done == 4 * MiB:
            os.kill(os.getpid(), signal.SIGINT)

    run = battery.audit("sfc64", "deep", tests=CHEAP, progress=interrupt)
    assert (run.stopped, run.verdict) == ("interrupted", "pass")
    assert run.results == battery.audit("sfc64", "deep", tests=CHEAP, max_bytes=4 * MiB).results
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_run_resumed_from_a_checkpoint_equals_an_unbroken_one():
    suite, stream, saved = find_suite("deep", CHEAP), open_stream("mt19937"), []
    keep = Settings(
        max_bytes=8 * MiB, on_checkpoint=lambda state: saved.append(pickle.dumps((state, stream.generator)))
    )
    _, unbroken = run_suite(stream, suite, keep)
    state, generator = pickle.loads(saved[1])
    assert run_suite(open_stream(generator), suite, Settings(max_bytes=8 * MiB), state)[1] == unbroken


@dataclass(frozen=True)
class Broken:
    family = "broken"
    kind = "distribution"
    done = False

    def start(self, size):
        return self

    def feed(self, items):
        time.sleep(0.01)
        raise ZeroDivisionError


@pytest.mark.parametrize("threads", [1, 3])
def test_an_error_in_a_test_reaches_the_caller(threads):
    with pytest.raises(ZeroDivisionError):
        battery.audit("sfc64", Suite("broken", (Row("broken", Broken(), VALUES),), 64 * MiB), threads=threads)


@given(st.integers(0, 40), st.integers(0, 9), st.integers(0, 40), st.integers(0, 60))
def test_a_lane_takes_no_block_while_it_says_that_it_rests(head, one_in, start, index):
    lane = Lane.open(Row("gap", Gap(3), VALUES, Share(8 * head, one_in, 8 * start)), 2**32)
    wanted = next((8 * each for each in range(index, 200) if lane.wants(each, 8 * each)), math.inf)
    assert lane.rests_until(index, 8 * index, 8) <= wanted
    assert index < start or lane.rests_until(index, 8 * index, 8) == wanted


def test_a_stage_judges_its_own_rows_and_its_history_names_one_of_them():
    rows = Row("gap", Gap(3), VALUES), Row("later", Gap(5), VALUES)
    suite = Suite("staged", rows, 8 * MiB, stages=(Stage(4 * MiB, frozenset(["gap"]), 0.5),))
    values = np.random.default_rng(1).integers(0, 2**32, 2**21, np.uint32)
    values[2**18 :: 64] = values[2**18 + 1 :: 64] = 0
    run = battery.audit(values, suite, bits=32)
    assert [(look["bytes"] // MiB, look["failed"]) for look in run.history] == [(1, 0), (4, 1), (8, 2)]
    assert run.history[1]["test"] == "gap"
    assert run.history[1]["log10_adjusted_p"] < -6
