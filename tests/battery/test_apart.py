"""A user's code that exits, crashes, prints or hangs. What hangs here would do so for longer than any test waits."""

import ctypes
import itertools
import json
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest
from scipy import stats

import battery
import generators
from battery import InputError, apart, stopping
from battery.fit import guard
from battery.fit.search import probes
from generators.isolation import worker
from generators.native import library

SMALL = {"suite": "quick", "tests": "bit-frequency", "max_bytes": "256KiB", "threads": 1}
FLAGS = ["--tests", "bit-frequency", "--max-bytes", "256KiB"]
C = r"""
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
static void misbehave(const char *when) {
    const char *how = getenv(when);
    if (!how) return;
    if (*how == '0') _exit(0);
    if (*how == '1') _Exit(1);
    if (*how == 'p') { printf("printf"); fputs("fputs", stdout); write(1, "write", 5); return; }
    fclose(fopen("begun", "w"));
    for (;;) continue;
}
__attribute__((constructor)) static void loaded(void) { misbehave("LOADING"); }
uint64_t mix(uint64_t z) {
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}
uint64_t bad_mix(uint64_t z) { if (z == 77) misbehave("RUNNING"); return mix(z); }
void seed(uint64_t *s, uint64_t value) { misbehave("SEEDING"); s[0] = value; }
uint64_t next(uint64_t *s) { if (++s[1] == 20000) misbehave("RUNNING"); return mix(s[0] += 0x9e3779b97f4a7c15); }
"""
PYTHON = """
import atexit, itertools, os, random, sys, time
import generators

def misbehave(when):
    open("begun", "w").close() if when in os.environ else None
    exec(os.environ.get(when, ""))

misbehave("LOADING")

@generators.register("theirs", bits=32)
def registered(seed):
    misbehave("SEEDING")
    return plain(seed)

def plain(seed):
    rng = random.Random(seed)
    yield from (rng.getrandbits(32) for _ in range(20))
    misbehave("RUNNING")
    yield from iter(lambda: rng.getrandbits(32), None)

def mix(words):
    misbehave("RUNNING")
    return words
"""
CALLERS = []  # a function that names it has state
SPIN = "sum(itertools.repeat(0))"  # in C, with the GIL held


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("theirs")
    (folder / "my.c").write_text(f"#include <stdint.h>{C}")
    (folder / "my.py").write_text(PYTHON)
    return folder


@pytest.fixture(autouse=True)
def little_patience(folder, monkeypatch):
    (folder / "begun").unlink(missing_ok=True)
    monkeypatch.chdir(folder)
    monkeypatch.setattr(worker, "LEAST_SECONDS", 0.3)
    monkeypatch.setattr(stopping, "PATIENCE_SECONDS", 0.2)
    for module in (worker, guard):  # whatever threads earlier tests have left
        monkeypatch.setattr(module, "is_alone", lambda: True)
    before = set(psutil.Process().children())
    yield
    assert set(psutil.Process().children()) <= before


def start(*words, **environment):
    command = [sys.executable, "-m", "battery", *words]
    return subprocess.Popen(command, env=os.environ | environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def run(*words, **environment):
    with start(*words, **environment) as process:
        out, err = process.communicate(timeout=300)
    return process.returncode, out, err.decode()


@pytest.mark.parametrize("when", ["LOADING", "SEEDING", "RUNNING"])
@pytest.mark.parametrize(
    ("source", "how", "told"),
    [
        ("my.c:next", "0", r"called exit\(\) with status 0"),
        ("my.c:next", "spin", "had not returned at the time limit"),
        ("my.py:registered", "os._exit(1)", r"called exit\(\) with status 1"),
        ("my.py:registered", "sys.exit(0)", r"SystemExit|exit\(0\)"),
        ("my.py:registered", SPIN, "had not returned at the time limit"),
    ],
)
def test_an_audit_survives_named_code(source, when, how, told, monkeypatch):
    monkeypatch.setenv(when, how)
    with pytest.raises(InputError, match=told):
        battery.audit(source, max_time=0.3 if "time" in told else None, **SMALL)


def test_named_python_that_stalls_is_judged_so_far_and_leaves_no_trace(monkeypatch):
    monkeypatch.setenv("RUNNING", "time.sleep(600)")
    monkeypatch.setattr(stopping, "_BREAKING_SECONDS", 60)
    path, seen = list(sys.path), []
    done = battery.audit("my.py:plain", max_time=1, bits=32, progress=lambda *told: seen.append(told), **SMALL)
    assert (done.values, done.stopped, seen) == (20, "time limit", [(80, 2**18)])
    assert sys.path == path


@pytest.mark.parametrize(
    ("call", "source", "how", "told"),
    [
        (battery.check_mixer, "my.c:bad_mix", "1", "status 1"),
        (battery.check_mixer, "my.py:mix", "os.abort()", "aborted"),
        (battery.check_streams, "my.py:plain", "os._exit(0)", "status 0"),
        (lambda source: battery.check_mixer(source, max_time=0.2), "my.py:mix", SPIN, "time limit"),
        (lambda source: battery.audit(source, "collisions", memory="1MiB"), "my.c:next", "0", "status 0"),
    ],
)
def test_other_checks_survive_named_code(call, source, how, told, monkeypatch):
    monkeypatch.setenv("RUNNING", how)
    with pytest.raises(InputError, match=told):
        call(source)


def test_compare_loses_only_the_runs_of_code_that_does_not_load(monkeypatch):
    monkeypatch.setenv("LOADING", "1 and os._exit(0)")
    runs = battery.compare(["my.py:plain", "my.c:next", "pcg64"], **SMALL).runs
    assert [each.verdict for each in runs] == ["error", "error", "pass"]


def test_another_stream_outlives_a_crash(monkeypatch):
    monkeypatch.setenv("RUNNING", "0")
    with apart.ending_workers():
        first, second = generators.create("my.c:next", 1), generators.create("my.c:next", 2)
        expected, begun = generators.create("my.c:next", 2).raw(9), second.raw(4)
        with pytest.raises(generators.GeneratorError):
            first.raw(30_000)
        assert [*begun, *second.raw(5)] == list(expected)


def test_c_is_refused_in_words_where_it_cannot_be_loaded(monkeypatch):
    monkeypatch.setitem(library._WITHOUT_ELF, sys.platform, "Windows")
    with pytest.raises(InputError, match=r"cannot be loaded on Windows.*--command"):
        battery.audit("my.c:next")


def spin(*arguments):
    sum(itertools.repeat(0))


def test_a_function_without_state_is_ended_at_the_limit():
    for call in (
        lambda: battery.audit(lambda: spin(), max_time=0.1),
        lambda: battery.check_sampler(lambda rng, size: spin(), stats.norm(), max_time=0.1),
    ):
        with pytest.raises(InputError, match="had not returned at the time limit"):
            call()


def test_a_function_without_state_that_may_exit_or_crash_needs_no_limit():
    with pytest.raises(InputError, match="called exit"):
        battery.audit(lambda: os._exit(0))
    with pytest.raises(InputError, match="segmentation fault"):
        battery.check_sampler(lambda rng, size: ctypes.string_at(8), stats.norm())
    with pytest.raises(InputError, match="aborted"):
        battery.check_mixer(lambda words: os.abort())


def test_a_live_sampler_that_hangs_in_c_from_the_start_is_ended():
    with pytest.raises(InputError, match="had not returned at the time limit"):
        battery.check_sampler(lambda rng, size: spin(CALLERS), stats.norm(), max_time=0.1)


def test_a_live_object_advances_and_its_wait_is_broken_off():
    over, calls = threading.Event(), []

    def sampler(rng, size):
        calls.append(size)
        return over.wait(600) if len(calls) == 3 else rng.random(size)

    with pytest.raises(InputError, match="had not returned at the time limit"):
        battery.check_sampler(sampler, stats.uniform(), max_time=1)
    with pytest.raises(InputError, match="had not returned at the time limit"):
        battery.check_mixer(lambda words: over.wait(600), max_time=0.1)
    over.set()
    assert len(calls) == 3


def test_a_slow_call_that_the_limit_cuts_short_is_no_hang(monkeypatch):
    monkeypatch.setattr(guard, "_SLOWER", 1000)
    naps = iter([0.1, 600])
    draw = guard.attended(lambda rng, size: time.sleep(next(naps)) or np.zeros(size), max_time=0.2)
    assert [len(draw(None, 5)), len(draw(None, 5))] == [5, 0]


def family(draw, **options):
    return battery.check_family(draw, stats.gamma, {"a": [1.0, 9.0]}, n=1000, **options)


@pytest.mark.parametrize("how", [lambda: time.sleep(600), spin])
@pytest.mark.parametrize("calls", [None, []])
def test_a_sampler_that_hangs_only_on_many_draws_does_not_hold_a_search(how, calls, monkeypatch):
    monkeypatch.setattr(probes, "_PATIENCE", 0.2)
    monkeypatch.setattr(probes, "_WAITING_SHARE", 0)

    def draw(rng, size, a):
        calls is None or calls.append(size)
        return how() if a > 5 and size > 600 else rng.gamma(a, size=size)

    done = family(draw, max_time=600, points=3)
    assert (done.verdict, "At a = 9" in done.notes[0]) == ("inconclusive", True)
    assert calls is None or 4000 in calls


def test_a_search_ends_at_its_limit_though_a_call_has_patience_left():
    done = family(lambda rng, size, a: spin(), max_time=0.1)
    assert (done.verdict, "had not returned at the time limit" in done.notes[0]) == ("inconclusive", True)


def test_beside_jax_a_live_sampler_stays_here(monkeypatch):
    monkeypatch.setitem(sys.modules, "jax", sys)
    pids, over = set(), threading.Event()
    with guard.Guard(lambda: pids.add(os.getpid()) or over.wait(600), over.wait, time.monotonic()) as guarded:
        assert not guarded.has_worker
        with pytest.raises(guard.OutOfTime):
            guarded.call(60.0)
    over.set()
    assert pids == {os.getpid()}


@pytest.mark.parametrize("leave", [os._exit, sys.exit])
def test_a_sampler_that_exits_is_an_error_and_no_finding(leave):
    with pytest.raises(InputError, match="called exit"):
        family(lambda rng, size, a: leave(0) if a > 5 else rng.gamma(a, size=size), points=3)
    with pytest.raises(InputError, match="called exit"):
        battery.check_edges(lambda rng, size: u if (u := rng.random(size)).all() else leave(0), stats.uniform(), 999)


def test_a_sampler_that_always_crashes_is_an_error():
    with pytest.raises(InputError, match="crashes the process with SIGABRT"):
        family(lambda rng, size, a: os.abort(), points=2)
    with pytest.raises(InputError, match="crashes the process with SIGABRT"):
        battery.check_edges(lambda rng, size: os.abort(), stats.uniform())


@pytest.mark.parametrize(
    ("words", "how"), [(["audit", "my.c:next"], "1"), (["emit", "my.py:registered"], "os._exit(0)")]
)
def test_a_command_does_not_take_their_exit_code(words, how):
    code, out, err = run(*words, RUNNING=how)
    assert (code, out) == (2, b"")
    assert f"called exit() with status {int(how == '1')}" in err


@pytest.mark.parametrize(
    ("source", "how", "output"),
    [
        ("my.c:next", "print", "-"),
        ("my.py:registered", "print('printf'); os.write(1, b'write'); atexit.register(print, 'late')", "-"),
        ("my.py:plain", "print('printf', file=sys.__stdout__); os.system('echo write')", "/dev/stdout"),
    ],
)
def test_what_they_print_stays_out_of_the_document(source, how, output):
    code, out, err = run("audit", source, *FLAGS, "--json", output, LOADING=how, SEEDING=how, RUNNING=how)
    record, end = json.JSONDecoder().raw_decode(out.decode())
    assert (code, record["runs"][0]["verdict"]) == (0, "pass")
    assert output != "-" or not out.decode()[end:].strip()
    assert ("printf" in err, "write" in err, b"printf" in out) == (True, True, False)


@pytest.mark.parametrize(
    ("source", "how", "number"),
    [
        ("my.c:next", "spin", signal.SIGTERM),
        ("my.c:next", "spin", signal.SIGKILL),
        ("my.py:plain", SPIN, signal.SIGINT),
        ("my.py:plain", SPIN, signal.SIGKILL),
    ],
)
def test_a_signal_ends_a_command_whose_code_hangs_and_no_child_is_left(source, how, number):
    with start("audit", source, RUNNING=how) as process:
        while not os.path.exists("begun") and process.poll() is None:
            time.sleep(0.02)
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(number)
        process.communicate(timeout=15)  # a worker that lived on would hold standard error open
    assert children
    assert process.returncode == (-number if number == signal.SIGKILL else 128 + number)


def handlers():
    """As the system has them, which Python's own table may not show."""

    def handler(number):
        action = (ctypes.c_void_p * 32)()
        ctypes.CDLL(None).sigaction(number, None, action)
        return action[0], signal.getsignal(number)

    return [handler(number) for number in range(1, 32)], sys.stdout


def test_signal_handlers_are_put_back_from_threads_and_on_errors():
    def raises():
        yield from [1, 2, CALLERS.pop()]

    def calls():
        battery.audit("my.c:next", **SMALL | {"suite": "deep"}, max_time=600)
        for source in (raises, "my.py:absent"):
            with pytest.raises(InputError):
                battery.audit(source, "deep", max_time=600)

    before = handlers()
    with ThreadPoolExecutor(1) as other:
        aside = other.submit(calls)
        calls()
        aside.result()
    assert handlers() == before
